"""The status `solid`, and the states below the triple point, against CoolProp's melting lines and equations."""

import pickle
import sys
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel
from fenchel import Status

sys.path.append(str(Path(__file__).parents[1] / "sweeps"))
from coolprop_states import PURE, TrueFluid

MELTING = [name for name in PURE if coolprop.AbstractState("HEOS", name).has_melting_line()]
PAIRS = ["rho,e", "rho,T", "rho,p", "p,T", "p,h", "p,s", "h,s", "T,s", "rho,s", "rho,h", "p,e", "T,h", "T,e"]
COUNTS = {"cpu": 60, "reference": 3, "cuda": 2}


def melting_point(name, p):
    return coolprop.AbstractState("HEOS", name).melting_line(coolprop.iT, coolprop.iP, p)


def states_at(name, p, T, guess):
    """By Newton's method on CoolProp's equation, which it evaluates in the solid too."""
    truth, states = TrueFluid(name), []
    for pressure, temperature, rho in zip(p, T, guess, strict=True):
        for _ in range(12):
            reached, _, slope = truth.on_isotherm(rho, temperature)
            rho -= (reached - pressure) / slope  # noqa: PLW2901
        states.append({key: value[0] for key, value in truth.one_phase(rho, temperature).items()})
    return {key: np.array([state[key] for state in states]) for key in states[0]} | {"p": np.array(p)}


def assert_every_pair_gives(source, states, solid, backend, pairs=PAIRS, tolerance=1e-7):
    for pair in pairs:
        got = source.query(**{key: states[key] for key in pair.split(",")}, outputs="rho,T", backend=backend)
        twin = got["status"] == Status.ambiguous
        assert pair in ("rho,p", "T,s", "T,h", "T,e") or not twin.any()
        np.testing.assert_array_equal(got["status"][~twin], np.where(solid, Status.solid, Status.ok)[~twin], pair)
        for key in ("rho", "T"):
            np.testing.assert_allclose(got[key][~twin], states[key][~twin], rtol=tolerance, err_msg=pair)


@pytest.mark.parametrize("name", MELTING)
def test_the_status_changes_at_the_melting_line(name):
    fluid, random = fenchel.Fluid(name), np.random.default_rng(MELTING.index(name))
    limits = [
        coolprop.AbstractState("HEOS", name).melting_line(key, 0, 0) for key in (coolprop.iP_min, coolprop.iP_max)
    ]
    p = np.geomspace(max(1.1 * limits[0], 1e6), 0.99 * min(limits[1], fluid.range.p[1], 6e8), 30)
    side = random.choice([-1e-5, 1e-5], len(p))
    T = np.array([melting_point(name, pressure) for pressure in p]) * (1 + side)
    inside = (fluid.range.T[0] < T) | (name in ("Water", "HeavyWater"))
    got = fluid.query(p=p[inside], T=T[inside], outputs="rho", backend="cpu")
    assert inside.sum() > 3
    np.testing.assert_array_equal(got["status"], np.where(side < 0, Status.solid, Status.ok)[inside])


@pytest.mark.parametrize("backend", COUNTS)
def test_liquid_water_is_answered_to_a_kelvin_past_its_melting_line(backend):
    water, random = fenchel.Fluid("water"), np.random.default_rng(1)
    p = np.concatenate([10 ** random.uniform(3, 8, COUNTS[backend] // 2), random.uniform(1e8, 6e8, COUNTS[backend])])
    melting = np.array([melting_point("Water", pressure) for pressure in p])
    offset = random.uniform(-0.99, 2, len(p))
    states = states_at("Water", p, melting + offset, 1000 + 4e-7 * p)
    assert_every_pair_gives(water, states, offset < 0, backend)
    too_cold = water.query(p=p, T=melting - 1.01, outputs="rho", backend=backend)
    assert np.all(too_cold["status"] == Status.out_of_range)


def frost_point(name, p):
    """From Murphy and Koop (2005), equation 8, and the Antoine fit of NIST's WebBook to Giauque and Egan (1937)."""
    if name == "Water":
        return (1.814625 * np.log(p) + 6190.134) / (29.120 - np.log(p))
    return 1301.679 / (6.81228 - np.log10(p / 1e5)) + 3.494


@pytest.mark.parametrize("backend", COUNTS)
@pytest.mark.parametrize(
    ("name", "triple", "pressures"), [("Water", 273.16, (0.5, 400)), ("CO2", 216.592, (1e3, 1.5e5))]
)
def test_the_vapour_is_answered_below_the_triple_point(name, triple, pressures, backend):
    fluid, random = fenchel.Fluid(name), np.random.default_rng(2)
    p = np.exp(random.uniform(*np.log(pressures), 4 * COUNTS[backend]))
    frost = frost_point(name, p)
    T = np.clip(frost + random.uniform(-28, 20, len(p)), 0.8 * triple, triple - 2)
    p, T, frost = (values[abs(T - frost) > 0.5] for values in (p, T, frost))
    states = states_at(name, p, T, p / (fluid.gas_constant * T))
    assert_every_pair_gives(fluid, states, frost > T, backend, [pair for pair in PAIRS if pair not in ("T,h", "T,e")])
    assert fluid.query(p=p[:1], T=0.799 * triple, backend=backend)["status"][0] == Status.out_of_range


def test_zero_celsius_works():
    table = fenchel.tabulate("water", pairs=["p,T"], tol=1e-3, backend="cpu")
    for source in (table, table.fluid):
        assert list(source.query(p=[1e5, 2e5], T=273.15)["status"]) == [Status.solid, Status.ok]
        assert list(source.query(T=[273.15, 273.16], Q=0.5)["status"]) == [Status.solid, Status.ok]
    assert fenchel.Fluid("water", reference="IIR").query(T=273.15, Q=0)["h"] == pytest.approx(2e5)


@pytest.mark.parametrize("backend", COUNTS)
@pytest.mark.parametrize("seed", range(4))
def test_a_table_has_the_statuses_of_its_fluid(seed, backend):
    random = np.random.default_rng([seed, len(backend)])
    name, T, p = [
        ("CO2", (217, 300), (1e5, 2e8)),
        ("water", (255, 300), (10, 4e8)),
        ("CO2", (180, 230), (1e4, 1e6)),
        ("water", (220, 280), (0.1, 15)),
    ][seed]
    pair = str(random.choice(["rho,e", "p,h", "p,T", "rho,T", "p,s", "rho,h"]))
    options = {"tol": 1e-5, "consistent": bool(random.random() < 0.25), "backend": "cpu"}
    table = pickle.loads(pickle.dumps(fenchel.tabulate(name, pairs=[pair], T=T, p=p, **options)))
    count = 20 * COUNTS[backend]
    drawn = {"p": np.exp(random.uniform(*np.log(p), count)), "T": random.uniform(T[0], (T[0] + T[1]) / 2, count)}
    exact = table.fluid.query(**drawn, backend="cpu", outputs="rho,e,h,s") | drawn
    outputs = ["rho", f"drho_d{pair.replace(',', '_')}"] if random.random() < 0.5 and "rho" not in pair else ["rho"]
    got = table.query(**{key: exact[key] for key in pair.split(",")}, outputs=outputs, backend=backend)
    assert set(exact["status"]) == {Status.ok, Status.solid}
    np.testing.assert_array_equal(got["status"], exact["status"])
    np.testing.assert_allclose(got["rho"], exact["rho"], rtol=3e-5)


def test_helium_ends_at_half_its_melting_temperature():
    table = fenchel.tabulate("helium", pairs=["p,T", "p,e"], tol=1e-3, backend="cpu")
    T = melting_point("Helium", 8e7) * np.array([0.49, 0.51, 1.01])
    for source in (table, table.fluid):
        assert list(source.query(p=8e7, T=T)["status"]) == [Status.out_of_range, Status.solid, Status.ok]
        with pytest.warns(fenchel.RangeNotice, match="deep in the solid"):
            source.query(p=8e7, T=T[0])
    assert table.query(p=8e7, T=T[0], clamp=True)["status"] == Status.clamped


def test_helium_is_exported_up_to_where_it_ends(tmp_path):
    path = tmp_path / "helium.csv"
    for limits in ({}, {"p": (1e5, 9e7)}):
        fenchel.export("helium", path, "csv", tol=0.1, **limits)
        assert np.isfinite(np.genfromtxt(path, delimiter=",", names=True)["rho"]).all()


def test_deuterium_boils_at_its_triple_point():
    assert fenchel.Fluid("deuterium").query(T=18.8, Q=0.5)["status"] == Status.ok
