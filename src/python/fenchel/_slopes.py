"""A query as a function of its two inputs, with its derivatives, for libraries that differentiate automatically."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError
from ._names import listed_names
from ._source import Source
from ._vocabulary import quantities


class Partial(NamedTuple):
    """The derivative of a query's outputs, of order `i` in its first input and `j` in its second.

    Its results lie along a last axis, which ends with the status.
    """

    source: Source
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    phase: str
    i: int = 0
    j: int = 0

    @classmethod
    def of_query(cls, source: Source, inputs: Mapping[str, Any], outputs: str | Iterable[str], phase: str) -> Self:
        names = tuple(listed_names(outputs))
        if unknown := [name for name in (*inputs, *names) if name not in quantities()]:
            raise InputError(f"a differentiable query takes the names of fenchel.quantities(), not {unknown[0]}")
        no_states: dict[str, Any] = dict.fromkeys(inputs, np.empty(0))
        source.query(**no_states, outputs=names, phase=phase, backend="cpu")  # Its checks.
        return cls(source, tuple(inputs), names, phase)

    def slopes(self) -> tuple[Self, Self]:
        """Its own derivatives in the two inputs."""
        if self.i + self.j == 2:
            raise InputError("a query has derivatives up to the second order")
        return self._replace(i=self.i + 1), self._replace(j=self.j + 1)

    def __call__(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
        first, second = self.inputs
        spelling = {
            (0, 0): "{}",
            (1, 0): f"d{{}}_d{first}_{second}",
            (0, 1): f"d{{}}_d{second}_{first}",
            (2, 0): f"d2{{}}_d{first}2_{second}",
            (1, 1): f"d2{{}}_d{first}_d{second}",
            (0, 2): f"d2{{}}_d{second}2_{first}",
        }[self.i, self.j]
        names = [spelling.format(name) for name in self.outputs]
        inputs: dict[str, Any] = {first: np.asarray(x, np.float64), second: np.asarray(y, np.float64)}
        got = self.source.query(**inputs, outputs=[*self.outputs, *names], phase=self.phase, backend="cpu")
        if self.i + self.j == 0:
            return np.stack([*(got[name] for name in names), np.asarray(got["status"], np.float64)], -1)
        # The slope of a NaN is zero, so that a state that the caller masks out spoils no gradient.
        slopes = [np.where(np.isnan(got[of]), 0, got[name]) for of, name in zip(self.outputs, names, strict=True)]
        return np.stack([*slopes, np.zeros_like(slopes[0])], -1)
