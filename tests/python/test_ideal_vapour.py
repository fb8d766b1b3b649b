import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import fenchel

sys.path.insert(0, str(Path(__file__).parents[1] / "sweeps"))
import vapours

# log10(p/Pa) in K.
WATER, ETHANOL, BENZENE = (10.11564, 1687.537, -42.98), (10.33675, 1648.22, -42.232), (8.98523, 1184.24, -55.578)
IDEAL = dict(model="NRTL", tau=np.zeros((2, 2)), alpha=0.3)


def assert_like_thermo(system, z, T, p, kinds):
    ours = vapours.phases_of(system.mixture.flash(z, T=T, p=p))
    assert "".join("V" if vapour else "L" for vapour, _, _ in ours) == kinds
    assert vapours.difference(ours, system.flash_by_peer(z, T, p)) < 1e-9


def test_ethanol_and_water_boil_as_in_thermo_on_both_sides_of_their_azeotrope():
    system = vapours.System(vapours.dortmund([vapours.MOLECULES[1], vapours.MOLECULES[0]]), [ETHANOL, WATER])
    T = 351.3

    def partial_pressures(ethanol):
        x = np.array([ethanol, 1 - ethanol])
        return x * system.excess.to_T_xs(T, x.tolist()).gammas() * system.p_sat(T)

    azeotrope = brentq(lambda x: partial_pressures(x)[0] / partial_pressures(x).sum() - x, 0.5, 0.99, xtol=1e-14)
    highest = partial_pressures(azeotrope).sum()
    either_side = system.mixture.flash([azeotrope, 1 - azeotrope], T=T, p=highest * np.array([1 + 1e-10, 1 - 1e-10]))
    assert either_side["kind"].tolist() == [[1, 0, 0], [2, 0, 0]]

    for x in (0.05, 0.4, 0.8, 0.97):
        p = partial_pressures(x).sum()
        y = partial_pressures(x)[0] / p
        assert (y > x) == (x < azeotrope)
        assert_like_thermo(system, [(x + y) / 2, 1 - (x + y) / 2], T, p, "LV")


@pytest.mark.parametrize(("T", "kinds"), [(335.0, "LL"), (338.4, "LLV"), (345.0, "LV"), (360.0, "V")])
def test_water_ethanol_and_benzene_boil_as_in_thermo(T, kinds):
    system = vapours.System(vapours.dortmund([vapours.MOLECULES[i] for i in (0, 1, 5)]), [WATER, ETHANOL, BENZENE])
    assert_like_thermo(system, [0.4, 0.15, 0.45], T, 101325.0, kinds)


def test_random_systems_are_as_in_thermo_and_have_nothing_under_their_planes():
    counts = sum((vapours.run(seed, feeds=30, compared=3, sampled=100) for seed in range(10)), Counter())
    assert not [outcome for outcome in counts if outcome.startswith("FAULT")]
    assert counts["same as thermo"] >= 24
    assert all(counts[f"phases {kinds}"] for kinds in ("L", "V", "LV", "LL", "LLV"))


def vapour_pressures(mixture, T, p):
    """The first component's, from the split of an ideal solution with one that is all but involatile."""
    result = mixture.flash([1, 1e-3], T=T, p=p, backend="cpu")
    assert np.all(result["phases"] == 2)
    return p * result["x"][..., 1, 0] / result["x"][..., 0, 0]


def with_involatile(name, *antoine):
    tar = dict(component="tar", A=-60, B=1, C=0, log="ln", p_unit="Pa", T_unit="K", T_min=1, T_max=2000)
    return fenchel.Mixture(dict(components=[name, "tar"], antoine=[tar, *antoine], **IDEAL))


def test_a_built_in_vapour_pressure_is_that_of_the_fluid():
    looser = {"Methanol": 3e-5, "D5-Colonna": 1e-5, "Ethanol": 1e-5}
    for name in fenchel.fluids():
        fluid = fenchel.Fluid(name)
        if "[bubble]" in fluid.definition_text:
            assert with_involatile(name).flash([1, 1], T=300)["phases"] == 1
            with pytest.raises(fenchel.InputError, match="is a blend"):
                with_involatile(name).flash([1, 1], T=300, p=1e5)
            continue
        low, high = fluid.range.T[0], fluid.critical_point().T
        T = low + (high - low) * np.array([0, 0.013, 0.2, 0.5, 0.8, 0.9, 0.97, 0.995])
        want = fluid.query(T=T, Q=0, outputs="p", backend="cpu")["p"]
        got = vapour_pressures(with_involatile(name), T, want / 2)
        np.testing.assert_allclose(got, want, rtol=looser.get(name, 2e-7), err_msg=name)


@pytest.mark.parametrize(
    "form",
    [
        dict(A=8, B=1700, C=230, log="log10", p_unit="mmHg", T_unit="°C", T_min=0, T_max=100),
        dict(A=8 + np.log10(1.33322387415e-3), B=1700, C=-43.15, log="LOG10", p_unit="bar", T_unit="K", T_min="0 °C"),
        dict(A=np.log(1.33322387415e7), B=1700 * np.log(10), C=230, log="ln", p_unit="kPa", T_unit="degC", T_min=0),
        dict(A=8, B=1700 * 1.8, C=230 * 1.8 - 32, log="log10", p_unit="mmHg", T_unit="°F", T_min=32, T_max=212),
    ],
)
def test_antoines_constants_are_read_in_their_own_units_and_hold_in_their_range(form):
    mixture = with_involatile("solvent", {"component": "solvent", "T_max": "100 °C", **form})
    celsius = np.array([0, 40, 100])
    want = 133.322387415 * 10 ** (8 - 1700 / (celsius + 230))
    np.testing.assert_allclose(vapour_pressures(mixture, celsius + 273.15, want / 2), want, rtol=1e-11)
    with pytest.warns(match=r"solvent holds from 273\.15 to 373\.15 K"):
        outside = mixture.flash([1, 1], T=[273.14, 373.16], p=1e4)
    assert outside["status"].tolist() == [fenchel.Status.out_of_range] * 2


def test_antoines_constants_come_before_a_built_in_fluid_and_are_held_against_it():
    water = dict(zip("ABC", WATER, strict=True), component="water", log="log10", T_unit="K", T_min=280, T_max=400)
    got = vapour_pressures(with_involatile("water", {**water, "p_unit": "Pa"}), 350, 1e4)
    assert got == pytest.approx(10 ** (WATER[0] - WATER[1] / (350 + WATER[2])), rel=1e-11)
    with pytest.warns(match="where the built-in fluid has .* check log, p_unit and T_unit"):
        with_involatile("water", {**water, "p_unit": "mbar"}).flash([1, 1], T=350)


@pytest.mark.parametrize("pair", [dict(p=1e5, h=0), dict(p=1e5, s=0), dict(rho=1, T=300), dict(rho=1, e=0)])
def test_an_activity_model_refuses_the_other_pairs(pair):
    with pytest.raises(fenchel.InputError, match="NRTL"):
        with_involatile("water").flash([1, 1], **pair)
