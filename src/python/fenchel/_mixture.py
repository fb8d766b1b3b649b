"""Liquid mixtures: their activities, their equilibria and their phase diagrams. Quantities are per mole."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _core, _device
from ._call import ArrayIn, Call, Execution, host_array, whole_number
from ._errors import InputError


class TernaryDiagram(NamedTuple):
    """Where a ternary splits at one temperature, in mole fractions.

    Attributes:
        regions: For each region of two liquids, its tie lines in order, as an array (tie lines, 2, 3). So
            `region[:, 0]` and `region[:, 1]` are its binodals. It ends at a plait point, a triangle or an edge.
        triangles: The regions of three liquids, as an array (triangles, 3, 3).
    """

    regions: list[NDArray[np.float64]]
    triangles: NDArray[np.float64]


def _toml(parameters: Mapping[str, Any]) -> str:
    def spell(key: str, value: Any) -> str:
        try:
            text = json.dumps(value, default=lambda array: array.tolist(), ensure_ascii=False, allow_nan=False)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"{key} must be made of finite numbers or of names") from None
        return f"{json.dumps(str(key))} = {text}\n"

    return "".join(spell(key, value) for key, value in parameters.items() if value is not None)


def _number(value: Any, name: str) -> float | None:
    if value is None:
        return None
    array = host_array(value, name)
    if array.ndim:
        raise InputError(f"{name} must be one number, but has shape {array.shape}")
    return float(array)


class Mixture:
    """A liquid mixture of 2 to 12 components under NRTL, UNIQUAC or UNIFAC. It is immutable.

    Args:
        source: A mixture's TOML file, or a dictionary with the same keys.
    """

    def __init__(self, source: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        if isinstance(source, Mapping):
            self.__setstate__((_toml(source), "the mixture"))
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

    def __repr__(self) -> str:
        return f"<fenchel.Mixture: {self.model} of {', '.join(self.components)}>"

    @property
    def model(self) -> str:
        """One of "NRTL", "UNIQUAC" and "UNIFAC"."""
        return self._mixture.model

    @property
    def components(self) -> list[str]:
        """Their names, in the order of every composition."""
        return self._mixture.components

    @property
    def T(self) -> float | None:
        """The file's own temperature in K, which serves wherever none is given."""
        return self._mixture.temperature

    def activity(self, x: ArrayLike, T: float | None = None) -> dict[str, Any]:
        """The model at the compositions x, of shape (..., n) and normalised first, and one temperature in K.

        Returns:
            "excess" (...): the excess Gibbs energy over RT; "ln_gamma" (..., n): its gradient in the mole numbers, the
            logarithms of the activity coefficients; "hessian" (..., n, n): their gradients, for one mole.
        """
        compositions = host_array(x, "x")
        shape, n = self._batch_shape(compositions.shape, "x"), len(self.components)
        rows = [self._mixture.activity(row, _number(T, "T")) for row in compositions.reshape(-1, n).tolist()]
        shapes = {"excess": shape, "ln_gamma": (*shape, n), "hessian": (*shape, n, n)}
        return {key: np.reshape([row[k] for row in rows], own)[()] for k, (key, own) in enumerate(shapes.items())}

    def flash(
        self,
        z: ArrayIn,
        T: ArrayIn | None = None,
        *,
        out: Mapping[str, Any] | None = None,
        **execution: Unpack[Execution],
    ) -> dict[str, Any]:
        """Splits each feed into the liquids of least Gibbs energy. It needs no guess.

        Args:
            z: Feeds of shape (..., n), in any unit of moles. Arrays on a CUDA device stay there.
            T: K: one temperature, or an array that broadcasts with (...). By default the file's.
            out: Arrays to write to, by result.
            execution: backend, threads, stream and progress, as for Source.query.

        Returns:
            "phases" (...): how many liquids there are. They come in falling order of the first component.
            "amount" (..., n): each liquid's share of the feed's moles, and zero past the last.
            "x" (..., n, n): each liquid's mole fractions, and NaN past the last.
            "G" (...): the Gibbs energy of mixing over RT.
            "margin" (...): the least height above the liquids' tangent plane that was found; zero to rounding.
            "iterations" (...): the Newton steps on the split.
            "status" (...): 0 is ok. A feed that is negative, not finite or all zero is bad_input, and has no phases.
        """
        out = {} if out is None else out
        n = len(self.components)
        layout: dict[str, tuple[tuple[int, ...], DTypeLike]] = {
            "phases": ((), np.int32),
            "amount": ((n,), np.float64),
            "x": ((n, n), np.float64),
            "G": ((), np.float64),
            "margin": ((), np.float64),
            "iterations": ((), np.int32),
            "status": ((), np.uint8),
        }
        if unknown := set(out) - set(layout):
            raise InputError(f"out has {unknown.pop()!r}, but a flash gives {', '.join(layout)}")
        with Call({"z": z, "T": T} | {f"out[{key!r}]": array for key, array in out.items()}, **execution) as call:
            feeds = call.input(z, "z")
            shape = self._batch_shape(feeds.shape, "z")
            common, each = math.nan, None
            on_host = T is not None and _device.device_of(T, "T") is None
            if on_host and host_array(T, "T").ndim == 0 and math.isfinite(host_array(T, "T")):
                common = float(host_array(T, "T"))
            elif T is not None:
                each = call.broadcast({"T": T, "the batch": np.broadcast_to(0.0, shape)})[0]
                if each.shape != shape:
                    shape = each.shape
                    feeds = call.broadcast({"z": z, "the batch": np.broadcast_to(0.0, (*shape, n))})[0]
            results = [
                call.output((*shape, *own), dtype, out.get(key), f"out[{key!r}]")
                for key, (own, dtype) in layout.items()
            ]
            self._mixture.flash(feeds, each, common, *results, call.execution)
            return dict(zip(layout, map(call.result, results), strict=True))

    def ternary_diagram(
        self, T: float | None = None, divisions: int = 50, **execution: Unpack[Execution]
    ) -> TernaryDiagram:
        """The tie lines, at most 1/divisions apart, and the three-liquid triangles at a temperature in K."""
        regions, triangles = self._mixture.ternary_diagram(
            _number(T, "T"), whole_number(divisions, "divisions"), Call(None, **execution).execution
        )
        return TernaryDiagram([np.stack(region, axis=1) for region in regions], np.reshape(triangles, (-1, 3, 3)))

    def binary_diagram(
        self, T: ArrayLike, divisions: int = 200, **execution: Unpack[Execution]
    ) -> dict[str, NDArray[np.float64]]:
        """A binary's miscibility gaps at the temperatures T, in K. One that is narrower than 1/divisions may be missed.

        Returns:
            An entry for each gap in "T", and in "low" and "high", the first component's fractions in its two liquids.
        """
        gaps = self._mixture.binary_diagram(
            host_array(T, "T").ravel().tolist(), whole_number(divisions, "divisions"), Call(None, **execution).execution
        )
        return dict(zip(("T", "low", "high"), np.reshape(gaps, (-1, 3)).T, strict=True))

    def _batch_shape(self, shape: tuple[int, ...], name: str) -> tuple[int, ...]:
        if shape[-1:] != (len(self.components),):
            raise InputError(f"{name} has shape {shape}, but its last axis must hold {', '.join(self.components)}")
        return shape[:-1]
