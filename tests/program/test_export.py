"""Each export is read back as its solver would, and held against CoolProp's evaluation of the same equation."""

import json

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from solver_files import Csv, OpenFoam, Rgp, Su2

KEYS = {"p": "P", "T": "T", "rho": "D", "e": "U", "h": "H", "s": "S", "c": "A", "cp": "C", "cv": "O", "mu": "V"}
KEYS |= {"lambda": "L", "drho_dp_T": "d(D)/d(P)|T"}


def truth(fluid, one, x, other, y):
    states = {key: PropsSI(theirs, one, x, other, y, fluid) for key, theirs in KEYS.items()}
    R = PropsSI("gas_constant", fluid) / PropsSI("molar_mass", fluid)
    return states | {"v": 1 / states["rho"], "dp_dv_T": -(states["rho"] ** 2) / states["drho_dp_T"], "R": R}


def inside(fluid, T, p, count=4000):
    draw = np.random.default_rng(1)
    return truth(fluid, "P", np.exp(draw.uniform(*np.log(p), count)), "T", draw.uniform(*T, count))


def export(fenchel, source, format, T, p, *options):
    ranges = f"--T={T[0]}:{T[1]}", f"--p={p[0]}:{p[1]}"
    done = fenchel("export", source, "--format", format, "-o", "out", *ranges, "--json", *options)
    return json.loads(done.stdout), fenchel.folder / "out"


def worst_errors(seen, true, where=slice(None)):
    RT = true["R"] * true["T"]
    scales = {"p": true["p"] + true["rho"] * true["c"] ** 2 / 1000, "e": RT, "h": RT, "s": true["R"]}
    return {key: np.max((abs(seen[key] - true[key]) / scales.get(key, abs(true[key])))[where]) for key in seen}


def check(report, errors):
    """The report is an upper bound, and not a loose one."""
    assert report["converged"]
    for key, error in errors.items():
        assert error <= report["errors"][key]["maximum"] <= report["tolerance"], key
    assert max(errors.values()) > report["tolerance"] / 4


def check_mesh(table):
    assert (table.areas() > 0).all()
    assert table.areas().sum() / 2 == pytest.approx(np.ptp(table.mesh.x) * np.ptp(table.mesh.y), rel=1e-9)
    assert table.outer_edges() == set(zip(table.hull.tolist(), np.roll(table.hull, -1).tolist(), strict=True))


@pytest.mark.parametrize(("fluid", "T", "p"), [("CO2", (320, 600), (1e5, 3e7)), ("toluene", (600, 650), (1e4, 3e6))])
def test_su2(fenchel, fluid, T, p):
    report, path = export(fenchel, fluid, "su2", T, p)
    table, true = Su2(path), inside(fluid, T, p)
    check_mesh(table)
    seen = table(true["rho"], true["e"])
    check(report, worst_errors(seen, true))
    assert np.array_equal(table.columns["dsde"], table.columns["dsde_rho"])


def test_su2_keeps_to_the_densities_that_are_asked_for(fenchel):
    T, p = (330, 500), (1e4, 2e5)
    whole, _ = export(fenchel, "water", "su2", T, p, "--nodes=3000")
    report, path = export(fenchel, "water", "su2", T, p, "--phase=vapour")
    assert Su2(path).columns["Density"].max() == pytest.approx(PropsSI("D", "P", 2e5, "Q", 1, "water"))
    assert report["converged"] and report["inversion_failures"]["p,T"] < whole["inversion_failures"]["p,T"] / 2
    fenchel("tabulate", "water", "-o", "thin.h5", "--T=330:500", "--p=1e4:2e5", "--rho=0.1:0.5", "--tol=1e-2")
    for source, options in (("water", ["--rho=0.1:0.5"]), ("thin.h5", [])):
        densities = Su2(export(fenchel, source, "su2", T, p, *options)[1]).columns["Density"]
        assert (densities.min(), densities.max()) == (0.1, 0.5)


def test_su2_follows_the_saturation_curve(fenchel):
    T, p = (240, 295), (5e5, 1e7)
    report, path = export(fenchel, "CO2", "su2", T, p, "--tol=3e-3")
    table, dry = Su2(path), inside("CO2", (240.1, 294.9), (5.05e5, 0.99e7))
    check_mesh(table)
    errors = worst_errors(
        table(dry["rho"], dry["e"]), dry, abs(dry["p"] / PropsSI("P", "T", dry["T"], "Q", 0, "CO2") - 1) > 0.01
    )
    draw = np.random.default_rng(2)
    wet = fenchel.query("CO2", {"T": draw.uniform(240.1, 294.9, 3000), "Q": draw.uniform(0.002, 0.998, 3000)})
    in_dome = worst_errors(table(wet["rho"], wet["e"]), wet | {"R": dry["R"]})
    check(report, {key: max(errors[key], in_dome[key]) for key in errors})
    assert report["errors"]["c"]["at_saturation"] > 0.1


@pytest.mark.parametrize(("phase", "quality"), [("vapour", 1), ("liquid", 0)])
def test_rgp(fenchel, phase, quality):
    T, p = (350, 550), (2e4, 3e6)
    report, path = export(fenchel, "water", "rgp", T, p, "--phase", phase)
    table, true = Rgp(path), inside("water", T, p, 8000)
    boiling = PropsSI("T", "P", true["p"], "Q", 1, "water")
    cell = np.diff(table.T).max() + np.diff(table.T_clip).max()
    clear = (true["T"] - boiling) * (2 * quality - 1) > cell
    assert clear.sum() > 500
    check(report, worst_errors(table(true["p"], true["T"]), true, clear))

    edge = truth("water", "P", table.p, "Q", quality)
    assert max(worst_errors(table.clipped | {"T": table.T_clip}, edge).values()) < 1e-6
    wrong_side = table.T[0] if quality else table.T[-1]
    filled = (table.T_clip > wrong_side) == bool(quality)
    np.testing.assert_allclose(table(table.p, wrong_side)["v"][filled], edge["v"][filled], rtol=1e-6)

    for own_quality, line in enumerate(table.saturation):
        between = truth("water", "P", true["p"][:500], "Q", own_quality)
        seen = {key: np.interp(between["p"], line["p"], values) for key, values in line.items()}
        assert max(worst_errors(seen, between).values()) <= report["saturation_table"] <= 1e-3
    assert float(table.parameters["T_CRITICAL"]) == pytest.approx(647.096)
    assert float(table.parameters["GAS_CONSTANT"]) == pytest.approx(true["R"])


def test_rgp_goes_on_along_the_critical_isotherm(fenchel):
    _, path = export(fenchel, "CO2", "rgp", (250, 400), (1e5, 2e7), "--tol=0.1", "--nodes=2000")
    table = Rgp(path)
    assert np.isfinite(list(table.clipped.values())).all()
    np.testing.assert_allclose(table.T_clip[table.p > 7.38e6], 304.1282, rtol=1e-6)
    np.testing.assert_allclose(table.T_clip[table.p < 5.1e5], 216.592, rtol=1e-6)


@pytest.mark.parametrize(("energy", "name"), [("h", "sensibleEnthalpy"), ("e", "sensibleInternalEnergy")])
def test_openfoam(fenchel, co2_table, energy, name):
    T, p = (330, 500), (5e6, 6e6)
    report, path = export(fenchel, co2_table, "openfoam", T, p, "--energy", energy)
    table, true = OpenFoam(path), inside("CO2", T, p)
    check(report, worst_errors(table(true["p"], true["T"]), true))
    table(np.array(p), np.array(T))
    assert table.entries["thermoType"]["thermo"] == [f"{energy}Tabulated"] and table.entries["thermoType"][
        "energy"
    ] == [name]
    assert set(report["errors"]) == set(table(true["p"], true["T"])) > {energy, "drho_dp_T"}
    assert float(*table.entries["mixture"]["specie"]["molWeight"]) == pytest.approx(44.0098, rel=1e-5)


def test_an_imposed_phase_has_no_jump(fenchel):
    T, p = (300, 420), (1e5, 1e6)
    assert export(fenchel, "water", "openfoam", T, p, "--nodes=900")[0]["errors"]["rho"]["at_saturation"] > 100
    report, path = export(fenchel, "water", "openfoam", T, p, "--phase=liquid")
    assert report["converged"] and report["errors"]["rho"]["at_saturation"] == 0
    assert OpenFoam(path)(np.array([1e5]), np.array([410]))["rho"] == pytest.approx(929, abs=1)


@pytest.mark.parametrize("pair", ["p,T", "p,h"])
def test_csv(fenchel, pair):
    T, p = (200, 500), (1e5, 1e7)
    report, path = export(fenchel, "nitrogen", "csv", T, p, "--pair", pair, "--outputs=rho,s,c,cp", "--tol=2e-4")
    true = inside("nitrogen", T, p)
    check(report, worst_errors(Csv(path)(*(true[key] for key in pair.split(","))), true))


def test_a_tolerance_out_of_reach_is_reported_with_its_place(fenchel, co2_table):
    arguments = "export", co2_table, "--format=csv", "-o", "out", "--outputs=cp", "--nodes=3000"
    assert all(words in fenchel(*arguments).stderr for words in ("NOT met", "worst is cp at p = 7.", "--nodes"))
    assert len(Csv(fenchel.folder / "out").rows) <= 3000


def test_the_simulated_gpu_gives_the_same(fenchel, simulated):
    arguments = "nitrogen:PR", "csv", (200, 500), (1e5, 1e7), "--outputs=rho", "--tol=0.02"
    errors = [
        export(program, *arguments, f"--backend={backend}")[0]["errors"]["rho"]["maximum"]
        for program, backend in ((fenchel, "cpu"), (simulated, "cuda"))
    ]
    assert errors[1] == pytest.approx(errors[0], rel=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--format=fluent"], ["fluent", "su2"]),
        (["--format=su2", "--T=100:300"], ["T from 100", "216.592"]),
        (["--format=su2", "--phase=liquid"], ["--phase"]),
        (["--format=su2", "--rho=5000:6000"], ["no state", "rho"]),
        (["--format=rgp", "--rho=1:10"], ["--rho"]),
        (["--format=csv", "--energy=e"], ["energy"]),
        (["--format=rgp", "--outputs=c"], ["CSV"]),
        (["--format=csv", "--tol=0"], ["tolerance"]),
        (["--format=openfoam", "--phase=vapour"], ["no such state", "narrow"]),
    ],
)
def test_refusals_keep_the_old_file(fenchel, options, words):
    (fenchel.folder / "out").write_text("precious")
    fenchel.refuses("export", "CO2", "-o", "out", *options, naming=words)
    assert (fenchel.folder / "out").read_text() == "precious"
