"""The phase, the surface tension, the void fraction and each phase's own properties, against CoolProp."""

import pickle

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel

KEYS = {"rho": "D", "e": "U", "h": "H", "s": "S", "c": "A", "cv": "O", "cp": "C", "mu": "V", "lambda": "L"}
KEYS |= {"Pr": "Prandtl", "alpha": "isobaric_expansion_coefficient"}
OWN = [f"{key}_{phase}" for key in [*KEYS, "v"] for phase in ("liquid", "vapour")]
PHASES = {"liquid": 1, "supercritical_liquid": 1, "gas": 2, "supercritical_gas": 2, "supercritical": 4}


def true_states(name, random, count):
    """Half of them wet, and the rest anywhere."""
    Tc, pc, coldest = (coolprop.PropsSI(key, name) for key in ("Tcrit", "pcrit", "Tmin"))
    T = random.uniform(max(1.05 * coldest, 0.7 * Tc), 0.99 * Tc, count)
    wet = {"T": T, "Q": random.random(count), "phase": np.full(count, 3)}
    for Q, phase in enumerate(("liquid", "vapour")):
        wet |= {f"{key}_{phase}": coolprop.PropsSI(code, "T", T, "Q", Q, name) for key, code in KEYS.items()}
        wet[f"v_{phase}"] = 1 / wet[f"rho_{phase}"]
    wet |= {
        key: coolprop.PropsSI(code, "T", T, "Q", wet["Q"], name)
        for key, code in zip(["p", "rho", "e", "h", "s"], "PDUHS", strict=True)
    }
    wet["void"] = (wet["rho_liquid"] - wet["rho"]) / (wet["rho_liquid"] - wet["rho_vapour"])
    p, T = pc * 10 ** random.uniform(-1, 0.5, count), random.uniform(T.min(), 1.15 * Tc, count)
    dry = {key: coolprop.PropsSI(KEYS[key], "P", p, "T", T, name) for key in ("rho", "e", "h", "s")} | {"p": p, "T": T}
    dry["phase"] = np.array([PHASES[coolprop.PhaseSI("P", a, "T", b, name)] for a, b in zip(p, T, strict=True)])
    dry["void"] = np.where(dry["phase"] == 4, np.nan, dry["phase"] - 1)
    states = {key: np.concatenate([values, dry.get(key, np.full(count, np.nan))]) for key, values in wet.items()}
    states["sigma"] = np.array([coolprop.PropsSI("I", "T", T, "Q", 0, name) if Tc > T else 0 for T in states["T"]])
    return states


@pytest.mark.parametrize("backend", ["cpu", "reference", "cuda"])
@pytest.mark.parametrize("seed", range(6))
def test_random_queries_give_coolprops_values(seed, backend):
    random = np.random.default_rng([seed, len(backend)])
    name = str(random.choice(["Water", "CO2", "R134a", "Ammonia", "Nitrogen", "Propane"]))
    states = true_states(name, random, 200 if backend == "cpu" else 4)
    pair = str(random.choice(["rho,e", "p,h", "p,s", "rho,T", "T,s", "rho,h"]))
    outputs = [str(key) for key in random.choice(["phase", "sigma", "void"], 1 + seed % 3, replace=False)]
    outputs += [str(key) for key in random.choice(OWN, seed, replace=False)]
    source, tolerance = fenchel.Fluid(name), 1e-6
    if seed % 2 == 0:
        ranges = {key: (0.99 * states[key].min(), 1.01 * states[key].max()) for key in ("T", "p")}
        table = fenchel.tabulate(name, pairs=[pair], outputs=outputs[:2], consistent=seed == 4, **ranges, backend="cpu")
        source, tolerance = pickle.loads(pickle.dumps(table)), 3e-6
        assert set(outputs[:2]) <= set(source.outputs)
    if seed >= 4:
        outputs.append(
            "dT_d{}_{}".format(*pair.split(",")) if "T" not in pair else "dp_d{}_{}".format(*pair.split(","))
        )
    got = source.query(**{key: states[key] for key in pair.split(",")}, outputs=outputs, backend=backend)
    assert np.all(got["status"] == fenchel.Status.ok)
    for key in set(outputs) & set(states):
        floor = np.nanmax(np.abs(states[key])) * (10 if key == "sigma" else 1 if key[:2] in ("e_", "h_", "s_") else 0)
        np.testing.assert_allclose(
            got[key], states[key], rtol=tolerance, atol=tolerance * floor, err_msg=f"{key} {name}"
        )


def test_a_saturated_phase_has_both_ends_of_its_tie_line():
    got = fenchel.Fluid("water").query(p=1e5, Q=[0, 1], outputs=["phase", "void", "rho_vapor", "mu_liquid[cP]"])
    assert (list(got["phase"]), list(got["void"])) == ([1, 2], [0, 1])
    np.testing.assert_allclose(got["rho_vapor"], coolprop.PropsSI("D", "P", 1e5, "Q", 1, "water"), rtol=1e-8)
    np.testing.assert_allclose(got["mu_liquid[cP]"], 1e3 * coolprop.PropsSI("V", "P", 1e5, "Q", 0, "water"), rtol=1e-7)


def test_surface_tension_has_a_slope(table):
    tension = coolprop.PropsSI("I", "T", [259.999, 260.001], "Q", 0, "CO2")
    slope = (tension[1] - tension[0]) / 0.002
    state = table.fluid.query(p=5e6, T=260, outputs="dsigma_dT_p,h,cp")
    assert state["dsigma_dT_p"] == pytest.approx(slope, rel=1e-6)
    got = table.query(p=5e6, h=state["h"], outputs="dsigma_dh_p")["dsigma_dh_p"]
    assert got == pytest.approx(slope / state["cp"], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "output", "words"),
    [
        ("air", "sigma", "no fit of its surface tension"),
        ("CO2:ideal", "phase", "no dome"),
        ("CO2", "dvoid_dh_p", "no derivatives"),
        ("CO2", "drho_liquid_dp_h", "at constant Q"),
    ],
)
def test_what_cannot_be_given_is_refused(name, output, words):
    table = fenchel.tabulate(name, pairs=["p,h"], T=(280, 300), p=(1e5, 2e5), tol=1e-3)
    for source in (table, table.fluid):
        with pytest.raises(fenchel.InputError, match=words):
            source.query(p=1e5, h=4e5, outputs=output)


def test_an_estimate_says_so_for_one_phase_too():
    assert "estimate" in fenchel.Fluid("MDM").notices("mu_liquid")[0]


@pytest.mark.parametrize("name", ["SO2", "Benzene", "Methane", "SF6"])
def test_surface_tension_is_never_negative(name):
    T = coolprop.PropsSI("Tcrit", name) * (1 - np.geomspace(1e-5, 0.05, 50))
    fitted = coolprop.PropsSI("I", "T", T, "Q", 0, name)
    assert fitted.min() < 0
    got = fenchel.Fluid(name).query(T=T, Q=0, outputs="sigma")["sigma"]
    np.testing.assert_allclose(got, np.where(np.isfinite(fitted), np.maximum(fitted, 0), 0), atol=1e-10)
