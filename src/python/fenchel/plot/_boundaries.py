"""Phase diagrams of mixtures with a vapour."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _boundaries
from .._boundaries import Coexistence, MixtureLike, PhaseBoundaries, as_mixture, one_number
from .._call import Execution
from .._errors import InputError
from .._mixture import Mixture
from .._table import _bounds
from ._style import COOL, INK, PALE, WARM, as_typed, label, panels, shown, with_unit

_COLOURS = {"bubble": COOL, "dew": WARM, "cloud": "#5a8f3c"}
_TWO_LIQUIDS = "#e0edd5"
_MARKS: dict[str, dict[str, Any]] = {
    "critical point": {"marker": "o", "color": INK},
    "three phases": {"marker": "^", "color": INK, "markerfacecolor": "white"},
    "azeotrope": {"marker": "D", "color": INK, "markerfacecolor": "white"},
}


def _mark(axes: Axes, name: str, x: Any, y: Any) -> None:
    axes.plot(x, y, linestyle="none", markersize=5, label=name, zorder=4, **_MARKS[name])


def _legend(axes: Axes) -> None:
    handles, names = axes.get_legend_handles_labels()
    once = dict(zip(names, handles, strict=True))
    axes.legend(once.values(), once.keys(), fontsize=8)


def _require_lines(found: PhaseBoundaries, what: str) -> None:
    if not found.lines:
        raise InputError(f"there is nothing to draw: within the limits, {what} has no phase boundary")


def _landmarks(found: PhaseBoundaries) -> list[Coexistence]:
    return found.critical_points + found.three_phase_points + found.azeotropes


def envelope(
    mixture: MixtureLike,
    z: Any,
    *,
    T: Sequence[float] | None = None,
    p: Sequence[float] | None = None,
    unit: str = "",
    **execution: Unpack[Execution],
) -> Figure:
    """The p-T envelope of one feed, within T and p as (low, high) in K and Pa. The arguments are phase_envelope's."""
    mixture = as_mixture(mixture)
    found = _boundaries.phase_envelope(mixture, z, T=T, p=p, unit=unit, **execution)
    _require_lines(found, "the feed")
    figure, (axes,) = panels(1, 6, 4.6)
    for line in found.lines:
        axes.plot(line.T, shown("p", line.p), color=_COLOURS[line.kind], label=f"{line.kind} line")
    for name, points in ("critical point", found.critical_points), ("three phases", found.three_phase_points):
        for point in points:
            _mark(axes, name, point.T, shown("p", point.p))

    # A line that runs off to high pressures would flatten the rest.
    summits = [line.p.max() for line in found.lines if 0 < line.p.argmax() < len(line.p) - 1]
    highest = max([point.p for point in found.critical_points] + summits, default=np.inf)
    top = min(1.6 * highest, 1.06 * max(line.p.max() for line in found.lines))
    axes.set(xlabel=label("T"), ylabel=label("p"), ylim=shown("p", _bounds(p, "p") or (0, top)))
    if T is not None:
        axes.set_xlim(*(_bounds(T, "T") or ()))
    feed = sorted(zip(found.lines[0].x[0, 0], mixture.components, strict=True), reverse=True)
    names = [f"{100 * share:.3g} % {name}" for share, name in feed if share > 0]
    listed = ", ".join(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2} more"])
    axes.set_title(as_typed(f"{listed}, by {mixture.model}"), fontsize=10)
    _legend(axes)
    return figure


def _view(found: PhaseBoundaries, quantity: str) -> tuple[float, float]:
    """The vapour's regions and the landmarks, with room to see where regions of two liquids go."""
    with_vapour = [line for line in found.lines if line.kind != "cloud"]
    values = np.concatenate([getattr(line, quantity) for line in with_vapour or found.lines])
    values = np.append(values, [getattr(point, quantity) for point in _landmarks(found)])
    low, high = values.min(), values.max()
    everything = np.concatenate([getattr(line, quantity) for line in found.lines])
    room = (high - low) or 1e-3 * high
    return max(low - 0.3 * room, everything.min() - 0.05 * room, 0), min(
        high + 0.3 * room, everything.max() + 0.05 * room
    )


def _binary(mixture: Mixture, found: PhaseBoundaries, quantity: str, limits: Any, held: str) -> Figure:
    _require_lines(found, f"the binary at {held}")
    figure, (axes,) = panels(1, 6, 4.6)
    for line in found.lines:
        y, denser, lighter = shown(quantity, getattr(line, quantity)), line.x[:, 0, 0], line.x[:, 1, 0]
        is_cloud = line.kind == "cloud"
        # Strip by strip, since the two sides cross at an azeotrope.
        axes.fill_betweenx(y, denser, lighter, color=_TWO_LIQUIDS if is_cloud else PALE, linewidth=0)
        for x, kind in (denser, line.kind), (lighter, "cloud" if is_cloud else "dew"):
            axes.plot(x, y, color=_COLOURS[kind], label=f"{kind} line")
    marks = {
        "critical point": found.critical_points,
        "three phases": found.three_phase_points,
        "azeotrope": found.azeotropes,
    }
    for name, points in marks.items():
        for point in points:
            y = np.full(len(point.x), shown(quantity, getattr(point, quantity)))
            axes.plot(point.x[:, 0], y, color=INK, linewidth=1)
            _mark(axes, name, point.x[:, 0], y)
    axes.set(xlim=(0, 1), xlabel=f"{as_typed(mixture.components[0])} [mol/mol]", ylabel=label(quantity))
    axes.set_ylim(*shown(quantity, _bounds(limits, quantity) or _view(found, quantity)))
    axes.set_title(as_typed(f"{' and '.join(mixture.components)} at {held}, by {mixture.model}"), fontsize=10)
    _legend(axes)
    return figure


def px(mixture: MixtureLike, T: float, *, p: Sequence[float] | None = None, **execution: Unpack[Execution]) -> Figure:
    """A binary's p-x diagram at T in K, within the pressures (low, high) in Pa."""
    mixture = as_mixture(mixture)
    found = _boundaries.px_diagram(mixture, T, p=p, **execution)
    return _binary(mixture, found, "p", p, with_unit("T", one_number(T, "T")))


def Tx(mixture: MixtureLike, p: float, *, T: Sequence[float] | None = None, **execution: Unpack[Execution]) -> Figure:
    """A binary's T-x diagram at p in Pa, within the temperatures (low, high) in K."""
    mixture = as_mixture(mixture)
    found = _boundaries.Tx_diagram(mixture, p, T=T, **execution)
    return _binary(mixture, found, "T", T, with_unit("p", one_number(p, "p")))
