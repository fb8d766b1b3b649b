"""Tables and exact solves beside CoolProp, on one thread.

    PYTHONPATH=build/python build/venv/bin/python bench/table/against_coolprop.py

Each benchmark runs the peer and fenchel in turn on the same states, checks that they agree, and reports their
processor times per state and the ratio. Google Benchmark's own flags apply, such as --benchmark_filter=CO2.
"""

import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import CoolProp.CoolProp as coolprop
import google_benchmark as benchmark
import numpy as np

import fenchel

COUNT = 200_000
ROUNDS = 5
ONE_THREAD: dict[str, Any] = {"backend": "cpu", "threads": 1}
PAIRS = ["rho,e", "rho,p", "p,T", "p,h", "p,s", "h,s"]

Work = Callable[[], object]
States = dict[str, Any]


def seconds(work: Work) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def race(state: Any, peer: Work, ours: Work, count: int) -> None:
    times = []
    while state:
        times.append((seconds(peer), seconds(ours)))
    peer_ns, our_ns = 1e9 * np.median(times, axis=0) / count
    state.counters["peer_ns"], state.counters["fenchel_ns"], state.counters["ratio"] = peer_ns, our_ns, peer_ns / our_ns


@cache
def table_of(name: str, pair: str) -> fenchel.Table:
    return fenchel.tabulate(name, pairs=[pair], backend="cpu")


@cache
def bicubic_of(name: str) -> tuple[Any, float]:
    """CoolProp's tables, built afresh, and the time that took."""
    with tempfile.TemporaryDirectory() as folder:
        coolprop.set_config_string(coolprop.ALTERNATIVE_TABLES_DIRECTORY, folder + "/")
        start = time.process_time()
        return coolprop.AbstractState("BICUBIC&HEOS", name), time.process_time() - start


@cache
def states_of(name: str, region: str) -> States:
    """Random states: "single" over the default range from 0.1 pc, "edge" within 1 K of saturation, or "dome"."""
    fluid, random = fenchel.Fluid(name), np.random.default_rng(1)
    critical = fluid.critical_point(backend="cpu")
    assert critical is not None
    lowest, outputs = fluid.range.T[0] + 1, ["p", "T", "rho", "e", "h", "s", "c"]
    if region == "single":
        p, T = critical.p * 10 ** random.uniform(-1, 1, COUNT), random.uniform(1.15 * lowest, 2 * critical.T, COUNT)
        return fluid.query(p=p, T=T, outputs=outputs)
    T = random.uniform(lowest, 0.98 * critical.T, COUNT)
    wet = fluid.query(T=T, Q=random.random(COUNT), outputs=outputs)
    return wet if region == "dome" else fluid.query(p=wet["p"], T=T + random.uniform(-1, 1, COUNT), outputs=outputs)


def query(source: fenchel.Source, pair: str, states: States, outputs: list[str], count: int = COUNT) -> Work:
    inputs = {key: states[key][:count] for key in pair.split(",")}
    out = {key: np.empty(count) for key in outputs if key not in inputs}
    return partial(source.query, **inputs, out=out, **ONE_THREAD)


def lookups(state: Any, name: str) -> None:
    """(p,h) to four outputs, against BICUBIC's batched fast_evaluate."""
    states, values, status = states_of(name, "single"), np.empty((COUNT, 4)), np.empty(COUNT, np.int32)
    keys = np.array([coolprop.iT, coolprop.iDmolar, coolprop.iSmolar, coolprop.iUmolar], np.int32)
    bicubic = bicubic_of(name)[0]
    molar_h = states["h"] * bicubic.molar_mass()
    peer = partial(bicubic.fast_evaluate, coolprop.HmolarP_INPUTS, molar_h, states["p"], keys, values, status)
    ours: Any = query(table_of(name, "p,h"), "p,h", states, ["T", "rho", "s", "e"])
    peer()
    assert np.mean(status == 0) > 0.98 and np.nanmedian(abs(values[:, 0] / ours()["T"] - 1)) < 1e-5
    race(state, peer, ours, COUNT)


def building(state: Any, name: str) -> None:
    """The default table, against BICUBIC's build, which is timed once."""
    times = []
    while state:
        times.append(seconds(partial(fenchel.tabulate, name, **ONE_THREAD)))
    state.counters["peer_s"], state.counters["fenchel_s"] = bicubic_of(name)[1], np.median(times)
    state.counters["ratio"] = bicubic_of(name)[1] / np.median(times)


def exact(state: Any, name: str) -> None:
    """(rho,T) to p and c, against HEOS with its phase imposed. Python's own time for the calls is taken off."""
    count, states = COUNT // 10, states_of(name, "single")
    heos: Any = coolprop.AbstractState("HEOS", name)
    pairs = np.column_stack([states["rho"], states["T"]])[:count].tolist()
    heos.specify_phase(coolprop.iphase_gas)

    def peer() -> list[Any]:
        return [(heos.update(coolprop.DmassT_INPUTS, rho, T), heos.p(), heos.speed_sound()) for rho, T in pairs]

    def overhead() -> list[Any]:
        return [(heos.specify_phase(coolprop.iphase_gas), heos.T(), heos.T()) for _rho, _T in pairs]

    ours: Any = query(fenchel.Fluid(name), "rho,T", states, ["p", "c"], count)
    assert np.allclose([row[2] for row in peer()], ours()["c"], rtol=1e-9)
    race(state, peer, ours, count)
    peer_ns = state.counters["peer_ns"].value - 1e9 * min(seconds(overhead) for _ in range(ROUNDS)) / count
    state.counters["peer_ns"], state.counters["ratio"] = peer_ns, peer_ns / state.counters["fenchel_ns"].value


def against_solving(state: Any, name: str, pair: str, region: str) -> None:
    """Lookups, against fenchel's own exact solve."""
    count, states, outputs = COUNT // 10, states_of(name, region), ["p", "T", "rho", "c"]
    sources = (table_of(name, pair).fluid, table_of(name, pair))
    peer, ours = (query(source, pair, states, outputs, count) for source in sources)
    ours(), peer()
    race(state, peer, ours, count)


def add(label: str, function: Callable[..., None], *arguments: str, rounds: int = ROUNDS) -> None:
    timed = benchmark.option.iterations(rounds)(lambda state: function(state, *arguments))
    benchmark.register(timed, name="/".join([label, *arguments]))  # type: ignore[no-untyped-call]


if __name__ == "__main__":
    for fluid_name in ("CO2", "water"):
        add("lookups", lookups, fluid_name)
        add("building", building, fluid_name, rounds=2)
        add("exact", exact, fluid_name)
    for input_pair in PAIRS:
        for kind in ("single", "edge", "dome")[: 2 if input_pair == "p,T" else 3]:
            add("against_solving", against_solving, "CO2", input_pair, kind, rounds=3)
    benchmark.main()
