"""CoolProp's keys, in terms of fenchel's quantities. As in CoolProp, each may also be written in capitals."""

import functools
import re
import tomllib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._errors import InputError
from ._table import Fluid

_Entry = TypeVar("_Entry")
_State = Mapping[str, Any]


class Term(NamedTuple):
    """A key's value is an output of fenchel's times a power of the molar mass, or else a formula in several outputs."""

    quantity: str
    molar_power: int = 0
    formula: Callable[[Fluid, _State], Any] | None = None
    others: tuple[str, ...] = ()

    @property
    def takes(self) -> tuple[str, ...]:
        return self.quantity, *self.others

    def factor(self, fluid: Fluid) -> float:
        return _molar_mass(fluid) ** self.molar_power if self.molar_power else 1.0

    def value(self, fluid: Fluid, state: _State) -> Any:
        return self.factor(fluid) * (self.formula(fluid, state) if self.formula else state[self.quantity])


def _molar_mass(fluid: Fluid) -> float:
    if fluid.molar_mass is None:
        raise InputError(f"{fluid.name} has no molar mass")
    return fluid.molar_mass


def _quality(_: Fluid, state: _State) -> Any:
    return np.where(np.isnan(state["Q"]) & ~np.isnan(state["T"]), -1, state["Q"])


def _phase_index(fluid: Fluid, state: _State) -> Any:
    """CoolProp calls a saturated phase two phases, and parts the liquid at pc and the gas at Tc."""
    phase, Tc, pc = state["phase"], constant_of(fluid, "Tcrit"), constant_of(fluid, "pcrit")
    cases = [~np.isnan(state["Q"]), phase == 4, phase == 2, phase == 1]
    return np.select(cases, [6, 1, np.where(state["T"] > Tc, 2, 5), np.where(state["p"] > pc, 3, 0)], np.nan)


def _ideal_cp(fluid: Fluid, state: _State) -> Any:
    return _ideal_gas(fluid).query(p=1.0, T=state["T"], outputs="cp", backend="cpu")["cp"]


@functools.cache
def _ideal_gas(fluid: Fluid) -> Fluid:
    return Fluid(f"{fluid.name.partition(':')[0]}:ideal", extrapolate=True)


def _by_spelling(entries: Mapping[str, _Entry]) -> dict[str, _Entry]:
    return {form: entry for keys, entry in entries.items() for key in keys.split() for form in (key, key.upper())}


_INPUTS = _by_spelling(
    {
        "P": Term("p"),
        "T": Term("T"),
        "Q Qmass": Term("Q"),
        "D Dmass": Term("rho"),
        "Dmolar": Term("rho", -1),
        **{f"{key} {key}mass": Term(quantity) for key, quantity in zip("UHS", "ehs", strict=True)},
        **{f"{key}molar": Term(quantity, 1) for key, quantity in zip("UHS", "ehs", strict=True)},
    }
)
_OUTPUTS = _INPUTS | _by_spelling(
    {
        "Q": Term("Q", formula=_quality),
        "G Gmass": Term("g"),
        "Gmolar": Term("g", 1),
        "Helmholtzmass": Term("a"),
        "Helmholtzmolar": Term("a", 1),
        "C Cpmass": Term("cp"),
        "Cpmolar": Term("cp", 1),
        "O Cvmass": Term("cv"),
        "Cvmolar": Term("cv", 1),
        "Cp0mass": Term("T", 0, _ideal_cp),
        "Cp0molar": Term("T", 1, _ideal_cp),
        "A speed_of_sound": Term("c"),
        "Z": Term("z"),
        "V viscosity": Term("mu"),
        "L conductivity": Term("lambda"),
        "Prandtl": Term("Pr"),
        "I surface_tension": Term("sigma"),
        "isothermal_compressibility": Term("beta_T"),
        "isobaric_expansion_coefficient": Term("alpha"),
        "isentropic_expansion_coefficient": Term("K_s", 0, lambda _, state: state["K_s"] / state["p"], ("p",)),
        "fundamental_derivative_of_gas_dynamics": Term("fundamental"),
        "Phase": Term("phase", 0, _phase_index, ("p", "Q")),
    }
)


@functools.cache
def _definition(fluid: Fluid) -> dict[str, Any]:
    return tomllib.loads(fluid.definition_text)


def _critical(fluid: Fluid, key: str) -> float:
    """The equation's own point, but for a blend the stated one."""
    own = None if "dew" in _definition(fluid) else fluid.critical_point(backend="cpu")
    return float(_definition(fluid)["critical"][key] if own is None else getattr(own, key))


def _lowest_pressure(fluid: Fluid) -> float:
    return float(fluid.query(T=fluid.range.T[0], Q=0, outputs="p", backend="cpu")["p"])


_CONSTANTS: dict[str, Callable[[Fluid], float]] = _by_spelling(
    {
        "M molar_mass molarmass molemass": _molar_mass,
        "gas_constant": lambda fluid: fluid.gas_constant * _molar_mass(fluid),
        "acentric": lambda fluid: float(_definition(fluid)["critical"]["acentric"]),
        "Tcrit T_critical": lambda fluid: _critical(fluid, "T"),
        "pcrit Pcrit p_critical": lambda fluid: _critical(fluid, "p"),
        "rhocrit rhomass_critical": lambda fluid: _critical(fluid, "rho"),
        "rhomolar_critical": lambda fluid: _critical(fluid, "rho") / _molar_mass(fluid),
        "Tmin T_min Ttriple T_triple": lambda fluid: fluid.range.T[0],
        "Tmax T_max": lambda fluid: fluid.range.T[1],
        "pmin P_min ptriple p_triple": _lowest_pressure,
        "pmax P_max": lambda fluid: fluid.range.p[1],
    }
)
_PHASES = {
    **dict.fromkeys(["liquid", "supercritical_liquid"], "liquid"),
    **dict.fromkeys(["gas", "supercritical_gas"], "vapour"),
    **dict.fromkeys(["twophase", "supercritical", "not_imposed"], "stable"),
}
_DERIVATIVE = re.compile(r"d\((.+)\)/d\((\w+)\)\|(\w+)")


def _find(entries: Mapping[str, _Entry], key: str, role: str) -> _Entry:
    if key not in entries:
        raise InputError(f"fenchel does not have '{key}' as {role}")
    return entries[key]


def is_constant(key: str) -> bool:
    return key in _CONSTANTS


def constant_of(fluid: Fluid, key: str) -> float:
    return _find(_CONSTANTS, key, "a constant of a fluid")(fluid)


def input_term(key: str) -> Term:
    """A key may end in a phase, as "P|liquid" does."""
    return _find(_INPUTS, key.partition("|")[0], "an input")


def imposed_phase(*keys: str) -> str:
    phases = [key.partition("|")[2].removeprefix("phase_") for key in keys if "|" in key]
    if len(phases) > 1:
        raise InputError("a phase may be imposed on only one of the inputs")
    return _find(_PHASES, phases[0], "a phase") if phases else "stable"


def output_term(key: str) -> Term:
    if not (outer := _DERIVATIVE.fullmatch(key)):
        return _find(_OUTPUTS, key, "an output")
    inner = _DERIVATIVE.fullmatch(outer[1])
    of, x, held = (_variable(part, key) for part in (inner or outer).groups())
    power = of.molar_power - x.molar_power
    if not inner:
        return Term(f"d{of.quantity}_d{x.quantity}_{held.quantity}", power)
    y, also_held = (_variable(part, key) for part in outer.groups()[1:])
    if {y.quantity, also_held.quantity} != {x.quantity, held.quantity}:
        raise InputError(f"fenchel does not have '{key}': both of its derivatives must be in the same two variables")
    ending = f"2_{held.quantity}" if y.quantity == x.quantity else f"_d{y.quantity}"
    return Term(f"d2{of.quantity}_d{x.quantity}{ending}", power - y.molar_power)


def _variable(part: str, key: str) -> Term:
    """CoolProp holds "sigma" to follow the saturation curve."""
    term = _INPUTS["Q"] if part in ("sigma", "Q") else _find(_OUTPUTS, part, f"a variable of '{key}'")
    if term.formula:
        raise InputError(f"fenchel does not have '{part}' as a variable of '{key}'")
    return term
