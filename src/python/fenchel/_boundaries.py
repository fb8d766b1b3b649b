"""Where a mixture with a vapour begins to split. Compositions are mole fractions, and arrays are on the host."""

import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._call import Call, Execution, common_shape, host_array
from ._errors import InputError, warn
from ._feeds import feeds_input
from ._labels import Axis
from ._mixture import Mixture
from ._result import Result, result_of
from ._table import _bounds
from ._units import heading

MixtureLike = Mixture | str | os.PathLike[str] | Mapping[str, Any]

_KINDS = ("bubble", "dew", "cloud")


class Coexistence(NamedTuple):
    """Phases in equilibrium.

    Attributes:
        T: K.
        p: Pa.
        x: Their mole fractions, as an array (phases, n).
        density: Of each phase, in kg/m³. NaN for the liquids of an activity model.
    """

    T: float
    p: float
    x: NDArray[np.float64]
    density: NDArray[np.float64]


class BoundaryLine(NamedTuple):
    """A smooth stretch of a boundary. Each point has two phases: the one that crosses, and the one that forms in it.

    Attributes:
        kind: "bubble", "dew", or "cloud" where a second liquid forms.
        T: K, as an array (points,).
        p: Pa, likewise.
        x: An array (points, 2, n).
        density: kg/m³, as an array (points, 2).
    """

    kind: str
    T: NDArray[np.float64]
    p: NDArray[np.float64]
    x: NDArray[np.float64]
    density: NDArray[np.float64]


class PhaseBoundaries(NamedTuple):
    """An envelope, or a binary's diagram. Every point is stable.

    Attributes:
        lines: An envelope's are in order, from the dew line's lowest pressure. In a binary's diagram each is a region
            of two phases, with the more tightly packed one first, so it is of the kind "bubble" or "cloud".
        critical_points: One phase each.
        three_phase_points: Where a third phase meets a line's two.
        azeotropes: Of a binary's diagram.
        cricondentherm: An envelope's hottest point, or None if it is cut off there.
        cricondenbar: Likewise its point of highest pressure.
        complete: False if a line could not be followed to its end. A Notice says so too.
    """

    lines: list[BoundaryLine]
    critical_points: list[Coexistence]
    three_phase_points: list[Coexistence]
    azeotropes: list[Coexistence]
    cricondentherm: Coexistence | None
    cricondenbar: Coexistence | None
    complete: bool


def as_mixture(mixture: MixtureLike) -> Mixture:
    return mixture if isinstance(mixture, Mixture) else Mixture(mixture)


def one_number(value: Any, name: str) -> float:
    array = host_array(value, name, heading(name).to_si)
    if array.ndim:
        raise InputError(f"{name} must be one number, but has shape {array.shape}")
    return float(array)


def _traced(trace: Callable[..., Any], mixture: Mixture, given: Any, T: Any, p: Any, how: Execution) -> PhaseBoundaries:
    def point(found: Any) -> Coexistence:
        return Coexistence(found[0], found[1], np.array(found[2]), np.array(found[3]))

    mixture._warn(None)
    lines, critical, three_phase, azeotropes, hottest, highest, complete = Call(None, **how).run(
        trace, mixture._mixture, given, _bounds(T, "T"), _bounds(p, "p")
    )
    if not complete:
        warn(["a line could not be followed to its end, so some of the boundary is missing"])
    return PhaseBoundaries(
        [BoundaryLine(kind, *map(np.array, zip(*points, strict=True))) for kind, points in lines],
        [point(found) for found in critical],
        [point(found) for found in three_phase],
        [point(found) for found in azeotropes],
        hottest and point(hottest),
        highest and point(highest),
        complete,
    )


def phase_envelope(
    mixture: MixtureLike,
    z: Any,
    *,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    unit: str = "",
    **execution: Unpack[Execution],
) -> PhaseBoundaries:
    """The edge of the region in p and T where one feed is a single phase, with its critical points.

    Args:
        mixture: A Mixture with a vapour, or its file or dictionary.
        z: The feed, in any form that Mixture.flash takes.
        T: (low, high) in K. By default from 0.3 of the feed's mean critical temperature to 1.5 times the highest.
        p: (low, high) in Pa. By default from 1 Pa to 1000 bar.
        unit: That of a feed which states none, such as "wt%".
        execution: The backend is that of the flashes which test each point's stability.
    """
    mixture = as_mixture(mixture)
    feed = host_array(feeds_input(mixture._mixture, z, "z", {}, unit).z, "z")
    if feed.ndim != 1:
        raise InputError(f"an envelope is of one feed, but z has shape {feed.shape}")
    return _traced(_core.phase_envelope, mixture, feed.tolist(), T, p, execution)


def px_diagram(
    mixture: MixtureLike, T: float, *, p: ArrayLike | None = None, **execution: Unpack[Execution]
) -> PhaseBoundaries:
    """A binary's tie lines at T in K, within the pressures (low, high), by default from 1 Pa to 1000 bar."""
    return _traced(_core.px_diagram, as_mixture(mixture), one_number(T, "T"), None, p, execution)


def Tx_diagram(
    mixture: MixtureLike, p: float, *, T: ArrayLike | None = None, **execution: Unpack[Execution]
) -> PhaseBoundaries:
    """A binary's tie lines at p in Pa, within the temperatures (low, high), by default those of an even feed."""
    return _traced(_core.Tx_diagram, as_mixture(mixture), one_number(p, "p"), T, None, execution)


def saturation_points(
    mixture: MixtureLike,
    kind: str,
    z: Any,
    *,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    upper: bool = False,
    T_limits: ArrayLike | None = None,
    p_limits: ArrayLike | None = None,
    unit: str = "",
    **execution: Unpack[Execution],
) -> Result:
    """Each feed's bubble, dew or cloud point, at a temperature or at a pressure. It needs no guess.

    Args:
        mixture: A Mixture with a vapour, or its file or dictionary.
        kind: "bubble", "dew", or "cloud" for where a second liquid forms.
        z: Feeds of shape (..., n), in any form that Mixture.flash takes. Equal ones in a row share their work.
        T: K: one, or an array that broadcasts with (...). Give this or p, here or as a column of z.
        p: Pa, likewise.
        upper: Where several points fit, gives that of the highest pressure or temperature, and not the lowest.
        T_limits: (low, high) of the search, as for phase_envelope.
        p_limits: Likewise.
        unit: That of feeds which state none.
        execution: backend, threads and progress.

    Returns:
        "T" and "p" (...); "incipient" (..., n): the mole fractions of the phase that forms; "density" and
        "incipient_density" (...), in kg/m³; "status" (...): ambiguous where several points fit, as in retrograde
        condensation, and out_of_range where none does.
    """
    mixture = as_mixture(mixture)
    if kind not in _KINDS:
        raise InputError(f"unknown kind {kind!r}: choose from {', '.join(_KINDS)}")
    z, state, labels = feeds_input(mixture._mixture, z, "z", {"T": T, "p": p}, unit)
    given = [key for key, value in {"T": T, "p": p}.items() if value is not None] or list(state)
    if len(given) != 1:
        raise InputError(f"a {kind} point takes either T or p")
    name, n, component = given[0], len(mixture.components), Axis("component", mixture.components)
    mixture._warn(state.get("T"))
    with Call(None, **execution) as call:
        feeds, values = call.input(host_array(z, "z"), "z"), call.input(host_array(state[name], name), name)
        if feeds.shape[-1:] != (n,):
            raise InputError(f"z has shape {feeds.shape}, but its last axis must hold {', '.join(mixture.components)}")
        shape = common_shape({name: values.shape, "the batch": feeds.shape[:-1]})
        feeds, values = call.stretched(feeds, "z", (*shape, n)), call.stretched(values, name, shape)
        axes = {"T": (), "p": (), "incipient": (component,), "density": (), "incipient_density": (), "status": ()}
        arrays = {
            key: call.output(shape + (n,) * len(own), "u1" if key == "status" else "f8") for key, own in axes.items()
        }
        *numbers, status = arrays.values()
        limits = _bounds(T_limits, "T"), _bounds(p_limits, "p")
        _core.saturation_points(
            mixture._mixture,
            feeds,
            _KINDS.index(kind),
            name == "T",
            values,
            bool(upper),
            *limits,
            numbers,
            status,
            call.execution,
        )
        results = {key: call.result(array, labels, key, axes[key]) for key, array in arrays.items()}
        return result_of(results, {"z": call.echo(feeds, z, labels, "z", [component])})
