"""Mixtures: their activities and fugacities, their equilibria and their phase diagrams."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _device, _flash
from ._call import ArrayIn, Call, Execution, host_array, whole_number
from ._errors import InputError, warn
from ._feeds import Feeds, feeds_input
from ._labels import Axis
from ._parameters import to_toml
from ._result import Result, arrays_to_fill, result_of
from ._units import heading


class TernaryDiagram(NamedTuple):
    """Where a ternary splits at one temperature, in mole fractions.

    Attributes:
        regions: For each region of two liquids, its tie lines in order, as an array (tie lines, 2, 3). So
            `region[:, 0]` and `region[:, 1]` are its binodals. It ends at a plait point, a triangle or an edge.
        triangles: The regions of three liquids, as an array (triangles, 3, 3).
    """

    regions: list[NDArray[np.float64]]
    triangles: NDArray[np.float64]


def kelvins(T: Any) -> NDArray[Any]:
    return host_array(T, "T", heading("T").to_si)


def _one_temperature(T: Any) -> float | None:
    if T is None:
        return None
    array = kelvins(T)
    if array.ndim:
        raise InputError(f"T must be one number, but has shape {array.shape}")
    return float(array)


class Mixture:
    """A mixture under an activity model or an equation of state. It is immutable.

    Args:
        source: A mixture's TOML file, or a dictionary with the same keys.
    """

    def __init__(self, source: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        if isinstance(source, Mapping):
            self.__setstate__((to_toml(source), "the mixture"))
        elif isinstance(source, str | os.PathLike):
            self.__setstate__((_core.read_text(source), os.fspath(source)))
        else:
            raise InputError(f"a mixture comes from a file or a dictionary, not from {type(source).__name__}")

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """From the text of a mixture file."""
        mixture = cls.__new__(cls)
        mixture.__setstate__((text, "the mixture"))
        return mixture

    def __getstate__(self) -> tuple[str, str]:
        return self._text_and_origin

    def __setstate__(self, text_and_origin: tuple[str, str]) -> None:
        self._text_and_origin = text_and_origin
        self._mixture = _core.Mixture.from_toml(*text_and_origin)
        self._warnings = self._mixture.warnings(np.empty(0))

    def __repr__(self) -> str:
        return f"<fenchel.Mixture: {self.model} of {', '.join(self.components)}>"

    @property
    def model(self) -> str:
        """An activity model, "NRTL", "UNIQUAC" or "UNIFAC"; or "PR", "PR78", "SRK" or "multifluid"."""
        return self._mixture.model

    @property
    def components(self) -> list[str]:
        """Their names, in the order of every composition."""
        return self._mixture.components

    @property
    def T(self) -> float | None:
        """The file's own temperature in K, which serves wherever none is given."""
        return self._mixture.temperature

    def activity(self, x: Any, T: ArrayLike | None = None, *, unit: str = "") -> Result:
        """An activity model at compositions x, which are normalised. The arguments are as for `flash`, on the host.

        Returns:
            "excess" (...): the excess Gibbs energy over RT; "ln_gamma" (..., n): its gradient in the mole numbers, the
            logarithms of the activity coefficients; "hessian" (..., n, n): their gradients, for one mole.
        """
        own, other = Axis("component", self.components), Axis("other_component", self.components)
        layout = {"excess": (), "ln_gamma": (own,), "hessian": (own, other)}
        return self._at_each(self._mixture.activity, layout, feeds_input(self._mixture, x, "x", {"T": T}, unit), ["T"])

    def fugacity(
        self, x: Any, T: ArrayLike | None = None, *, p: ArrayLike | None = None, phase: str = "stable", unit: str = ""
    ) -> Result:
        """One phase of an equation of state, whether it would split or not. The arguments are as for `activity`.

        Args:
            p: Pa.
            phase: Which of two roots to take: "liquid", "vapour", or "stable" for that of less Gibbs energy.

        Returns:
            "ln_phi" (..., n): the logarithms of the fugacity coefficients; "Z" (...); "density" (...), in kg/m3. They
            are NaN where the equation has no root.
        """
        feeds = feeds_input(self._mixture, x, "x", {"T": T, "p": p}, unit)
        if "p" not in feeds.state:
            raise InputError("a fugacity needs p")
        layout = {"ln_phi": (Axis("component", self.components),), "Z": (), "density": ()}
        return self._at_each(lambda x, T, p: self._mixture.fugacity(x, T, p, str(phase)), layout, feeds, ["T", "p"])

    def flash(
        self,
        z: Any,
        T: ArrayIn | None = None,
        *,
        p: ArrayIn | None = None,
        h: ArrayIn | None = None,
        s: ArrayIn | None = None,
        rho: ArrayIn | None = None,
        e: ArrayIn | None = None,
        start: Mapping[str, Any] | None = None,
        unit: str = "",
        out: Mapping[str, Any] | None = None,
        **execution: Unpack[Execution],
    ) -> Result:
        """Splits each feed into the phases of its equilibrium. It needs no guess.

        An equation of state takes one of the pairs p,T p,h p,s rho,T and rho,e. An activity model takes T for its
        liquids alone, or p and T for an ideal vapour too. Each is one number, or an array that broadcasts with (...).

        Args:
            z: Feeds of shape (..., n), or a dictionary, DataFrame or xarray object that names the components. They are
                in any unit of moles, unless they or their names state another. Arrays on a CUDA device stay there.
            T: K. By default a column of z, or else the file's.
            p: Pa. Under an equation of state, this and the next four can be columns of z too.
            h: J/kg.
            s: J/(kg K).
            rho: kg/m3.
            e: J/kg.
            start: An earlier result of the same shape, which saves time if its states are near. It may be `out` too.
            unit: That of host feeds which state none, such as "kg/h" or "wt%". Results are by mole all the same.
            out: Arrays to write to, by result.
            execution: backend, threads, stream and progress, as for Source.query.

        Returns:
            "phases" (...): how many there are. Under an equation of state they come in falling order of density. Under
            an activity model the liquids come in falling order of the first component, and the vapour is last.
            "amount" (..., m): each phase's share of the feed's moles, and zero past the last. m is n for liquids
            alone, n + 1 with an ideal vapour, and min(n + 1, 4) under an equation of state.
            "x" (..., m, n): each phase's mole fractions, and NaN past the last.
            "G" (...): the Gibbs energy over RT, from the pure liquids or, under an equation of state, the ideal gases.
            "margin" (...): the least height above the phases' tangent plane that was found; zero to rounding.
            "iterations" (...): the Newton steps on the split.
            "status" (...): 0 is ok. A feed that is negative, not finite or all zero is bad_input, and has no phases.
            The inputs "z", in moles, and "T" can be looked up too. With p or rho there are also:
            "kind" (..., m): 1 for a liquid, 2 for the vapour, and 0 past the last.
            "Z" and "density" (..., m): each phase's compressibility factor, and its density in kg/m3.
            "T", "p", "rho", "e", "h", "s" and "c" (...): the whole feed's state per kilogram, and its equilibrium sound
            speed. An activity model knows only T, p and its vapour, and gives NaN for the rest.
        """
        feeds = feeds_input(self._mixture, z, "z", {"p": p, "rho": rho, "T": T, "h": h, "s": s, "e": e}, unit)
        self._warn(feeds.state.get("T"), with_vapour="p" in feeds.state)
        return _flash.flash(self._mixture, feeds, start, arrays_to_fill(out), execution)

    def ternary_diagram(
        self, T: float | None = None, divisions: int = 50, **execution: Unpack[Execution]
    ) -> TernaryDiagram:
        """The tie lines, at most 1/divisions apart, and the three-liquid triangles at a temperature in K."""
        T = _one_temperature(T)
        self._warn(T)
        regions, triangles = Call(None, **execution).run(
            self._mixture.ternary_diagram, T, whole_number(divisions, "divisions")
        )
        return TernaryDiagram([np.stack(region, axis=1) for region in regions], np.reshape(triangles, (-1, 3, 3)))

    def binary_diagram(
        self, T: ArrayLike, divisions: int = 200, **execution: Unpack[Execution]
    ) -> dict[str, NDArray[np.float64]]:
        """A binary's miscibility gaps at the temperatures T, in K. One that is narrower than 1/divisions may be missed.

        Returns:
            An entry for each gap in "T", and in "low" and "high", the first component's fractions in its two liquids.
        """
        T = kelvins(T)
        self._warn(T)
        gaps = Call(None, **execution).run(
            self._mixture.binary_diagram, T.ravel().tolist(), whole_number(divisions, "divisions")
        )
        return dict(zip(("T", "low", "high"), np.reshape(gaps, (-1, 3)).T, strict=True))

    def _warn(self, T: Any, with_vapour: bool = False) -> None:
        """Temperatures on a device are not looked at."""
        if T is not None and _device.device_of(T, "T") is not None:
            return
        numbers = np.empty(0) if T is None else np.ascontiguousarray(kelvins(T), np.float64)
        warn(self._warnings if T is None else self._mixture.warnings(numbers))
        if with_vapour:
            warn(self._mixture.vapour_warnings(numbers))

    def _at_each(
        self, model: Callable[..., Any], layout: Mapping[str, Sequence[Axis]], feeds: Feeds, keys: Sequence[str]
    ) -> Result:
        """The model at one composition after another, with the quantities `keys`, or None for one that is not given."""
        self._warn(feeds.state.get("T"))
        call, n = Call(backend="cpu"), len(self.components)
        on_host = Feeds(host_array(feeds.z, "x"), {key: host_array(v, key) for key, v in feeds.state.items()}, None)
        x, inputs = _flash.read_batch(call, self._mixture, on_host, "x")
        shape = x.shape[:-1]
        columns = [np.broadcast_to(on_host.state.get(key, np.array(None)), shape).ravel().tolist() for key in keys]
        rows = [model(*state) for state in zip(np.asarray(x).reshape(-1, n).tolist(), *columns, strict=True)]
        results = {
            key: call.result(np.reshape([row[k] for row in rows], shape + (n,) * len(axes)), feeds.labels, key, axes)
            for k, (key, axes) in enumerate(layout.items())
        }
        echoes = {key: _flash.echo(call, self._mixture, feeds, inputs, key) for key in keys}
        composition = call.echo(x, feeds.z, feeds.labels, "x", [Axis("component", self.components)])
        return result_of(results, {"x": composition} | echoes)
