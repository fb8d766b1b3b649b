"""CoolProp's `PropsSI`, answered by fenchel, so that a script moves over by changing one import.

from fenchel.coolprop import PropsSI
PropsSI("T", "P", 101325, "Q", 0, "Water")
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._coolprop_keys import Term, constant_of, imposed_phase, input_term, is_constant, output_term
from ._errors import InputError, Status, warn
from ._table import Fluid

__all__ = ["PhaseSI", "Props1SI", "PropsSI"]

_Array = NDArray[np.float64]

_SUFFIXES = {"": "", "HEOS": "", "PR": ":PR", "SRK": ":SRK"}
_PHASE_NAMES = ["liquid", "supercritical", "supercritical_gas", "supercritical_liquid", "", "gas", "twophase"]
_DOUBTS = {
    Status.ambiguous: "several states of {} fit these inputs, and CoolProp may give another",
    Status.solid: "{} is solid there, and the numbers are the supercooled fluid's",
    Status.approximate: "{} is a blend between its bubble and dew points, where the numbers are approximate",
}


def PropsSI(output: str | Sequence[str], *arguments: Any) -> Any:
    """A property of a state, as in `PropsSI("D", "P", 1e5, "T", 300, "Water")`, or a constant of a fluid.

    Args:
        output: One of CoolProp's keys or derivatives, or a list of them.
        arguments: Two keys, each followed by a number or a one-dimensional array, and then the fluid. For a constant
            such as "Tcrit", the fluid alone will do.

    Returns:
        A float for numbers, and otherwise an array, with a column for each output if there are several. A state
        without an answer is inf in an array.

    Raises:
        InputError: It is a ValueError. No state has an answer, or fenchel does not cover a key or a fluid.
    """
    if len(arguments) == 1 and isinstance(output, str):
        return Props1SI(output, arguments[0])
    if len(arguments) != 5:
        raise TypeError(f"PropsSI takes 2 or 6 arguments, not {1 + len(arguments)}")
    first, x, second, y, name = arguments
    keys = output.split("&") if isinstance(output, str) else list(output)
    values = np.broadcast_arrays(*_vectors(x, y))
    columns = _columns(_fluid(name), keys, (first, second), values)
    if len(values[0]) and np.isinf(columns).all():
        raise InputError(_why_not(_fluid(name), keys, (first, second), values))
    is_one_state = np.ndim(x) == np.ndim(y) == 0
    if len(keys) == 1:
        return float(columns[0, 0]) if is_one_state else columns[0]
    return columns[:, 0] if len(values[0]) == 1 else columns.T


def Props1SI(key: str, fluid: str) -> float:
    """A constant of a fluid, such as "Tcrit" or "M". The two arguments may come in either order."""
    if is_constant(fluid):
        key, fluid = fluid, key
    return constant_of(_fluid(fluid), key)


def PhaseSI(first: str, x: float, second: str, y: float, fluid: str) -> str:
    """CoolProp's name for the phase of a state, such as "supercritical_gas", or "unknown: " and the reason."""
    try:
        return _PHASE_NAMES[int(PropsSI("Phase", first, x, second, y, fluid))]
    except InputError as error:
        return f"unknown: {error}"


@functools.cache
def _fluid(text: str) -> Fluid:
    backend, _, name = text.rpartition("::")
    if backend not in _SUFFIXES:
        raise InputError(f"{text}: fenchel has no backend {backend}; it has HEOS, PR and SRK")
    if "&" in name or "[" in name or name.lower().endswith(".mix"):
        raise InputError(f"{text}: PropsSI takes no mixtures here; see fenchel.Mixture")
    return Fluid(name + _SUFFIXES[backend])


@functools.cache
def _extrapolated(fluid: Fluid) -> Fluid:
    return Fluid.from_text(fluid.definition_text, extrapolate=True)


def _vectors(*values: Any) -> list[_Array]:
    vectors = [np.atleast_1d(np.asarray(value, np.float64)) for value in values]
    if any(vector.ndim > 1 for vector in vectors):
        raise InputError("the inputs of PropsSI must be numbers or one-dimensional arrays")
    if len({len(vector) for vector in vectors} - {1}) > 1:
        raise InputError(f"the inputs have {len(vectors[0])} and {len(vectors[1])} values")
    return vectors


def _request(fluid: Fluid, names: tuple[str, str], values: Sequence[_Array]) -> dict[str, Any]:
    """The inputs and the phase, as the keywords of a query."""
    terms = [input_term(name) for name in names]
    if terms[0].quantity == terms[1].quantity:
        raise InputError(f"{names[0]} and {names[1]} are one quantity, and do not fix a state")
    inputs = {term.quantity: value / term.factor(fluid) for term, value in zip(terms, values, strict=True)}
    return inputs | {"phase": imposed_phase(*names)}


def _columns(fluid: Fluid, keys: list[str], names: tuple[str, str], values: Sequence[_Array]) -> _Array:
    """A row for each key."""
    terms = {key: output_term(key) for key in keys if not is_constant(key)}
    state = _states(fluid, _request(fluid, names, values), list(terms.values())) if terms else {}
    columns = np.empty((len(keys), len(values[0])))
    for column, key in zip(columns, keys, strict=True):
        column[:] = terms[key].value(fluid, state) if key in terms else constant_of(fluid, key)
    return np.where(np.isnan(columns), np.inf, columns)


def _states(fluid: Fluid, request: dict[str, Any], terms: list[Term]) -> dict[str, Any]:
    """CoolProp answers past the highest T and p that an equation states, so this does too, with a warning."""
    outputs = sorted({"T", *(name for term in terms for name in term.takes)})
    state = dict(fluid.query(**request, outputs=outputs, backend="cpu"))
    if (outside := state["status"] == Status.out_of_range).any():
        wider = _extrapolated(fluid)
        wider._known_notices[tuple(outputs)] = []  # They are about its cold end, which is not used.
        beyond = wider.query(**request, outputs=outputs, backend="cpu")
        if (taken := outside & (beyond["T"] >= fluid.range.T[0])).any():
            warn([f"the equation of {fluid.name} is extrapolated past its stated range"])
            state = {name: np.where(taken, beyond[name], column) for name, column in state.items()}
    warn(text.format(fluid.name) for status, text in _DOUBTS.items() if (state["status"] == status).any())
    return state


def _why_not(fluid: Fluid, keys: list[str], names: tuple[str, str], values: Sequence[_Array]) -> str:
    request = _request(fluid, names, [value[:1] for value in values])
    status = Status(fluid.query(**request, outputs="T", backend="cpu")["status"][0])
    reason = fluid.explain(**request, backend="cpu") or f"the status is {status.name}"
    if status is Status.ok or status in _DOUBTS:
        reason = "it is not defined in that state"
    return f"no {', '.join(keys)} of {fluid.name} at {names[0]} = {values[0][0]}, {names[1]} = {values[1][0]}: {reason}"
