"""Mixture.flash and Mixture.fugacity under an equation of state, with models and options drawn at random."""

import pickle

import numpy as np
import pandas as pd
import pint
import pytest
import thermo
import xarray as xr

import fenchel
from fenchel import InputError

R = 8.31446261815324
PEERS = {"PR": thermo.PRMIX, "PR78": thermo.PR78MIX, "SRK": thermo.SRKMIX}
PAIRS = [("p", "T"), ("p", "h"), ("p", "s"), ("rho", "T"), ("rho", "e")]
GAS = {"model": "PR", "components": ["methane", "propane"], "kij": 0.02}


def draw_definition(draw):
    """A series like that of the alkanes, from methane to about dodecane."""
    n = draw.integers(2, 8)
    size = np.sort(np.r_[0, draw.uniform(0.2, 1, n - 1)])
    kij = np.triu(draw.uniform(0, 0.05, (n, n)), 1)
    return {
        "model": str(draw.choice(list(PEERS))),
        "components": [f"C{i}" for i in range(n)],
        "Tc": 190 + 470 * size,
        "pc": 4.6e6 - 2.8e6 * size,
        "omega": 0.01 + 0.56 * size**2,
        "molar_mass": 0.016 + 0.15 * size**2,
        "kij": kij + kij.T,
        "cp": 35 + 240 * size[:, None] ** 2,
    }


def draw_states(draw, definition, count):
    z = draw.dirichlet(np.ones(len(definition["Tc"])), count)
    return z, draw.uniform(280, 560, count), 10 ** draw.uniform(5, 7.2, count)


def peer(definition, x, T, p):
    constants = {f"{key}s": definition[key].tolist() for key in ("Tc", "omega", "kij")}
    return PEERS[definition["model"]](**constants, Pcs=definition["pc"].tolist(), zs=x.tolist(), T=T, P=p)


def root(state, phase):
    """thermo's letter for a root."""
    roots = [side for side in "lg" if hasattr(state, f"Z_{side}")]
    if phase == "stable":
        return min(roots, key=lambda side: getattr(state, f"G_dep_{side}"))
    return roots[0] if phase == "liquid" else roots[-1]


@pytest.mark.parametrize("seed", range(8))
def test_ln_phi_is_that_of_thermo(seed):
    draw = np.random.default_rng(seed)
    definition, phase = draw_definition(draw), ["stable", "liquid", "vapour"][seed % 3]
    x, T, p = draw_states(draw, definition, 20)
    got = fenchel.Mixture(definition).fugacity(3 * x, T, p=p, phase=phase)
    for k in range(len(x)):
        want = peer(definition, x[k], T[k], p[k])
        side = root(want, phase)
        np.testing.assert_allclose(got["ln_phi"][k], getattr(want, f"lnphis_{side}"), rtol=0, atol=1e-10)
        assert got["Z"][k] == pytest.approx(getattr(want, f"Z_{side}"), rel=1e-10)
        assert got["density"][k] == pytest.approx(x[k] @ definition["molar_mass"] / getattr(want, f"V_{side}"), 1e-10)


def test_a_volume_shift_moves_ln_phi_and_the_volume_as_peneloux_has_it():
    c, x, T, p = np.array([-4e-6, 5e-6]), np.array([0.2, 0.8]), 250, 6e6
    plain, shifted = (fenchel.Mixture(GAS | more).fugacity(x, T, p=p) for more in ({}, {"volume_shift": c}))
    np.testing.assert_allclose(shifted["ln_phi"], plain["ln_phi"] - c * p / (R * T), rtol=0, atol=1e-13)
    assert shifted["Z"] == pytest.approx(plain["Z"] - x @ c * p / (R * T), rel=1e-13)
    assert shifted["density"] * shifted["Z"] == pytest.approx(plain["density"] * plain["Z"], rel=1e-13)


def per_mole_by_thermo(definition, x, T, p):
    """A phase's potentials, Z, h and s, of which the last two count from the ideal gases at 298.15 K and 1 bar."""
    state = peer(definition, x, T, p)
    ln_phi, Z, h, s = (getattr(state, f"{key}_{root(state, 'stable')}") for key in ("lnphis", "Z", "H_dep", "S_dep"))
    cp = x @ definition["cp"][:, 0]
    ideal_s = cp * np.log(T / 298.15) - R * np.log(p / 1e5) - R * x @ np.log(x)
    return np.log(x) + ln_phi, Z, h + cp * (T - 298.15), s + ideal_s


@pytest.mark.parametrize("seed", range(6))
def test_every_result_is_what_thermo_makes_of_the_phases(seed):
    draw = np.random.default_rng(seed)
    definition = draw_definition(draw)
    z, T, p = draw_states(draw, definition, 12)
    z[:] = z[0]  # So that the zeros of h and s are the same for all.
    got = fenchel.Mixture(definition).flash(7 * z, T=T, p=p, backend=["cpu", "reference"][seed % 2])
    assert got["x"].shape == (12, min(len(z[0]) + 1, 4), len(z[0]))
    assert not got["status"].any() and got["phases"].max() > 1 and (got["margin"] > -1e-9).all()
    mass, offsets = z[0] @ definition["molar_mass"], []
    for k, count in enumerate(got["phases"]):
        amount, x = got["amount"][k, :count], got["x"][k, :count]
        mu, Z, h, s = map(np.array, zip(*(per_mole_by_thermo(definition, one, T[k], p[k]) for one in x), strict=True))
        volumes = Z * R * T[k] / p[k]
        np.testing.assert_allclose(amount @ x, z[k], rtol=1e-10)
        assert np.ptp(mu, axis=0).max() < 1e-8 and got["G"][k] == pytest.approx(mu[0] @ z[k], abs=1e-8)
        np.testing.assert_allclose(got["Z"][k, :count], Z, rtol=1e-9)
        np.testing.assert_allclose(got["density"][k, :count], x @ definition["molar_mass"] / volumes, rtol=1e-9)
        assert (np.diff(got["density"][k, :count]) < 0).all() and np.isnan(got["density"][k, count:]).all()
        assert got["kind"][k, :count].all() and not got["kind"][k, count:].any()
        assert (got["kind"][k, : count - 1] == 1).all() and (Z[-1] < 0.8 or got["kind"][k, count - 1] == 2)
        assert got["rho"][k] == pytest.approx(mass / (amount @ volumes), rel=1e-9)
        offsets.append([(got["h"][k] * mass - amount @ h) / (R * 300), (got["s"][k] * mass - amount @ s) / R])
    assert np.ptp(offsets, axis=0).max() < 1e-8
    np.testing.assert_allclose(got["h"] - got["e"], p / got["rho"], rtol=1e-9)
    np.testing.assert_allclose([got["T"], got["p"]], [T, p], rtol=1e-14)


@pytest.mark.parametrize("seed", range(10))
def test_each_pair_finds_the_state_again_with_any_start(seed):
    draw = np.random.default_rng(seed)
    definition = draw_definition(draw)
    mixture = pickle.loads(pickle.dumps(fenchel.Mixture(definition)))
    z, T, p = draw_states(draw, definition, 9)
    want = mixture.flash(z, T=T, p=p, backend="cpu")
    options = {key: want[key] for key in PAIRS[seed % 5]} | {"backend": draw.choice(["cpu", "cpu", "reference"])}
    near, far = mixture.flash(z, T=T + 1, p=p, backend="cpu"), mixture.flash(z[::-1], T=T[::-1], p=p, backend="cpu")
    for more in {}, {"start": far}, {"start": near, "out": near}:
        got = mixture.flash(z, **options, **more)
        assert not got["status"].any() and (got["phases"] == want["phases"]).all()
        for key in "T", "p", "rho", "c":
            np.testing.assert_allclose(got[key], want[key], rtol=1e-6, equal_nan=False)
        np.testing.assert_allclose(got["x"], want["x"], atol=1e-6)
    assert got["x"] is near["x"]


def test_the_sound_speed_is_the_slope_of_the_isentrope():
    mixture, p = fenchel.Mixture(GAS), np.array([2e5, 3e6, 1.5e7])
    state = mixture.flash([1, 1], T=280, p=p, backend="cpu")
    assert state["phases"].tolist() == [1, 2, 1]
    low, high = (mixture.flash([1, 1], p=p * factor, s=state["s"], backend="cpu")["rho"] for factor in (0.9999, 1.0001))
    np.testing.assert_allclose(state["c"] ** 2, 2e-4 * p / (high - low), rtol=1e-5)


def test_a_state_comes_with_units_with_labels_or_in_columns():
    mixture, quantity = fenchel.Mixture(GAS | {"T": 280}), pint.get_application_registry().Quantity
    want = mixture.flash([1, 1], T=280, p=[2e5, 3e6])
    table = pd.DataFrame({"methane": 1, "propane": 1, "p [bar]": [2, 30], "h [kJ/kg]": want["h"] / 1e3}, list("ab"))
    by_columns = mixture.flash(table)
    assert by_columns["amount"].loc["b", "phase 1"] == pytest.approx(want["amount"][1, 1])
    grid = mixture.flash([1, 1], T=xr.DataArray([280, 300], dims="T"), p=xr.DataArray([2e5, 3e6], dims="p"))
    assert grid["x"].dims == ("p", "T", "phase", "component")
    for rho in by_columns["rho"], mixture.flash([1, 1], p=quantity([2, 30], "bar"))["rho"], grid["rho"][:, 0]:
        np.testing.assert_allclose(rho, want["rho"], rtol=1e-8)
    one = mixture.flash({"methane": 1, "propane": 1, "pressure": 3e6})
    assert (one["phases"], one["status"], one["T"]) == (2, fenchel.Status.ok, 280)
    assert mixture.flash({"methane": 1, "propane": 1, "pressure": 3e6}, start=one)["rho"] == pytest.approx(one["rho"])


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_a_bad_state_gets_a_status(backend):
    mixture = fenchel.Mixture(GAS)
    got = mixture.flash([1, 1], p=[1e5, -1, np.nan, 1e5], T=[300, 300, 300, 0], backend=backend)
    assert got["status"].tolist() == [0, 2, 2, 2] and not got["phases"][1:].any() and not got["kind"][1:].any()
    assert all(np.isnan(got[key][1:]).all() for key in ("Z", "density", "T", "p", "rho", "e", "h", "s", "c"))
    assert mixture.flash([1, 1], p=np.nan, T=300, backend=backend)["status"] == fenchel.Status.bad_input
    assert mixture.flash([1, 1], p=1e5, h=1e30, backend=backend)["status"] == fenchel.Status.out_of_range
    assert mixture.flash(np.empty((0, 2)), p=1e5, h=0, backend=backend)["x"].shape == (0, 3, 2)


def test_misuse_is_named():
    gas, z = fenchel.Mixture(GAS), [1, 1]
    liquids = fenchel.Mixture({"model": "NRTL", "components": ["a", "b"], "tau": [[0, 2], [2, 0]], "alpha": 0.2})
    constants = {"Tc": [190, 370], "pc": [4.6e6, 4.2e6], "omega": [0, 0.15], "molar_mass": [0.016, 0.044]}
    without_cp = fenchel.Mixture(GAS | constants | {"components": ["methane", "heavy"]})
    earlier = gas.flash(z, T=300, p=[1e5, 2e5])
    for call, message in [
        (lambda: gas.flash(z, T=300), "p is missing"),
        (lambda: gas.flash(z, e=0), "rho is missing"),
        (lambda: gas.flash(z, p=1e5), "give T"),
        (lambda: gas.flash(z, T=300, h=0), "not T,h"),
        (lambda: gas.flash(z, T=300, p=1e5, h=0), "not p,T,h"),
        (lambda: gas.flash(z, T=[300, 310], p=[1e5, 2e5, 3e5]), "do not broadcast"),
        (lambda: gas.flash(z, T=300, p=1e5, start=earlier), r"start\['phases'\] must be int32 of shape \(\)"),
        (lambda: gas.flash(z, T=300, p=1e5, start=liquids.flash(z)), "start must be the result"),
        (lambda: gas.activity(z, 300), "no activities"),
        (lambda: gas.fugacity(z, 300), "needs p"),
        (lambda: gas.fugacity(z, 300, p=-1), "p = -1"),
        (lambda: gas.fugacity(z, 300, p=1e5, phase="solid"), "solid"),
        (lambda: without_cp.flash(z, p=1e5, s=0), "no cp for heavy"),
        (lambda: liquids.flash(z, p=1e5, h=0), "activity model"),
        (lambda: liquids.flash(z, start=earlier), "no start"),
        (lambda: liquids.fugacity(z, 300, p=1e5), "activity model"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    with pytest.warns(UserWarning, match="°C"):
        gas.fugacity(z, 25, p=1e5)
