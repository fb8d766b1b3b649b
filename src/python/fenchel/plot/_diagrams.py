"""Diagrams of a fluid's states."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from .._call import Execution
from .._errors import InputError
from .._table import Fluid, Path, Table, _bounds, open_source
from ._style import COOL, INK, WARM, Array, Units, as_typed, panels, set_plane, spread

States = dict[str, Any]

# The quantities across and up, and the one that makes a pair with p for the background.
_KINDS = {"ph": ("h", "p", "h"), "Ts": ("s", "T", "s"), "hs": ("s", "h", "s"), "pv": ("v", "p", "rho")}
PATH = "#7b2d8e"
_OUTPUTS = ["p", "T", "rho", "v", "h", "s"]


class _Diagram:
    def __init__(self, axes: Axes, fluid: Fluid, kind: str, T: Any, p: Any, units: Units, execution: Execution) -> None:
        self.axes, self.fluid, self.units, self.execution = axes, fluid, units, execution
        self.x, self.y, self.partner = _KINDS[kind]
        self.T, self.p = T, p
        self.texts: list[Array] = []
        self.critical = fluid.critical_point(**execution)
        self.box = self.states(p=spread("p", p[0], p[1], 40)[:, None], T=np.linspace(T[0], T[1], 40))
        if np.isnan(self.box["p"]).all():
            raise InputError(f"{fluid.name} has no state in that range")
        set_plane(axes, self.x, self.y, self.box[self.x], self.box[self.y], units)

    def states(self, **inputs: Any) -> States:
        return self.fluid.query(outputs=_OUTPUTS, **inputs, **self.execution)

    def sweep(self, quantity: str, count: int = 300) -> Array:
        return spread(quantity, np.nanmin(self.box[quantity]), np.nanmax(self.box[quantity]), count)

    def line(self, states: States, text: str = "", at: float = 0.9, **style: Any) -> None:
        """Draws the part that is within the range, with a text at that share of its visible points."""
        limits = (("T", self.T), ("p", self.p))
        inside = np.all(
            [(states[key] >= 0.9999 * low) & (states[key] <= 1.0001 * high) for key, (low, high) in limits], 0
        )
        x, y = (np.where(inside, self.units.shown(key, states[key]), np.nan) for key in (self.x, self.y))
        style.setdefault("linewidth", 0.7)
        self.axes.plot(x, y, **style)
        if text:
            self.write_along(np.column_stack([x, y]), text, at, style["color"])

    def write_along(self, points: Array, text: str, at: float, color: str) -> None:
        """Near that share of the way along the line, wherever no other text is too close; else not at all."""
        places = (self.axes.transScale + self.axes.transLimits).transform(points) * [1.5, 1]
        free = np.flatnonzero((abs(places[:-1] - [0.75, 0.5]) < [0.72, 0.44]).all(axis=1) & np.isfinite(places[1:, 0]))
        if len(free) < 20:
            return
        for i in free[np.argsort(abs(np.linspace(0, 1, len(free)) - at))]:
            if all(np.hypot(*(places[i] - taken)) > 0.085 for taken in self.texts):
                self.texts.append(places[i])
                across, up = places[i + 1] - places[i]
                angle = (np.degrees(np.arctan2(up, across)) + 89) % 180 - 89
                halo = [withStroke(linewidth=2, foreground="white")]
                style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 7, "path_effects": halo}
                self.axes.text(points[i, 0], points[i, 1], text, color=color, rotation=angle, clip_on=True, **style)
                return

    def family(self, fixed: str, values: Any, varied: str, color: str, at: float) -> None:
        for value in values:
            points = self.sweep(varied)
            if self.critical and fixed in ("p", "T"):  # With the corners on the saturation curve.
                ends = self.states(**{fixed: value}, Q=[0, 1])[varied]
                points = np.sort(np.concatenate([points, ends[np.isfinite(ends)]]))
            self.line(
                self.states(**{fixed: value, varied: points}), self.units.with_unit(fixed, value), at, color=color
            )

    def round_values(self, quantity: str, count: int) -> Array:
        """Within the range, and round in the unit that is shown."""
        low, high = self.units.shown(quantity, [np.nanmin(self.box[quantity]), np.nanmax(self.box[quantity])])
        if quantity == "p" and high > 20 * low:
            ticks = LogLocator(subs=(1.0,) if high > 3000 * low else (1.0, 2.0, 5.0), numticks=99).tick_values(
                low, high
            )
        else:
            ticks = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        margin = 1e-6 * np.maximum(np.abs(ticks), 1e-6 * abs(high))
        return self.units.in_si(quantity, np.extract((low + margin < ticks) & (ticks < high - margin), ticks))

    def isolines(self) -> None:
        if self.x == "s":
            self.family("p", self.round_values("p", 8), "s", COOL, 0.96)
        if self.y != "T":
            self.family("T", self.round_values("T", 12), "rho", WARM, 0.3 if self.x == "v" else 0.1)
        if self.x == "h":
            self.family("s", self.round_values("s", 9), "p", COOL, 0.93)

    def dome(self) -> None:
        if self.critical is None or self.T[0] >= self.critical.T:
            return
        T = self.critical.T - (self.critical.T - self.T[0]) * np.linspace(1, 0.003, 200) ** 3
        for quality in 0.2, 0.4, 0.6, 0.8:
            self.line(self.states(T=T, Q=quality), f"Q = {quality}", 0.1, color=INK, linestyle=":")
        self.line(self.states(T=np.r_[T, T[::-1]], Q=np.repeat([0, 1], len(T))), color=INK, linewidth=1.6)
        self.line(self.states(T=[self.critical.T], rho=self.critical.rho), color=INK, marker="o", markersize=4)

    def path(self, states: States) -> None:
        """Numbered points, joined by lines that are straight in ln(p) and h. So an isobar or a throttle is exact."""
        steps = np.linspace(0, len(states["p"]) - 1, 100 * len(states["p"]) - 99)
        ln_p, h = (np.interp(steps, np.arange(len(values)), values) for values in (np.log(states["p"]), states["h"]))
        between = self.states(p=np.exp(ln_p), h=h)
        self.axes.plot(*(self.units.shown(key, between[key]) for key in (self.x, self.y)), color=PATH, linewidth=1.8)
        points = np.column_stack([self.units.shown(key, states[key]) for key in (self.x, self.y)])
        self.axes.plot(*points.T, "o", color=PATH, markersize=5)
        for number, point in enumerate(points):
            if number == 0 or not np.allclose(point, points[0]):  # A cycle ends where it starts.
                self.axes.annotate(
                    str(number + 1), point, (4, 4), textcoords="offset points", color=PATH, weight="bold"
                )

    def mesh(self) -> dict[str, Array]:
        """Along each isobar, from the lowest T to the dome, across it, and to the highest T: no cell holds an edge."""
        p = self.sweep("p", 240)
        cold, hot = (self.states(p=p, T=T)[self.partner] for T in self.T)
        knots = [cold, cold, hot, hot]
        if self.critical:
            boiling = np.minimum(p, self.critical.p)
            knots[1:3] = (self.states(p=boiling, Q=Q)[self.partner] for Q in (0, 1))
            knots[1:3] = (np.clip(np.where(np.isnan(k), cold, k), *np.sort([cold, hot], 0)) for k in knots[1:3])
        between = np.geomspace if self.partner == "rho" else np.linspace
        parts = [between(start, end, 120, axis=1) for start, end in pairwise(knots)]
        return {"p": p[:, None], self.partner: np.hstack(parts)}

    def background(self, source: Fluid | Table) -> None:
        """The sound speed, from the table itself if it has that."""
        query: dict[str, Any] = {"outputs": ["p", "T", "rho", "c", "h", "s"], **self.mesh(), **self.execution}
        states = None
        with suppress(InputError):
            states = source.query(**query)
        states = states or self.fluid.query(**query)
        states["v"] = 1 / states["rho"]
        x, y = (np.nan_to_num(self.units.shown(key, states[key])) for key in (self.x, self.y))
        c = np.ma.masked_where(~(states["c"] > 0), self.units.shown("c", states["c"]))
        if c.count() == 0:
            return
        least = max(np.percentile(c.compressed(), 0.5), c.max() / 100)
        levels = np.geomspace(0.999 * least, 1.001 * c.max(), 120)
        pale = ListedColormap(0.45 + 0.55 * colormaps["YlGnBu"](np.linspace(0.08, 0.9, 256)))
        shades = self.axes.contourf(x, y, c, levels, cmap=pale, norm=LogNorm(), extend="min")
        ticks = LogLocator(subs=(1.0, 2.0, 5.0)) if c.max() > 4 * least else MaxNLocator(6)
        bar = self.axes.figure.colorbar(shades, label=self.units.label("c"), ticks=ticks, format="%g")
        bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _view(source: Fluid | Table, fluid: Fluid, execution: Execution) -> tuple[Any, Any]:
    """The dome and its surroundings, as far as the source has them."""
    (T_low, T_high), (p_low, p_high), _ = source.range
    critical = fluid.critical_point(**execution)
    if critical is None:
        return (T_low, min(T_high, max(10 * T_low, 1000))), (max(p_low, 1e-4 * p_high), p_high)
    triple = np.nan_to_num(fluid.query(T=[T_low], Q=1, outputs=["p"], **execution)["p"][0])
    T = T_low, min(T_high, 1.5 * critical.T)
    p = max(p_low, triple / 2, critical.p / 3000), min(p_high, 5 * critical.p)
    return T if T[0] < T[1] else (T_low, T_high), p if p[0] < p[1] else (p_low, p_high)


def _read_states(fluid: Fluid, given: Mapping[str, Any], execution: Execution) -> States:
    """Of more than two columns, it takes a pair that fixes a state in the dome too."""
    pairs = (
        [list(given)]
        if len(given) == 2
        else [pair for pair in (["p", "h"], ["rho", "T"]) if all(key in given for key in pair)]
    )
    if not pairs:
        raise InputError(f"states need two inputs, or among more either p and h or rho and T, not {', '.join(given)}")
    inputs: dict[str, Any] = {key: np.ravel(given[key]) for key in pairs[0]}
    states = fluid.query(**inputs, outputs=_OUTPUTS, **execution)
    if (missing := np.flatnonzero(np.isnan(states["p"]))).size or not states["p"].size:
        raise InputError(
            f"{fluid.name} has no state number {missing[0] + 1}" if missing.size else "there are no states"
        )
    return states


def diagram(
    source: Fluid | Table | Path,
    kind: str = "ph",
    *,
    T: Sequence[float] | None = None,
    p: Sequence[float] | None = None,
    units: Mapping[str, str] | None = None,
    states: Mapping[str, Any] | None = None,
    **execution: Unpack[Execution],
) -> Figure:
    """The dome, lines of constant quality and isolines, over the sound speed.

    Args:
        source: A table or a fluid, by itself or by name or file.
        kind: "ph", "Ts", "hs" or "pv".
        T, p: (low, high) in K and Pa. By default the dome and its surroundings, and any `states`.
        units: Others than bar, K and kJ, by quantity: {"T": "degC", "p": "MPa"}.
        states: Two inputs as `query` takes them, or a query's result. They are numbered and joined in their order.
    """
    if kind not in _KINDS:
        raise InputError(f"unknown diagram {kind!r}: choose from {', '.join(_KINDS)}")
    opened = open_source(source)
    fluid = opened.fluid if isinstance(opened, Table) else opened
    usual_T, usual_p = _view(opened, fluid, execution)
    if kind in ("Ts", "hs") and fluid.critical_point(**execution):  # The dome would go on below the lowest isobar.
        boiling = fluid.query(p=[(_bounds(p, "p") or usual_p)[0]], Q=0, outputs="T", **execution)["T"][0]
        usual_T = boiling if usual_T[0] < boiling < usual_T[1] else usual_T[0], usual_T[1]
    drawn = None if states is None else _read_states(fluid, states, execution)
    if drawn:
        usual_T, usual_p = (
            np.clip([min(usual[0], drawn[key].min() / room), max(usual[1], drawn[key].max() * room)], *limits)
            for key, usual, room, limits in (("T", usual_T, 1.03, opened.range.T), ("p", usual_p, 1.5, opened.range.p))
        )
    ranges = _bounds(T, "T") or usual_T, _bounds(p, "p") or usual_p
    if not all(0 < low < high < np.inf for low, high in ranges):
        raise InputError(f"T and p must be positive and increase, not {ranges[0]} and {ranges[1]}")
    figure, (axes,) = panels(1, 8, 4.8)
    picture = _Diagram(axes, fluid, kind, *ranges, Units(units, fluid.molar_mass), execution)
    picture.background(opened)
    picture.isolines()
    picture.dome()
    if drawn:
        picture.path(drawn)
    axes.set_title(as_typed(fluid.name))
    return figure
