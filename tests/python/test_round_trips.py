"""States of CoolProp's come back by the pairs that have no T or p to lead the way, or that several states may fit."""

import sys
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel

sys.path.append(str(Path(__file__).parents[1] / "sweeps"))
from coolprop_states import PURE, TrueFluid

SCANNED = ["T,h", "T,e", "rho,Q", "h,Q", "s,Q"]
PAIRS = ["T,s", "rho,s", "rho,h", "p,e", *SCANNED]


def states_about_the_dome(truth, rng, count):
    """Mixtures, and the liquid and the vapour beside them."""
    coldest = max(1.05 * truth.raw.Tmin(), 0.5 * truth.Tc)
    for T in rng.uniform(coldest, min(0.99 * truth.Tc, truth.raw.Tmax()), count):
        yield truth.two_phases(T, 10 ** rng.uniform(-3, 0))
        yield truth.one_phase(truth.saturation(T, 0)[1] * (1 + 10 ** rng.uniform(-6, -3.5)), T)
        yield truth.one_phase(truth.saturation(T, 1)[1] * (1 - 10 ** rng.uniform(-6, -0.1)), T)


def agree(truth, one, other, keys):
    return all(abs(one[key][0] - other[key][0]) <= 1e-6 * truth.scale(other, key) for key in keys)


def check_round_trips(name, backend, count):
    fluid, truth = fenchel.Fluid(name), TrueFluid(name)
    drawn = list(states_about_the_dome(truth, np.random.default_rng(PURE.index(name)), count))
    for pair in PAIRS:
        keys = pair.split(",")
        states = [state for state in drawn if "Q" not in keys or not np.isnan(state["Q"][0])]
        inputs = {key: [state[key][0] for state in states] for key in keys}
        got = fluid.query(**inputs, outputs="rho,T,Q", backend=backend)
        for state, rho, T, Q, status in zip(states, got["rho"], got["T"], got["Q"], got["status"], strict=True):
            place = pair, state["rho"][0], state["T"][0], fenchel.Status(status)
            assert status in (fenchel.Status.ok, fenchel.Status.ambiguous), place
            found = truth.one_phase(rho, T) if np.isnan(Q) else truth.two_phases(T, Q)
            assert agree(truth, found, state, keys), place
            if not agree(truth, found, state, ["rho", "T"]):
                assert status == fenchel.Status.ambiguous, place
                assert pair not in SCANNED or found["p"][0] <= state["p"][0], place


@pytest.mark.parametrize("name", PURE)
def test_every_fluid(name):
    check_round_trips(name, "cpu", 4)


@pytest.mark.parametrize("backend", ["reference", "cuda"])
@pytest.mark.parametrize("name", ["CarbonDioxide", "MM"])
def test_every_backend(name, backend):
    check_round_trips(name, backend, 2)


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_saturated_steam_has_one_enthalpy_at_two_temperatures(backend):
    h = coolprop.PropsSI("H", "T", [450, 560, 645], "Q", 1, "water")
    got = fenchel.Fluid("water").query(h=[*h, 2.81e6], Q=1, outputs="T", backend=backend)
    assert [fenchel.Status(status).name for status in got["status"]] == ["ambiguous", "ambiguous", "ok", "out_of_range"]
    assert got["T"][[0, 2]] == pytest.approx([450, 645], rel=1e-8)
    assert got["T"][1] < 500
    assert coolprop.PropsSI("H", "T", got["T"][1], "Q", 1, "water") == pytest.approx(h[1], rel=1e-9)


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_the_energy_of_a_perfect_gas_does_not_fix_its_density(tmp_path, backend):
    (tmp_path / "gas.toml").write_text("model = 'perfect-gas'\n[parameters]\nR = 287\ngamma = 1.4\n")
    gas = fenchel.Fluid(str(tmp_path / "gas.toml"))
    state = gas.query(p=1e5, T=300.0, outputs="e,h")
    for key in "eh":
        got = gas.query(T=300.0, **{key: state[key] + np.array([0, 1e3])}, backend=backend)
        assert list(got["status"]) == [fenchel.Status.ambiguous, fenchel.Status.out_of_range]


@pytest.mark.parametrize("pair", SCANNED)
def test_tables_refuse_a_plane_that_folds(pair):
    with pytest.raises(fenchel.InputError, match="query the fluid itself"):
        fenchel.tabulate("CO2", pairs=[pair])
