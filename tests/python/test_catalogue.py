"""Every built-in fluid, against CoolProp. FENCHEL_SWEEP=all takes fifty times as many states."""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel

ROOT = Path(__file__).resolve().parents[2]
COUNT = 600 if os.environ.get("FENCHEL_SWEEP") == "all" else 12
NAMES = sorted(coolprop.get_global_param_string("FluidsList").split(","))
PURE = [name for name in NAMES if coolprop.get_fluid_param_string(name, "pure") == "true"]
TRANSPORT = {"mu": "viscosity", "lambda": "conductivity"}


def file_of(name):
    return json.loads(coolprop.get_fluid_param_string(name, "JSON"))[0]


def states_of(fluid, name, methods, lowest=1e-3):
    """p, T and what the methods give, at random stable states from `lowest` to 3 times the critical pressure."""
    state, random, rows = coolprop.AbstractState("HEOS", name), np.random.default_rng(0), []
    hottest = min(state.Tmax(), 2 * state.T_critical())
    for _ in range(COUNT):
        p = min(state.p_critical() * lowest * (3 / lowest) ** random.random(), 0.99 * state.pmax())
        T = random.uniform(max(fluid.range.T[0], 0.5 * state.T_critical()), hottest)
        try:
            state.update(coolprop.PT_INPUTS, p, T)
            state.update(coolprop.DmassT_INPUTS, state.rhomass(), T)
            rows.append([state.p(), T, *(getattr(state, method)() for method in methods)])
        except ValueError:  # A solid, or a gas with no conformal state.
            continue
    assert len(rows) >= COUNT // 3
    return np.transpose([row for row in rows if np.isfinite(row).all()])  # Helium's conductivity has a hole.


@pytest.mark.parametrize("name", PURE)
def test_the_dome_is_coolprops(name):
    fluid, state = fenchel.Fluid(name), coolprop.AbstractState("HEOS", name)
    assert abs(fluid.critical_point(backend="cpu").T / state.T_critical() - 1) < 1e-6
    T = np.linspace(fluid.range.T[0], min(0.999 * state.T_critical(), fluid.range.T[1]), COUNT)
    liquid, vapour = (coolprop.PropsSI("D", "T", T, "Q", Q, name) for Q in (0, 1))
    # CoolProp's fitted pressures are off by 1e-7 Pa, and its cold vapour of propylene glycol is not in equilibrium with
    # the liquid. So the vapour is first brought to the liquid's g, as an ideal gas, and then asked for its pressure.
    for _ in range(2):
        g_liquid, g_vapour = (coolprop.PropsSI("G", "T|gas", T, "D", rho, name) for rho in (liquid, vapour))
        vapour *= np.exp((g_liquid - g_vapour) / (fluid.gas_constant * T))
    p = coolprop.PropsSI("P", "T|gas", T, "D", vapour, name)
    for Q, rho in enumerate((liquid, vapour)):
        got = fluid.query(T=T, Q=Q, outputs="p,rho", backend="cpu")
        np.testing.assert_allclose([got["p"], got["rho"]], [p, rho], rtol=1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_single_phases_and_names_are_coolprops(name):
    fluid = fenchel.Fluid(name)
    assert {fenchel.Fluid(alias).name for alias in file_of(name)["INFO"]["ALIASES"]} <= {fluid.name}
    p, T, rho, h, s, c = states_of(fluid, name, ["rhomass", "hmass", "smass", "speed_sound"])
    got, R = fluid.query(p=p, T=T, outputs="rho,h,s,c", backend="cpu"), fluid.gas_constant
    errors = [got["rho"] / rho - 1, (got["h"] - h) / (R * T), (got["s"] - s) / R, got["c"] / c - 1]
    assert np.max(np.abs(errors)) < 1e-8


def transport_of(fluid, key, rho, T):
    with warnings.catch_warnings(action="ignore", category=fenchel.Notice):
        return fluid.query(rho=rho, T=T, outputs=key, backend="cpu")[key]


@pytest.mark.parametrize("name", NAMES)
def test_transport_is_coolprops_or_is_called_an_estimate(name):
    fluid, models = fenchel.Fluid(name), file_of(name).get("TRANSPORT", {})
    for key, method in TRANSPORT.items():
        model = json.dumps(models.get(method, {"type": "Chung"}))
        assert bool(fluid.notices(key)) == ('"type": "Chung"' in model), key
        if method not in models:
            continue
        _, T, rho, expected = states_of(fluid, name, ["rhomass", method])
        errors = np.abs(transport_of(fluid, key, rho, T) / expected - 1)
        # docs/reference/transport.md explains the two departures. CoolProp's Boltzmann constant is 1.4e-7 lower.
        allowed = np.full(len(T), 1e-3 if (name, key) == ("Methane", "lambda") else 3e-7)
        if "[reference]" in fluid.definition_text:
            gas = rho < 0.3 * fluid.critical_point(backend="cpu").rho
            allowed[gas] = np.inf
            assert np.median(errors) < 3e-7
        assert np.all(errors < allowed), key


def test_a_conformal_state_at_millions_of_kelvin_is_not_taken():
    rho = np.linspace(30, 100, 50)
    assert np.all(np.abs(transport_of(fenchel.Fluid("R14"), "lambda", rho, 623) / 0.0433 - 1) < 0.02)


@pytest.mark.parametrize("name", ["Krypton", "R32", "R22", "Isopentane", "Helium", "Methane", "n-Pentane"])
def test_transport_has_a_limit_in_the_dilute_gas(name):
    for key in TRANSPORT:
        values = transport_of(fenchel.Fluid(name), key, np.geomspace(1e-5, 1e-15, 11), 400)
        np.testing.assert_allclose(values, values[-1], rtol=1e-5, equal_nan=False)


@pytest.mark.parametrize("name", ["R32", "Ammonia", "Methanol", "Air", "R404A", "R407C", "R410A", "R507A"])
def test_a_coolprop_file_brings_its_own_correlations(name, tmp_path):
    file, path = file_of(name), tmp_path / "fluid.json"
    path.write_text(json.dumps(file))
    fluid = fenchel.Fluid(path)
    _, T, rho, mu, conductivity = states_of(fluid, name, ["rhomass", *TRANSPORT.values()], lowest=1)
    assert not fluid.notices("Pr")
    np.testing.assert_allclose(transport_of(fluid, "mu", rho, T), mu, rtol=3e-7)
    np.testing.assert_allclose(transport_of(fluid, "lambda", rho, T), conductivity, rtol=3e-7)

    file["TRANSPORT"]["conductivity"] = {"hardcoded": "of a later version"}
    path.write_text(json.dumps(file))
    assert not fenchel.Fluid(path).notices("mu")
    assert "estimate" in fenchel.Fluid(path).notices("lambda")[0]


@pytest.mark.parametrize(("name", "p"), [("hydrogen", 9e7), ("helium", 9.9e7), ("nitrogen", 1e5)])
def test_a_default_table_holds_everyday_states(name, p):
    table = fenchel.tabulate(name, pairs=[("p", "T"), ("rho", "e")], tol=1e-3, backend="cpu")
    got = table.query(p=p, T=490, outputs="rho", backend="cpu")["rho"]
    assert got == pytest.approx(coolprop.PropsSI("D", "P", p, "T", 490, name), rel=3e-3)


@pytest.mark.parametrize("script", ["make_fluids.py", "make_blends.py"])
def test_the_files_are_what_the_script_makes(script):
    subprocess.run([sys.executable, "-B", ROOT / "tools" / script, "--check"], check=True)


def test_a_table_follows_the_steps_of_corresponding_states():
    table = fenchel.tabulate("R32", pairs=["p,T"], outputs="lambda", T=(165, 180), p=(200, 600))
    random = np.random.default_rng(0)
    p, T = random.uniform(200, 600, 5000), random.uniform(165, 180, 5000)
    got = table.query(p=p, T=T, outputs="lambda")["lambda"]
    exact = table.fluid.query(p=p, T=T, outputs="lambda")["lambda"]
    # Right beside a step, the last digits of a state decide which of several conformal states is found.
    for i in np.flatnonzero(~(abs(got / exact - 1) < 3e-6)):
        candidates = table.fluid.query(p=p[i] * (1 + 1e-14 * np.arange(100)), T=T[i], outputs="lambda")["lambda"]
        assert np.min(abs(got[i] / candidates - 1)) < 3e-6
