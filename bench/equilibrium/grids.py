"""Grids of p and T across the two-phase region of a feed, and the judging of two sides' answers on them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

COPIES = 5
"""Of a grid in our batch, so that Python's time for the call does not count."""


class Grid(NamedTuple):
    feed: dict[str, float]
    T: tuple[float, float]
    p: tuple[float, float]

    @property
    def z(self) -> Array:
        amounts = np.array(list(self.feed.values()))
        return np.asarray(amounts / amounts.sum())

    def states(self, side: int) -> tuple[Array, Array]:
        """p and T of side² states."""
        p, T = np.meshgrid(np.linspace(*self.p, side), np.linspace(*self.T, side))
        return p.ravel(), T.ravel()


class Phase(NamedTuple):
    amount: float
    x: Array
    density: float = np.nan


def phases_of(result: Any, state: int) -> list[Phase]:
    """None at all for a state without an answer."""
    rows = zip(*(result[key][state] for key in ("amount", "x", "density")), strict=True)
    return [Phase(*row) for row in rows][: result["phases"][state]]


def split_energy(z: Array, phases: list[Phase], potentials: Callable[[Phase], Array]) -> float:
    """G/RT from the peer's own potentials. It is infinite unless the phases add up to the feed and have equal ones."""
    if not phases or not np.allclose(sum(phase.amount * phase.x for phase in phases), z, rtol=0, atol=1e-6):
        return np.inf
    mu = np.array([potentials(phase) for phase in phases])
    energy = sum(phase.amount * phase.x @ own for phase, own in zip(phases, mu, strict=True))
    return float(energy) if np.ptp(mu, axis=0).max() < 1e-4 else np.inf


def wrong_by_energy(ours: Array, theirs: Array) -> tuple[int, int]:
    """How many of each side's splits are no equilibrium, or lie above the other side's."""
    lowest = np.minimum(ours, theirs)
    our_count, their_count = (int(np.sum(np.isinf(side) | (side > lowest + 1e-7))) for side in (ours, theirs))
    return our_count, their_count


def wrong_note(wrong: tuple[int, int], count: int) -> str:
    return f"wrong, of {count}: ours {wrong[0]}, theirs {wrong[1]}"
