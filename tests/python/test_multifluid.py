"""The multi-fluid model against teqp and CoolProp, and a few draws of the long sweep, tests/sweeps/multifluid.py."""

import collections
import sys
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel

sys.path.insert(0, str(Path(__file__).parents[1] / "sweeps"))
import multifluid
from multifluid_truth import R, Truth, coolprop_pairs

GAS = ["Methane", "Nitrogen", "CarbonDioxide", "Ethane", "n-Propane", "IsoButane", "n-Butane", "n-Pentane"]


def mixture(names, **others):
    return fenchel.Mixture({"model": "multifluid", "components": list(names), **others})


def one_pair_of_each_kind():
    """Of each departure function and of each paper, and then of each fluid that has a rare kind of term."""
    pairs = {(pair.get("function"), pair["BibTeX"]): sorted(both) for both, pair in coolprop_pairs().items()}
    rare = ["Ammonia", "Methanol", "R13", "R1243zf"]
    return [*pairs.values(), *(min(sorted(both) for both in coolprop_pairs() if name in both) for name in rare)]


def test_ln_phi_is_teqps():
    random = np.random.default_rng(0)
    for names in [*one_pair_of_each_kind(), GAS, GAS[::-1], ["R134a", "R125", "R32"], ["Water"]]:
        truth, ours = Truth(names), mixture(names)
        for tau, delta in [(0.99, 0.2), (0.8, 1.1), (1.1, 2.7)]:
            x = random.dirichlet(np.ones(len(names)))
            T, rho = truth.model.get_reducing_temperature(x) / tau, truth.model.get_reducing_density(x) * delta
            Z = truth.isotherm(T, rho, x)[0]
            got = ours.fugacity(x, T, p=Z * rho * R * T, phase="vapour" if delta < 1 else "liquid")
            assert got["Z"] == pytest.approx(Z, rel=1e-10), names
            assert got["ln_phi"] == pytest.approx(truth.residual_potentials(T, rho, x) - np.log(Z), abs=1e-10), names


@pytest.mark.parametrize("backend", ["cpu", "reference", "cuda"])
@pytest.mark.parametrize(
    ("names", "z"), [(["R32", "R125", "R134a"], [0.38, 0.18, 0.44]), (["CarbonDioxide", "Nitrogen"], [0.95, 0.05])]
)
def test_one_phase_has_teqps_properties(names, z, backend):
    truth, z, T, p = Truth(names), np.array(z), [240, 300, 400], [2e7, 1e5, 8e6]
    got = mixture(names).flash(z, T=T, p=p, backend=backend)
    assert got["phases"].tolist() == [1, 1, 1]
    for k, rho in enumerate(got["rho"] / (z @ truth.molar_mass)):
        assert truth.isotherm(T[k], rho, z)[0] * rho * R * T[k] == pytest.approx(p[k], rel=1e-10)
        assert [got[key][k] for key in ("e", "s", "c")] == pytest.approx(truth.caloric(T[k], rho, z), rel=1e-10)


@pytest.mark.parametrize("names", [["Methane", "Nitrogen", "Ethane"], ["R32", "R125", "R143a"]])
def test_one_phase_has_coolprops_properties(names):
    """CoolProp reduces a mixture's ideal gases by their critical states, which here are the reducing states."""
    z = [0.8, 0.05, 0.15]
    got = mixture(names).flash(z, T=280, p=9e6, backend="cpu")
    state = coolprop.AbstractState("HEOS", "&".join(names))
    state.set_mole_fractions(z)
    state.specify_phase(coolprop.iphase_gas)
    state.update(coolprop.DmassT_INPUTS, float(got["rho"]), 280)
    # CoolProp gives the ideal gas's ln(rho) each fluid's own gas constant.
    pure = [coolprop.AbstractState("HEOS", name) for name in names]
    delta = [x * state.rhomolar() / own.rhomolar_reducing() for x, own in zip(z, pure, strict=True)]
    gap = np.dot(z, [own.gas_constant() - R for own in pure] * np.log(delta))
    expected = [state.p(), state.hmass(), state.smass() + gap / state.molar_mass(), state.speed_sound()]
    assert [got[key] for key in ("p", "h", "s", "c")] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("backend", "draws"), [("cpu", range(14)), ("reference", [0, 1]), ("cuda", [1])])
def test_nothing_lies_under_the_plane_of_random_states(backend, draws):
    tally = collections.Counter()
    assert not [text for number in draws for text in multifluid.findings(1, number, backend, tally)]
    assert tally[1] and tally[2]


@pytest.mark.parametrize(
    ("feed", "T", "p", "phases"),
    [
        ({"SulfurDioxide": 0.382, "Methanol": 0.137, "R32": 0.203, "HydrogenChloride": 0.278}, 444.4, 6.358e6, 2),
        ({"n-Nonane": 0.089, "Water": 0.276, "n-Decane": 0.197, "CarbonMonoxide": 0.438}, 402, 4.386e5, 3),
    ],
)
def test_a_liquid_far_from_every_corner_is_found(feed, T, p, phases):
    assert mixture(feed).flash(list(feed.values()), T=T, p=p, backend="cpu")["phases"] == phases


@pytest.mark.parametrize("number", [0, 2, 19, 41])
def test_every_pair_of_inputs_gives_the_state_back(number):
    """The last two draws hold water, whose liquid ends a little below their states."""
    random = np.random.default_rng([2, number])
    names = multifluid.draw_components(random)
    z, T, p = multifluid.draw_states(names, random)
    state = mixture(names).flash(z, T=T, p=p, backend="cpu")
    for pair in [("p", "h"), ("p", "s"), ("rho", "T"), ("rho", "e")]:
        back = mixture(names).flash(z, **{key: state[key] for key in pair}, backend="cpu")
        assert back["T"] == pytest.approx(T, rel=1e-8)
        assert np.all(np.abs(back["p"] - p) < 1e-8 * state["rho"] * state["c"] ** 2)


@pytest.mark.parametrize("pair", [("p", "h"), ("p", "s"), ("rho", "e")], ids=",".join)
def test_a_start_from_where_water_has_no_liquid_changes_no_answer(pair):
    random = np.random.default_rng(0)
    wet = mixture(["Nitrogen", "Water"])
    water = 10 ** random.uniform(-3, -0.7, 200)
    z, p, T = np.c_[1 - water, water], 10 ** random.uniform(4, 6, 200), random.uniform(245, 370, 200)
    state = wet.flash(z, p=p, T=T, backend="cpu")
    start = wet.flash(z, p=np.full(200, 10.0), T=225, backend="cpu")
    assert np.all(start["status"] == fenchel.Status.ok)
    back = wet.flash(z, **{key: state[key] for key in pair}, start=start, backend="cpu")
    assert back["T"] == pytest.approx(T, rel=1e-8)


def test_liquid_air_has_an_answer_from_no_start_and_from_a_distant_one():
    random = np.random.default_rng(1)
    air, z = mixture(["Nitrogen", "Oxygen"]), [0.79, 0.21]
    T, rho = random.uniform(105, 135, 1000), 10 ** random.uniform(1, 2.8, 1000)
    state = air.flash(z, rho=rho, T=T, backend="cpu")
    far = air.flash(z, rho=rho[::-1], T=T[::-1], backend="cpu")
    assert air.flash(z, rho=rho, e=state["e"], backend="cpu")["T"] == pytest.approx(T, rel=1e-8)
    assert air.flash(z, rho=rho, T=T, start=far, backend="cpu")["p"] == pytest.approx(state["p"], rel=1e-7)


def test_a_feed_without_a_root_splits_near_its_critical_point():
    names, z, T, p = ["Methane", "Ethane", "Nitrogen"], np.array([0.9, 0.07, 0.03]), 194.9, 4401488
    got = mixture(names).flash(z, T=T, p=p, backend="cpu")
    assert got["phases"] == 2
    split = (got[key][:2] for key in ("amount", "x", "density"))
    assert not multifluid.fault_of(Truth(names), z, T, p, *split, np.random.default_rng(0))


def test_the_search_finds_what_lies_under_the_plane_of_a_feed_that_would_split():
    names, z, T, p = ["CarbonDioxide", "Nitrogen"], np.array([0.95, 0.05]), 270, 4e6
    density = np.array([mixture(names).fugacity(z, T, p=p)["density"]])
    fault = multifluid.fault_of(Truth(names), z, T, p, np.ones(1), z[None], density, np.random.default_rng(0))
    assert "under the plane" in fault


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_a_feed_without_an_outer_root_splits(backend):
    names, z, T, p = ["Methane", "CarbonDioxide"], np.array([0.65, 0.35]), 218.8, 5e6
    assert np.isnan(mixture(names).fugacity(z, T, p=p)["Z"])
    got = mixture(names).flash(z, T=T, p=p, backend=backend)
    assert got["phases"] == 2
    split = (got[key][:2] for key in ("amount", "x", "density"))
    assert multifluid.fault_of(Truth(names), z, T, p, *split, np.random.default_rng(0)) is None


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_a_liquid_with_a_negative_heat_capacity_is_out_of_range(backend):
    got = mixture(["Methane", "IsoButane"]).flash([0.3, 0.7], T=[114.9, 200], p=1e6, backend=backend)
    assert got["status"].tolist() == [fenchel.Status.out_of_range, fenchel.Status.ok]


def test_a_listed_pair_takes_the_place_of_the_built_in_one():
    pair = coolprop_pairs()[frozenset(("Methane", "n-Hexane"))]
    assert pair["F"] == 0 and pair["betaT"] != 1 and pair["Name1"] == "Methane"
    own = {f"{a}_{b}": pair[a + b.upper()] for a in ("beta", "gamma") for b in "Tv"}

    def ln_phi(*pairs):
        return mixture(["n-Hexane", "Methane"], pairs=list(pairs) or None).fugacity([0.7, 0.3], 350, p=1e7)["ln_phi"]

    assert ln_phi({"i": "Methane", "j": "n-Hexane"} | own) == pytest.approx(ln_phi(), abs=1e-12)
    assert ln_phi({"j": "Methane", "i": "n-Hexane"} | own) != pytest.approx(ln_phi(), abs=1e-3)
