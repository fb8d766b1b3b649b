"""Cold flashes under Peng and Robinson's equation beside thermopack's, on one thread.

Both sides have thermopack's constants and kij, and the same constant heat capacities. Its flashes are called through
bare ctypes in a child process, since a failure in them ends the program.
"""

import importlib
import multiprocessing
import os
import signal
import time
from collections.abc import Iterator
from ctypes import byref, c_double, c_int
from functools import partial
from typing import Any

import numpy as np

import fenchel

from ..race import ONE_THREAD, Figures, Row, seconds
from .grids import COPIES, Array, Grid, Phase, phases_of, split_energy, wrong_by_energy, wrong_note

GRIDS = [
    Grid({"C1": 0.6, "NC4": 0.4}, T=(220, 420), p=(5e5, 1.5e7)),
    Grid({"C1": 81, "C2": 5.7, "C3": 3.1, "NC5": 4.6, "NC7": 3.3, "NC10": 2.4}, T=(220, 480), p=(5e5, 2.5e7)),
    Grid(
        {"N2": 2, "CO2": 3, "C1": 70, "C2": 8, "C3": 5, "IC4": 2, "NC4": 3, "NC5": 2, "NC6": 2, "NC7": 3},
        T=(220, 420),
        p=(5e5, 2e7),
    ),
]
SIDE = 20
ROUNDS = 3
PATIENCE = 2  # Seconds of processor time for one of the peer's flashes.
R = 8.31446261815324
POLYNOMIAL_OVER_R = 8  # thermopack's number for that form of cp.


class Peer:
    def __init__(self, grid: Grid) -> None:
        self.z = grid.z
        self.model = model = importlib.import_module("thermopack.cubic").cubic(",".join(grid.feed), "PR")
        places = range(1, len(self.z) + 1)
        Tc, _, pc = np.transpose([model.get_critical_parameters(i) for i in places])
        masses = np.array([model.compmoleweight(i) for i in places]) / 1000
        cp = 3 + 170 * masses  # Over R, and about that of an alkane at 300 K.
        for i in places:
            model.set_ideal_cp(i, POLYNOMIAL_OVER_R, [cp[i - 1]])
        self.definition = {
            "model": "PR",
            "components": list(grid.feed),
            "Tc": Tc,
            "pc": pc,
            "omega": [model.acentric_factor(i) for i in places],
            "kij": [[model.get_kij(i, j) if i != j else 0 for j in places] for i in places],
            "molar_mass": masses,
            "cp": R * cp[:, None],
        }

    def root(self, T: float, p: float, x: Array) -> int:
        """Its flag for that of less Gibbs energy."""
        return int(min(self.model.LIQPH, self.model.VAPPH, key=lambda flag: x @ self.model.thermo(T, p, x, flag)[0]))

    def potentials(self, T: float, p: float, phase: Phase) -> Array:
        return np.asarray(np.log(phase.x) + self.model.thermo(T, p, phase.x, self.root(T, p, phase.x))[0])

    def enthalpy_and_volume(self, T: float, p: float, phases: list[Phase]) -> Array:
        """Per mole, and from its own zeros."""
        functions = self.model.enthalpy, self.model.specific_volume
        each = [[function(T, p, x, self.root(T, p, x))[0] for function in functions] for _, x, _ in phases]
        return np.asarray([phase.amount for phase in phases] @ np.reshape(each, (-1, 2)))

    def flash(self, pair: str, inputs: Array) -> Array:
        """For each row of inputs: the seconds, T, the vapour's and the liquid's amount, x and y. NaN if it died."""
        fork, width = multiprocessing.get_context("fork"), 4 + 2 * len(self.z)
        rows = np.ctypeslib.as_array(fork.RawArray("d", len(inputs) * width)).reshape(-1, width)
        while len(left := np.flatnonzero(rows[:, 0] == 0)):
            child = fork.Process(target=self._work, args=(pair, inputs[left[0] :], rows[left[0] :]))
            child.start()
            child.join()
            if rows[left[0], 0] == 0:
                raise RuntimeError("thermopack's process ended before its first flash")
        return rows

    def _work(self, pair: str, inputs: Array, rows: Array) -> None:
        for stream in 1, 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        self.model.activate()
        z, x, y = ((c_double * len(self.z))(*self.z) for _ in range(3))
        T, p, one, other, vapour, liquid = (c_double() for _ in range(6))
        split, phase = (z, byref(vapour), byref(liquid)), byref(c_int())
        calls: dict[str, tuple[Any, ...]] = {
            "p,T": (self.model.s_twophasetpflash, byref(other), byref(one), *split, phase, x, y),
            "p,h": (
                self.model.s_phflash_twophase,
                byref(T),
                byref(one),
                *split,
                x,
                y,
                byref(other),
                phase,
                byref(c_int()),
            ),
            "rho,e": (self.model.s_uvflash_twophase, byref(T), byref(p), *split, x, y, byref(other), byref(one), phase),
        }
        function, *arguments = calls[pair]
        function.argtypes = function.restype = None
        clock = min(seconds(lambda: None, time.thread_time) for _ in range(100))
        for given, row in zip(inputs, rows, strict=True):
            one.value, other.value = given
            T.value = p.value = 0  # Which is no guess.
            row[:] = np.nan
            signal.setitimer(signal.ITIMER_PROF, PATIENCE)
            start = time.thread_time()
            function(*arguments)
            row[:] = time.thread_time() - start - clock, T.value, vapour.value, liquid.value, *x, *y

    def phases(self, row: Array) -> list[Phase]:
        (vapour, liquid), (x, y) = row[2:4], row[4:].reshape(2, -1)
        if np.isnan(vapour):
            return []
        return [Phase(liquid, x), Phase(vapour, y)] if 0 < vapour < 1 else [Phase(1, self.z)]


def race(peer: Peer, pair: str, their_inputs: Array, our_inputs: list[Array]) -> tuple[Figures, Any, Array]:
    """The times for one state, and each side's answers."""
    mixture = fenchel.Mixture(peer.definition)
    state: dict[str, Any] = {key: np.tile(one, COPIES) for key, one in zip(pair.split(","), our_inputs, strict=True)}
    z = np.tile(peer.z, (COPIES * len(their_inputs), 1))
    ours = mixture.flash(z, **state, **ONE_THREAD)
    our_times, their_times = [], []
    for _ in range(ROUNDS):
        theirs = peer.flash(pair, their_inputs)
        their_times.append(np.nanmean(theirs[:, 0]))
        our_times.append(seconds(lambda: mixture.flash(z, **state, out=ours, **ONE_THREAD), time.thread_time) / len(z))
    return Figures.of(our_times, their_times), ours, theirs


def compare(grid: Grid) -> Iterator[Row]:
    peer, (p, T) = Peer(grid), grid.states(SIDE)
    states = range(len(p))

    def row(pair: str, figures: Figures, wrong: tuple[int, int]) -> Row:
        return Row(
            f"PR flashes by ({pair}), {len(peer.z)} components", "thermopack", figures, wrong_note(wrong, len(p))
        )

    def energies(splits: list[list[Phase]]) -> Array:
        return np.array([split_energy(peer.z, splits[k], partial(peer.potentials, T[k], p[k])) for k in states])

    figures, truth, theirs = race(peer, "p,T", np.c_[p, T], [p, T])
    splits = [phases_of(truth, k) for k in states]
    yield row("p,T", figures, wrong_by_energy(energies(splits), energies(list(map(peer.phases, theirs)))))

    # The other pairs ask for those equilibria again, and an answer is right if it has their temperature.
    h, v = np.transpose([peer.enthalpy_and_volume(T[k], p[k], splits[k]) for k in states])
    for pair, their_inputs in {"p,h": np.c_[p, h], "rho,e": np.c_[v, h - p * v]}.items():
        figures, ours, theirs = race(peer, pair, their_inputs, [truth[key][states] for key in pair.split(",")])
        missed = [int(np.sum(~np.isclose(found, T, rtol=1e-5, atol=0))) for found in (ours["T"][states], theirs[:, 1])]
        yield row(pair, figures, (missed[0], missed[1]))


def rows() -> Iterator[Row]:
    for grid in GRIDS:
        yield from compare(grid)
