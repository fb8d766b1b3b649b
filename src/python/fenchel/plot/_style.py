"""What the pictures have in common: their panels, colours and units."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from .._units import converted, heading, unit

Array = NDArray[np.float64]

INK, WARM, COOL, PALE = "#1a1a1a", "#c2362b", "#2166ac", "#d5e5f3"

# Where SI would give unwieldy numbers: the name on an axis, and its usual unit.
_SHOWN = {
    "p": ("Pressure", "bar"),
    "T": ("Temperature", "K"),
    "rho": ("Density", "kg/m³"),
    "v": ("Volume", "m³/kg"),
    "e": ("Internal energy", "kJ/kg"),
    "h": ("Enthalpy", "kJ/kg"),
    "s": ("Entropy", "kJ/(kg K)"),
    "c": ("Sound speed", "m/s"),
}


class Units:
    """The units of a picture: the usual ones, but for those that are chosen, as in {"T": "degC"}."""

    def __init__(self, chosen: Mapping[str, str] | None = None, molar_mass: float | None = None) -> None:
        texts = {quantity: text for quantity, (_, text) in _SHOWN.items()} | dict(chosen or {})
        headings = [(heading(f"{name}[{text}]", molar_mass), text) for name, text in texts.items()]
        self._texts = {named.name: text.replace("deg", "°") for named, text in headings}
        self._units = {named.name: named.unit for named, _ in headings if named.unit}

    def label(self, quantity: str) -> str:
        name = _SHOWN[quantity][0] if quantity in _SHOWN else quantity
        return f"{name} [{self._texts.get(quantity) or unit(quantity)}]"

    def shown(self, quantity: str, values: ArrayLike) -> Array:
        """SI values in the unit of the quantity's label."""
        own = self._units.get(quantity)
        return converted(values, quantity, own.from_si) if own else np.asarray(values, np.float64)

    def in_si(self, quantity: str, values: ArrayLike) -> Array:
        own = self._units.get(quantity)
        return converted(values, quantity, own.to_si) if own else np.asarray(values, np.float64)

    def with_unit(self, quantity: str, value: float) -> str:
        rounded = np.round(self.shown(quantity, value), 10) + 0  # 0 °C comes back as a rounding error.
        return f"{rounded:g} {self._texts.get(quantity) or unit(quantity)}"


USUAL = Units()
label, shown, with_unit = USUAL.label, USUAL.shown, USUAL.with_unit


def as_typed(name: object) -> str:
    """A name from a file, for matplotlib, which would read what lies between two dollar signs as a formula."""
    return str(name).replace("$", r"\$")


def is_logarithmic(quantity: str) -> bool:
    return quantity in ("p", "rho", "v")


def spread(quantity: str, low: float, high: float, count: int) -> Array:
    """Points that are evenly spaced on the quantity's axis."""
    return np.asarray((np.geomspace if is_logarithmic(quantity) and low > 0 else np.linspace)(low, high, count))


def panels(count: int, width: float = 5.2, height: float = 4.2) -> tuple[Figure, list[Axes]]:
    figure, axes = plt.subplots(1, count, figsize=(width * count, height), layout="constrained", squeeze=False)
    return figure, list(axes.flat)


def set_plane(axes: Axes, x: str, y: str, x_values: Any, y_values: Any, units: Units = USUAL) -> None:
    """Labels the axes with two quantities, and fits them to SI values of those."""
    for side, quantity, values in ("x", x, x_values), ("y", y, y_values):
        low, high = units.shown(quantity, [np.nanmin(values), np.nanmax(values)])
        scale = "log" if is_logarithmic(quantity) and high > 5 * low > 0 else "linear"
        axes.set(**{f"{side}label": units.label(quantity), f"{side}scale": scale, f"{side}lim": (low, high)})
        if scale == "log":
            getattr(axes, f"{side}axis").set_major_formatter("{x:g}")
