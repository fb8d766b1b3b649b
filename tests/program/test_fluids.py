"""Fluids and their transport, against CoolProp, teqp and the papers."""

import json
import re
import tomllib

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest
import teqp
from chemicals.lennard_jones import collision_integral_Neufeld_Janzen_Aziz
from chemicals.thermal_conductivity import Chung_dense
from conftest import ROOT
from coolprop_states import PURE
from scipy.constants import gas_constant

CPU = ("--backend", "cpu", "--threads", "1")

PROPERTIES = {
    "p": lambda state: state.p(),
    "e": lambda state: state.umass(),
    "h": lambda state: state.hmass(),
    "s": lambda state: state.smass(),
    "c": lambda state: state.speed_sound(),
    "cv": lambda state: state.cvmass(),
    "cp": lambda state: state.cpmass(),
    "z": lambda state: state.compressibility_factor(),
    "alpha": lambda state: state.isobaric_expansion_coefficient(),
    "beta_T": lambda state: state.isothermal_compressibility(),
    "fundamental": lambda state: state.fundamental_derivative_of_gas_dynamics(),
    "dp_drho_e": lambda state: state.first_partial_deriv(coolprop.iP, coolprop.iDmass, coolprop.iUmass),
    "dT_dp_h": lambda state: state.first_partial_deriv(coolprop.iT, coolprop.iP, coolprop.iHmass),
}
TRANSPORT = {"mu": lambda state: state.viscosity(), "lambda": lambda state: state.conductivity()}


def coolprop_file(folder, name):
    (folder / "fluid.json").write_text(coolprop.get_fluid_param_string(name, "JSON"))
    return "fluid.json"


def single_phase_states(name, outputs, count=12):
    """CoolProp's values in the vapour, the liquid and the dense gas, as columns."""
    state = coolprop.AbstractState("HEOS", name)
    rng = np.random.default_rng(0)
    coldest, top = max(state.Tmin(), 0.5 * state.T_critical()), min(state.T_critical(), state.Tmax())
    places = []
    for T in coldest + (top - coldest) * rng.uniform(0.05, 0.98, count // 3):
        for Q, factor in ((0, 1.001), (1, rng.uniform(0.01, 0.99))):
            state.update(coolprop.QT_INPUTS, Q, T)
            places.append((factor * state.rhomass(), T))
    if state.Tmax() > top:
        for T in top + (min(state.Tmax(), 2 * top) - top) * np.geomspace(0.01, 0.99, count // 3):
            places.append((state.rhomass_critical() * rng.uniform(0.2, 1.6), T))
    rows = []
    for rho, T in places:
        state.update(coolprop.DmassT_INPUTS, rho, T)
        if state.p() < state.pmax():
            rows.append([rho, T, *(get(state) for get in outputs.values())])
    assert len(rows) >= count // 2
    return dict(zip(["rho", "T", *outputs], np.transpose(rows), strict=True))


def query_at(fenchel, fluid, states, outputs):
    return fenchel.query(fluid, {"rho": states["rho"], "T": states["T"]}, "--outputs", ",".join(outputs), *CPU)


def assert_matches_coolprop(fenchel, fluid, name):
    expected = single_phase_states(name, PROPERTIES)
    got = query_at(fenchel, fluid, expected, PROPERTIES)
    # The energies, the entropy and two of the derivatives pass through zero.
    R = expected["p"] / (expected["z"] * expected["rho"] * expected["T"])
    floors = {"e": R * expected["T"], "h": R * expected["T"], "s": R, "fundamental": 1}
    floors["dT_dp_h"] = 1 / (expected["rho"] * expected["cp"])
    for output in PROPERTIES:
        scale = np.maximum(np.abs(expected[output]), floors.get(output, 0))
        assert np.max(np.abs(got[output] - expected[output]) / scale) < 1e-9, output


@pytest.mark.parametrize("name", PURE)
def test_a_coolprop_file_gives_coolprops_properties(fenchel, name):
    assert_matches_coolprop(fenchel, coolprop_file(fenchel.folder, name), name)


def test_the_builtins_are_listed_with_their_papers(fenchel):
    fluids = json.loads(fenchel("fluids", "--json").stdout)
    assert len(fluids) == len([*PURE, "Air", "R404A", "R407C", "R410A", "R507A", "SES36", "D5-Colonna"])
    listing = fenchel("fluids").stdout
    for fluid in fluids:
        assert re.search(r"\(\d{4}\)", fluid["source"])
        assert re.search(r"\(\d{4}\)", fluid["transport_source"])
        assert fluid["transport_is_estimate"] == ("Chung" in fluid["transport_source"])
        assert f"\n{fluid['name']} " in listing


def test_the_free_stream_of_manteccas_d5_case(fenchel):
    file = coolprop_file(fenchel.folder, "D5")
    colonna = json.loads((fenchel.folder / file).read_text())[0]["EOS"][1]
    critical = colonna["STATES"]["reducing"]
    inputs = {"p": [0.985 * critical["p"]], "rho": [0.622 * critical["rhomolar"] * colonna["molar_mass"]]}

    def z_and_mach(*fluid):
        got = fenchel.query(fluid[0], inputs, "--outputs", "z,c", *fluid[1:], *CPU)
        return round(got["z"][0], 3), round(30.151 / got["c"][0], 3)

    assert z_and_mach("D5-Colonna") == z_and_mach(file, "--equation", "1") == (0.451, 0.630)
    assert z_and_mach("D5")[1] == 0.623


def test_unknown_terms_and_names_are_refused(fenchel):
    methanol = coolprop_file(fenchel.folder, "Methanol")
    fenchel.refuses("query", methanol, "--equation", "1", "p=1e5", "T=300", naming=["ResidualHelmholtzAssociating"])
    fenchel.refuses("query", "amonia", "p=1e5", "T=300", naming=["did you mean 'ammonia'"])


@pytest.mark.parametrize("kind", ["PR", "SRK", "RK", "vdW"])
def test_the_cubics_match_teqp(fenchel, kind):
    co2 = tomllib.loads((ROOT / "src/catalogue/data/fluids/co2.toml").read_text())
    Tc, pc, omega = (co2["critical"][key] for key in ("T", "p", "acentric"))
    constants = {"Tcrit / K": [Tc], "pcrit / Pa": [pc], "acentric": [omega]}
    if kind == "RK":  # Twu's alpha is Tr^(c2 (c1 - 1)) where c0 = 0.
        alpha = [{"type": "Twu", "c": [0, 0.5, 1]}]
        model = teqp.make_model({"kind": "cubic", "model": {"type": "SRK", "alpha": alpha, **constants}})
    else:
        constants = {key: value for key, value in constants.items() if (kind, key) != ("vdW", "acentric")}
        model = teqp.make_model({"kind": kind, "model": constants})
    one = np.array([1.0])
    R = co2["gas_constant"] / co2["molar_mass"]
    molar = R / model.get_R(one)  # From our density to teqp's, at the same rho R.

    liquid = {"PR": 1220, "SRK": 1100, "RK": 1100, "vdW": 760}[kind]
    states = {"rho": [1, 20, 300, 650, liquid], "T": [230, 280, 320, 700, 225]}
    outputs = ["z", "a", "e", "cv", "c_T", "alpha_v"]
    got, ideal = (query_at(fenchel, f"CO2:{suffix}", states, outputs) for suffix in (kind, "ideal"))
    for i, (rho, T) in enumerate(zip(*states.values(), strict=True)):
        A = {(m, n): model.get_Arxy(m, n, T, rho * molar, one) for m in range(3) for n in range(3 - m)}
        ours = [
            got["z"][i] - 1,
            (got["a"][i] - ideal["a"][i]) / (R * T),
            (got["e"][i] - ideal["e"][i]) / (R * T),
            (got["cv"][i] - ideal["cv"][i]) / R,
            got["c_T"][i] ** 2 / (R * T) - 1,
            got["alpha_v"][i] / (rho * R) - 1,
        ]
        theirs = [A[0, 1], A[0, 0], A[1, 0], -A[2, 0], 2 * A[0, 1] + A[0, 2], A[0, 1] - A[1, 1]]
        np.testing.assert_allclose(ours, theirs, rtol=1e-11, atol=1e-13)

    saturated = fenchel.query(f"CO2:{kind}", {"T": [250, 250], "Q": [0, 1]}, "--outputs", "rho", *CPU)["rho"] * molar
    np.testing.assert_allclose(saturated, model.pure_VLE_T(250, *(saturated * [1.01, 0.99]), 30), rtol=1e-9)


@pytest.mark.parametrize("name", ["Water", "CO2", "Nitrogen"])
def test_the_reference_transport_matches_coolprop(fenchel, name):
    expected = single_phase_states(name, TRANSPORT, 90)
    for fluid in (name, coolprop_file(fenchel.folder, name)):
        got = query_at(fenchel, fluid, expected, TRANSPORT)
        np.testing.assert_allclose(got["mu"], expected["mu"], rtol=1e-10)
        # CoolProp's Boltzmann constant, in the critical term, is that of 2010: 1.4e-7 lower.
        np.testing.assert_allclose(got["lambda"], expected["lambda"], rtol=2e-7)


def test_chungs_viscosity_matches_coolprops_use_of_it(fenchel):
    expected = single_phase_states("Isopentane", {"mu": TRANSPORT["mu"]}, 30)
    (file,) = json.loads(coolprop.get_fluid_param_string("Isopentane", "JSON"))
    del file["TRANSPORT"]
    (fenchel.folder / "fluid.json").write_text(json.dumps(file))
    got = query_at(fenchel, "fluid.json", expected, ["mu"])
    # CoolProp's collision integral has a further ripple, of at most 7e-4.
    np.testing.assert_allclose(got["mu"], expected["mu"], rtol=8e-4)


# Table II of Chung, Ajlan, Lee and Starling (1988): each coefficient's constant, and its terms in the acentric factor,
# the fourth power of the reduced dipole moment, and the association.
CHUNG = np.array(
    [
        [6.32402, 0.12102e-2, 5.28346, 6.62263, 19.7454, -1.89992, 24.2745, 0.79716, -0.23816, 0.68629e-1],
        [50.4119, -0.11536e-2, 254.209, 38.0957, 7.63034, -12.5367, 3.44945, 1.11764, 0.67695e-1, 0.34793],
        [-51.6801, -0.62571e-2, -168.481, -8.46414, -14.3544, 4.98529, -11.2913, 0.12348e-1, -0.8163, 0.59256],
        [1189.02, 0.37283e-1, 3898.27, 31.4178, 31.5267, -18.1507, 69.3466, -4.11661, 4.02528, -0.72663],
    ]
)
POLAR = pytest.mark.parametrize(("name", "file"), [("ammonia:PR", "ammonia"), ("water:PR", "water")])


@POLAR
def test_chungs_viscosity_of_a_polar_fluid_is_the_papers(fenchel, name, file):
    fluid = tomllib.loads((ROOT / f"src/catalogue/data/fluids/{file}.toml").read_text())
    M, critical, polar = 1e3 * fluid["molar_mass"], fluid["critical"], fluid["transport"]
    rho, T = np.array([1e-3, 1, 100, 450]), 700
    volume, T_star, y = 1e3 * M / critical["rho"], 1.2593 * T / critical["T"], rho / critical["rho"] / 6
    polarity = (131.3 * polar["dipole"] / np.sqrt(volume * critical["T"])) ** 4
    terms = np.array([1, critical["acentric"], polarity, polar.get("association", 0)])
    A, shape = terms @ CHUNG, terms @ [1, -0.2756, 0.059035, 1]
    dilute = 40.785 * shape * np.sqrt(M * T) / collision_integral_Neufeld_Janzen_Aziz(T_star, 2, 2)
    G1 = (1 - y / 2) / (1 - y) ** 3
    G2 = (-A[0] * np.expm1(-A[3] * y) / y + G1 * (A[1] * np.exp(A[4] * y) + A[2])) / (A[0] * A[3] + A[1] + A[2])
    dense = 36.344 * np.sqrt(M * critical["T"]) * A[6] * y**2 * G2 * np.exp(A[7] + A[8] / T_star + A[9] / T_star**2)
    expected = 1e-7 * (dilute * (1 / G2 + A[5] * y) + dense) / volume ** (2 / 3)
    got = query_at(fenchel, name, {"rho": rho, "T": [T] * 4}, ["mu"])
    # The collision integral has the same ripple here as in CoolProp.
    np.testing.assert_allclose(got["mu"], expected, rtol=8e-4)


@POLAR
def test_chungs_conductivity_matches_the_chemicals_package(fenchel, name, file):
    fluid = tomllib.loads((ROOT / f"src/catalogue/data/fluids/{file}.toml").read_text())
    M, critical, polar = fluid["molar_mass"], fluid["critical"], fluid["transport"]
    densities = [1e-12, 1, 100, 450]
    got = query_at(fenchel, name, {"rho": densities, "T": [700] * 4}, ["mu", "lambda", "cv"])
    cv = got["cv"][0] * M * gas_constant / fluid["gas_constant"]  # It divides by today's R, not the equation's.
    constants = (700, 1e3 * M, critical["T"], M / critical["rho"], critical["acentric"], cv)
    expected = [
        Chung_dense(*constants, M / rho, got["mu"][0], polar["dipole"], polar.get("association", 0))
        for rho in densities
    ]
    np.testing.assert_allclose(got["lambda"][1:], expected[1:], rtol=1e-9)  # Its own formula loses digits at the first.


def test_a_fluid_without_the_constants_has_no_transport(fenchel):
    air = ROOT / "tests/models/fluids/perfect-gas.toml"
    fenchel.refuses("query", air, "p=1e5", "T=300", "--outputs", "mu", naming=["air", "transport"])


def test_the_fluid_file_of_the_manual(fenchel):
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/reference/fluids.md").read_text(), re.DOTALL)
    (fenchel.folder / "mine.toml").write_text(text)
    got = fenchel.query("mine.toml", {"T": [304.13], "Q": [0.5]}, "--outputs", "p", *CPU)
    assert got["p"][0] == pytest.approx(7.377e6, rel=1e-9)
