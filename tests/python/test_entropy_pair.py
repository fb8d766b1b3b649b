"""The pair T,s and the Prandtl number, against CoolProp."""

import functools
import sys
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel

sys.path.append(str(Path(__file__).parents[1] / "sweeps"))
from coolprop_states import TrueFluid

FLUIDS = ["CO2", "water", "nitrogen", "R134a", "helium", "MM", "ammonia", "toluene"]
BACKENDS = [("cpu", 60), ("reference", 20), ("cuda", 6)]
fluids = functools.cache(fenchel.Fluid)


def random_state(name, truth, rng):
    """A phase to impose, and a state that it has."""
    limits = coolprop.AbstractState("HEOS", name)
    coldest = 1.1 * limits.Tmin()  # Above any density maximum.
    T = rng.uniform(coldest, 0.999 * truth.Tc)
    kind = rng.choice(["anywhere", "mixture", "saturated", "metastable"])
    Q = int(rng.integers(2))
    if kind == "mixture":
        return "stable", truth.two_phases(T, 10 ** rng.uniform(-3, 0))
    if kind == "saturated":
        return "stable", truth.one_phase(truth.saturation(T, Q)[1], T)
    if kind == "metastable":
        return ("liquid", "vapour")[Q], truth.one_phase(truth.saturation(T, Q)[1] * (0.997, 1.01)[Q], T)
    T = rng.uniform(coldest, min(limits.Tmax(), 2 * truth.Tc))
    limits.update(coolprop.PT_INPUTS, 10 ** rng.uniform(2, np.log10(1.2 * truth.pc)), T)
    return "stable", truth.one_phase(limits.rhomass(), T)


@pytest.mark.parametrize(("backend", "count"), BACKENDS)
@pytest.mark.parametrize("seed", range(len(FLUIDS)))
def test_random_states_come_back(seed, backend, count):
    name, rng = FLUIDS[seed], np.random.default_rng(seed)
    if backend == "cuda" and seed > 1:
        name = FLUIDS[seed % 2]  # The simulator takes seconds to find a dome.
    fluid, truth = fluids(name), TrueFluid(name)
    for _ in range(count):
        phase, state = random_state(name, truth, rng)
        got = fluid.query(s=state["s"][0], T=state["T"][0], outputs="rho,p,h", phase=phase, backend=backend)
        assert got["status"] == fenchel.Status.ok, (phase, state)
        for key in ("rho", "p", "h"):
            assert abs(got[key] - state[key][0]) < 1e-6 * truth.scale(state, key), (key, phase, state)


@pytest.mark.parametrize("backend", [backend for backend, _ in BACKENDS])
def test_cold_water_has_several_states(backend):
    def entropy(*inputs):
        return coolprop.PropsSI("S", "T", 274, *inputs, "water")

    compressed, beyond, wet = entropy("P", 2e6), entropy("P", 1e8), entropy("Q", 1e-3)
    assert beyond < entropy("Q", 0) < compressed < wet
    got = fluids("water").query(T=274, s=[compressed, beyond, wet], outputs="p,Q", backend=backend)
    assert list(got["status"]) == [fenchel.Status.ambiguous, fenchel.Status.ok, fenchel.Status.ok]
    assert 0 < got["Q"][0] < 1e-4
    assert got["p"][1] == pytest.approx(1e8, rel=1e-7)
    assert got["Q"][2] == pytest.approx(1e-3, rel=1e-7)


def test_a_perfect_gas_follows_its_closed_form(tmp_path):
    (tmp_path / "gas.toml").write_text("model = 'perfect-gas'\n[parameters]\nR = 287\ngamma = 1.4\n")
    gas = fenchel.Fluid(str(tmp_path / "gas.toml"))
    s = gas.query(p=1e5, T=300, outputs="s")["s"]
    for backend in ("cpu", "reference"):
        got = gas.query(T=300, s=s - 287 * np.array([-5, 0, 5]), outputs="p", backend=backend)
        assert got["p"] == pytest.approx(1e5 * np.exp([-5, 0, 5]), rel=1e-10)


def test_an_entropy_that_no_state_has_is_out_of_range():
    for backend in ("cpu", "reference"):
        got = fluids("CO2").query(T=[250, 400, 100], s=[-5e3, -5e3, 1e3], backend=backend)
        assert list(got["status"]) == [fenchel.Status.out_of_range] * 3


@pytest.mark.parametrize("name", ["water", "CO2", "nitrogen"])
def test_the_prandtl_number(name):
    rng = np.random.default_rng(1)
    Tc, pc = (coolprop.PropsSI(key, name) for key in ("Tcrit", "pcrit"))
    p, T = pc * rng.uniform(0.2, 3, 30), Tc * rng.uniform(0.75, 1.5, 30)
    truth = coolprop.PropsSI("Prandtl", "P", p, "T", T, name)
    assert fluids(name).query(p=p, T=T, outputs="Prandtl")["Prandtl"] == pytest.approx(truth, rel=1e-4)
    ranges = {"T": (0.75 * Tc, 1.5 * Tc), "p": (0.2 * pc, 3 * pc)}
    table = fenchel.tabulate(name, pairs=["p,T"], outputs="Pr", tol=1e-4, **ranges)
    assert table.query(p=p, T=T, outputs="Pr")["Pr"] == pytest.approx(truth, rel=2e-4)


@pytest.mark.parametrize("backend", ["cpu", "reference", "cuda"])
def test_a_table_has_the_liquid_that_contracts_on_heating_if_its_range_has_no_other(backend):
    table = fenchel.tabulate("water", pairs=["T,s"], T=(273.16, 300), p=(1e5, 1e6), tol=1e-4, backend="cpu")
    p, T = np.array([1.5e5, 5e5, 9e5]), np.array([273.5, 275, 276.5])
    got = table.query(T=T, s=coolprop.PropsSI("S", "P", p, "T", T, "water"), outputs="p", backend=backend)
    assert list(got["status"]) == [fenchel.Status.ok] * 3
    assert got["p"] == pytest.approx(p, abs=20)
