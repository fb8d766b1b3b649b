"""Cold (p,T) flashes under the multi-fluid model beside CoolProp's HEOS, on one thread."""

import time
from collections.abc import Iterator
from functools import partial

import CoolProp
import numpy as np
from CoolProp.CoolProp import AbstractState

import fenchel

from ..race import ONE_THREAD, Figures, Row, seconds
from .grids import COPIES, Array, Grid, Phase, phases_of, split_energy, wrong_by_energy, wrong_note

GRIDS = [
    Grid({"CO2": 0.9, "Nitrogen": 0.1}, T=(230, 320), p=(1e6, 1.2e7)),
    Grid({"R32": 0.381, "R125": 0.18, "R134a": 0.439}, T=(240, 370), p=(2e5, 5e6)),
    Grid(
        {"Methane": 80, "Ethane": 8, "Propane": 5, "n-Butane": 3, "Nitrogen": 2, "CO2": 2}, T=(190, 310), p=(5e5, 1.2e7)
    ),
]
SIDE = 12
ROUNDS = 3


class Peer:
    def __init__(self, grid: Grid) -> None:
        self.z = grid.z
        self.state, self.one_phase = (AbstractState("HEOS", "&".join(grid.feed)) for _ in range(2))
        self.state.set_mole_fractions(self.z.tolist())
        self.one_phase.specify_phase(CoolProp.iphase_gas)

    def flash(self, p: float, T: float) -> tuple[float, list[Phase]]:
        """The seconds, and the phases or none."""
        state, start = self.state, time.thread_time()
        try:
            state.update(CoolProp.PT_INPUTS, p, T)
        except ValueError:
            return time.thread_time() - start, []
        taken = time.thread_time() - start
        if state.phase() != CoolProp.iphase_twophase:
            return taken, [Phase(1, self.z, state.rhomass())]
        x, y = np.array(state.mole_fractions_liquid()), np.array(state.mole_fractions_vapor())
        return taken, [
            Phase(1 - state.Q(), x, state.saturated_liquid_keyed_output(CoolProp.iDmass)),
            Phase(state.Q(), y, state.saturated_vapor_keyed_output(CoolProp.iDmass)),
        ]

    def potentials(self, T: float, p: float, phase: Phase) -> Array:
        """NaN for a phase at another pressure, or on one of the loops that the equation has inside its dome."""
        self.one_phase.set_mole_fractions(phase.x.tolist())

        def pressure(density: float) -> float:
            self.one_phase.update(CoolProp.DmassT_INPUTS, density, T)
            return float(self.one_phase.p())

        thinner, denser = phase.density * np.linspace([0.01, 1], [1, 1.5], 40).T
        is_outer = any((np.diff(list(map(pressure, side))) > 0).all() for side in (thinner, denser))
        if not is_outer or abs(pressure(phase.density) / p - 1) > 1e-5:
            return np.full(len(self.z), np.nan)
        return np.log([self.one_phase.fugacity(i) / self.one_phase.p() for i in range(len(self.z))])


def compare(grid: Grid) -> Row:
    peer, (p, T) = Peer(grid), grid.states(SIDE)
    mixture = fenchel.Mixture({"model": "multifluid", "components": list(grid.feed)})
    flash = partial(mixture.flash, peer.z, p=np.tile(p, COPIES), T=np.tile(T, COPIES), **ONE_THREAD)
    ours = flash()
    our_times, their_times = [], []
    for _ in range(ROUNDS):
        theirs = list(map(peer.flash, p, T))
        their_times.append(sum(taken for taken, _ in theirs))
        our_times.append(seconds(partial(flash, out=ours), time.thread_time) / COPIES)

    def energies(splits: list[list[Phase]]) -> Array:
        states = zip(splits, T, p, strict=True)
        return np.array([split_energy(peer.z, split, partial(peer.potentials, *at)) for split, *at in states])

    wrong = wrong_by_energy(
        energies([phases_of(ours, k) for k in range(len(p))]), energies([split for _, split in theirs])
    )
    figures = Figures.of(our_times, their_times).per(len(p))
    return Row(
        f"Multi-fluid flashes by (p,T), {len(peer.z)} components", "CoolProp", figures, wrong_note(wrong, len(p))
    )


def rows() -> Iterator[Row]:
    yield from map(compare, GRIDS)
