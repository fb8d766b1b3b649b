"""fenchel.coolprop against CoolProp itself, over every key and form."""

import warnings

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel
from fenchel import _coolprop_keys as keys
from fenchel.coolprop import PhaseSI, Props1SI, PropsSI

FLUIDS = ["Water", "HEOS::CO2", "R134a", "n-Propane", "Nitrogen", "NH3"]
KNOWN = coolprop.get_global_param_string("parameter_list").split(",")


def random_state(random):
    """A fluid, and p and T of one phase."""
    name = str(random.choice(FLUIDS))
    Tc, pc = (coolprop.PropsSI(key, name) for key in ("Tcrit", "pcrit"))
    return name, pc * 10 ** random.uniform(-1.5, 0.4), Tc * random.uniform(0.8, 1.1)


def assert_same(*arguments, tolerance=1e-6):
    got, expected = PropsSI(*arguments), coolprop.PropsSI(*arguments)
    assert type(got) is type(expected) and np.shape(got) == np.shape(expected), arguments
    np.testing.assert_allclose(got, expected, rtol=tolerance, err_msg=str(arguments))


@pytest.mark.parametrize("key", KNOWN)
def test_every_key_matches_or_is_refused_by_name(key):
    random = np.random.default_rng(list(key.encode()))
    name, p, T = random_state(random)
    if keys.is_constant(key):
        is_stored_apart = keys._CONSTANTS[key] is keys._CONSTANTS["pmin"]  # In CoolProp, from its equation.
        allowed = {"rel": 1e-4, "abs": 1e-6} if is_stored_apart else {"rel": 1e-6}
        assert PropsSI(key, name) == pytest.approx(coolprop.PropsSI(key, name), **allowed)
        assert PropsSI(key, "", 0, "", 0, name) == PropsSI(name, key) == Props1SI(name, key) == PropsSI(key, name)
    elif key in keys._OUTPUTS:
        if key.upper() not in ("I", "SURFACE_TENSION", "QMASS"):
            assert_same(key, "P", p, "T", T, name)
        assert_same(key, "T", 0.85 * coolprop.PropsSI("Tcrit", name), "Q", random.integers(2), name)
    else:
        with pytest.raises(ValueError, match=f"'{key}'"):
            PropsSI(key, "P", p, "T", T, name)


@pytest.mark.parametrize("seed", range(60))
def test_random_pairs_in_one_phase_and_two(seed):
    random = np.random.default_rng(seed)
    name, p, T = random_state(random)
    wet = seed % 3 == 0
    known = ("T", min(T, 0.97 * coolprop.PropsSI("Tcrit", name)), "Q", random.random()) if wet else ("P", p, "T", T)
    pair = random.permutation(list(random.choice(["PH", "PS", "PU", "DT", "DP", "DH", "DS", "DU", "HS", "TS"])))
    ending = str(random.choice(["", "mass", "molar", "MOLAR"]))
    spelled = [str(key) + (ending if key not in "PT" else "") for key in pair]
    inputs = [item for key in spelled for item in (key, coolprop.PropsSI(key, *known, name))]
    for key in ("T", "P", "Dmolar", "Q", "Phase"):
        assert PropsSI(key, *inputs, name) == pytest.approx(coolprop.PropsSI(key, *known, name), rel=1e-6)
    assert PhaseSI(*inputs, name) == coolprop.PhaseSI(*known, name)


@pytest.mark.parametrize("seed", range(20))
def test_random_derivatives(seed):
    random = np.random.default_rng(seed)
    name, p, T = random_state(random)
    variables = ["P", "T", *(key + str(random.choice(["mass", "molar"])) for key in "DHSU")]
    of, x, y = random.choice(variables, 3, replace=False)
    first = f"d({of})/d({x})|{y}"
    for key in (first, f"d({first})/d({x})|{y}", f"d({first})/d({y})|{x}"):
        assert_same(key, "P", p, "T", T, name)
    along = f"d({of})/d({random.choice(['P', 'T'])})|sigma"
    assert_same(along, "T", 0.85 * coolprop.PropsSI("Tcrit", name), "Q", seed % 2, name)


@pytest.mark.parametrize(
    "arguments",
    [
        ("D", "P", [1e5, -1], "T", 300, "Water"),
        ("D", "P", (1e5,), "T", 300, "Water"),
        ("D", "P", [], "T", 300, "Water"),
        ("V", "T", 400, "Q", np.array([0, 0.5]), "Water"),
        (["D", "H"], "P", [1e5, 2e5, 3e5], "T", [300, 310, 320], "Water"),
        (["D", "Tcrit"], "P", 1e5, "T", 300, "Water"),
        (["D"], "P", [1e5, 2e5], "T", 300, "Water"),
        ("D", "P|liquid", 1e5, "T", 380, "Water"),
        ("D", "P", 1e5, "T|gas", 370, "Water"),
        ("D", "P|twophase", 1e5, "Q", 0.5, "Water"),
        ("H", "P", 1e5, "T", 300, "Air"),
        ("Tcrit", "R407C"),
    ],
)
def test_forms(arguments):
    assert_same(*arguments)


@pytest.mark.parametrize("backend", ["PR", "SRK"])
def test_a_cubic_differs_only_by_the_digits_of_its_constants(backend):
    assert_same("D", "P", 1e5, "T", 300, f"{backend}::CO2", tolerance=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("D", "P", 1e5, "T", 100, "Water"), "below"),
        (("D", "P", [-1, -2], "T", 300, "Water"), "bad_input"),
        (("V", "T", 400, "Q", 0.5, "Water"), "not defined"),
        (("D", "P", 1e5, "T", 300, "INCOMP::MEG-20%"), "INCOMP"),
        (("D", "P", 1e5, "T", 300, "R32[0.5]&R125[0.5]"), "mixtures"),
        (("D", "P", 1e5, "T", 300, "Watr"), "Watr"),
        (("D", "V", 1e-3, "T", 300, "Water"), "'V'"),
        (("D", "D", 1, "Dmolar", 1, "Water"), "one quantity"),
        (("D", "P|ice", 1e5, "T", 300, "Water"), "'ice'"),
        (("d(d(P)/d(D)|T)/d(S)|H", "P", 1e5, "T", 300, "Water"), "same two variables"),
        (("D", "P", [[1e5]], "T", 300, "Water"), "one-dimensional"),
    ],
)
def test_what_has_no_answer_is_a_value_error(arguments, words):
    with warnings.catch_warnings(action="error"), pytest.raises(ValueError, match=words):
        PropsSI(*arguments)


def test_a_doubtful_number_comes_with_a_warning():
    with pytest.warns(fenchel.Notice, match="extrapolated"):
        assert_same("D", "P", 1e5, "T", [300, 2500], "Water")
    with pytest.warns(fenchel.Notice, match="solid"):
        assert_same("D", "T", 273.15, "Q", 0, "Water")
    with pytest.warns(fenchel.Notice, match="approximate"):
        assert_same("P", "T", 280, "Q", 0, "R410A", tolerance=3e-3)
    assert PhaseSI("P", -1, "T", 300, "Water").startswith("unknown: ")
