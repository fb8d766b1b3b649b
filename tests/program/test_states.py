"""States as people give them to `fenchel query`. CoolProp has the right values."""

import csv
import io
import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI


@pytest.fixture
def ask(fenchel):
    """Queries with `text` in the file s.csv, and returns the printed columns, as numbers where they are."""

    def column(cells):
        try:
            return np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            return list(cells)

    def run(text, *arguments, status=0):
        (fenchel.folder / "s.csv").write_text(text)
        done = fenchel("query", *arguments, status=status)
        run.said = done.stderr
        printed = list(zip(*csv.reader(io.StringIO(done.stdout)), strict=True))
        assert len({key for key, *_ in printed}) == len(printed)
        return {key: column(cells) for key, *cells in printed}

    return run


# In SI per mole, from the definitions of the pound, the foot, the thermochemical calorie and the steam tables' Btu.
POUND_MOLE = 453.59237
MOLAR_UNITS = {
    ("rho", "Dmolar"): {"mol/l": 1e3, "mol/m3": 1, "kmol/m^3": 1e3, "lb-mole/ft3": POUND_MOLE / 0.3048**3},
    ("h", "Hmolar"): {"kJ/mol": 1e3, "J/kmol": 1e-3, "kcal/mol": 4184, "Btu/lbmol": 1055.05585262 / POUND_MOLE},
    ("s", "Smolar"): {"J/mol*K": 1, "J K-1 mol-1": 1, "cal/(mol K)": 4.184, "kJ/kgmole-C": 1},
}


@pytest.mark.parametrize("name, theirs", MOLAR_UNITS)
def test_molar_units_in_every_place(ask, name, theirs):
    random = np.random.default_rng(1)
    for unit, size in MOLAR_UNITS[name, theirs].items():
        fluid, T = random.choice(["nitrogen", "CO2", "methane"]), random.uniform(320, 500)
        value = PropsSI(theirs, "P", 5e6, "T", T, fluid) / size
        for text, words in (
            (f"p,{name} ({unit})\n5e6,{value}\n", ["s.csv"]),
            (f"p,{theirs}\nMPa,{unit}\n5,{value}\n", ["s.csv"]),
            ("", ["p=5MPa", f"{name}={value} {unit}"]),
            ("", ["p[MPa]=5", f"{theirs}={value * size}"]),
        ):
            assert ask(text, fluid, *words)["T"] == pytest.approx(T, rel=1e-8), (text, words)
        label = f"{name}[{unit}]"
        assert ask("", fluid, "p=5e6", f"T={T}", "--outputs", label)[label] == pytest.approx(value, rel=1e-8)


def test_a_table_takes_molar_limits_and_inputs(fenchel, ask):
    fenchel("tabulate", "--pairs", "rho,T", "CO2", "--T=350:400", "--rho=1mol/L:2mol/L", "--tol=1e-5", "-o", "t.h5")
    got = ask("", "t.h5", "Dmolar=990:1990:3", "T=360", status=3)
    assert got["status"] == ["out_of_range", "ok", "ok"]
    assert got["p"][1] == pytest.approx(PropsSI("P", "Dmolar", 1490, "T", 360, "CO2"), rel=2e-5)
    fenchel.refuses("tabulate", "CO2", "--outputs=Hmolar", "-o", "t.h5", naming=["Hmolar", "SI"])


def test_moles_need_a_molar_mass(fenchel):
    text = 'model = "ideal-gas"\n[parameters]\nR = 287\n[ideal]\ncv = [718]\n'
    (fenchel.folder / "air.toml").write_text(text)
    fenchel.refuses("query", "air.toml", "rho=1mol/L", "T=300", naming=["mol/L", "molar mass"])


def test_outputs_in_units(ask):
    labels = ["T[degC]", "p [bar]", "T[degF]", "Dmolar", "mu[cP]", "enthalpy (kJ/kg)", "beta_T[1/bar]"]
    got = ask("", "water", "p=2bar", "T=298.15", "--outputs", ",".join(labels))
    assert list(got) == ["p", "T", *labels, "status"]
    assert [got[label] for label in labels[:3]] == [25, 2, 77]
    theirs = [("Dmolar", 1), ("V", 1e3), ("H", 1e-3), ("isothermal_compressibility", 1e5)]
    for label, (name, factor) in zip(labels[3:], theirs, strict=True):
        assert got[label] == pytest.approx(factor * PropsSI(name, "P", 2e5, "T", 298.15, "water"), rel=1e-7), label


def test_coolprops_letters_keep_their_meaning_and_warn(fenchel):
    small, capital = (fenchel("query", "water", "p=1bar", "T=300", "--outputs", names) for names in ("c,a,v", "C,A,V"))
    assert (small.stdout, small.stderr) == (capital.stdout, "")
    for line, (ours, theirs) in zip(capital.stderr.splitlines(), (("c", "cp"), ("a", "c"), ("v", "mu")), strict=True):
        assert f"read as {ours}," in line and "CoolProp" in line and f"is {theirs} here" in line


def test_sweeps_and_constants(ask):
    got = ask("", "CO2", "T=20degC:30degC:3", "Q=0:1:11")
    assert list(got["T"]) == [T for T in (293.15, 298.15, 303.15) for _ in range(11)]
    assert list(got["Q"]) == 3 * [k / 10 for k in range(11)]
    assert got["rho"] == pytest.approx(PropsSI("D", "T", got["T"], "Q", got["Q"], "CO2"), rel=1e-7)

    got = ask("id,T\na,400\nb,500\n", "CO2:ideal", "p=2bar:1bar:20001", "s.csv", "--outputs=z")  # Over a block.
    assert got["id"] == 20001 * ["a"] + 20001 * ["b"]
    assert np.array_equal(got["T"], np.repeat([400, 500], 20001))
    assert np.array_equal(got["p"], np.tile(np.arange(2e5, 1e5 - 1, -5), 2))
    assert list(ask("T,Q\n280,1\n", "CO2", "s.csv", "Q=0", "--inputs=T", "--outputs=T")) == ["Q_in", "T", "Q", "status"]


def test_arrays_take_units_and_constants(fenchel, ask):
    np.save(fenchel.folder / "T.npy", [0.0, 10.0])
    assert list(ask("", "CO2", "T.npy", "Q=1", "--inputs=T[degC]")["T"]) == [273.15, 283.15]
    fenchel.refuses("query", "CO2", "T.npy", "Q=1", "--inputs=T=a", naming=["no headings"])


@pytest.mark.parametrize(
    "words, naming",
    [
        (["p=1e5", "T=300:400"], ["FIRST:LAST:COUNT"]),
        (["p=1e5", "T=300:400:2.5"], ["whole number", "2.5"]),
        (["p=1e5", "T=300:400:1"], ["from 2"]),
        (["p=1e5", "T=300:inf:3"], ["finite"]),
        (["p=1:2:9999999999", "T=1:2:9999999999"], ["more than"]),
        (["p[bar]=1MPa", "T=300"], ["name and in its value"]),
        (["p=1barg", "T=300"], ["gauge"]),
        (["Q=0"], ["2 values", "standard input"]),
        (["s.csv", "T=300"], ["T is a column", "--inputs p"]),
        (["s.csv", "Q=0"], ["p, T could all", "--inputs p"]),
        (["s.csv", "Q=0", "T=300"], ["no input for s.csv"]),
        (["s.csv", "--inputs=p"], ["two quantities"]),
        (["s.csv", "--inputs=p=inlet,T"], ["inlet", "'p,T'"]),
        (["s.csv", "--outputs=T[bar]"], ["'bar'", "°C"]),
    ],
)
def test_a_slip_is_named(fenchel, words, naming):
    (fenchel.folder / "s.csv").write_text("p,T\n1e5,300\n")
    fenchel.refuses("query", "CO2:PR", *words, naming=naming)


def test_columns_are_chosen_by_heading(fenchel, ask):
    rig = "p_in [bar],T_in [°C],p_out_MPa,T_out\n80,37,4,10\n"
    got = ask(rig, "CO2", "s.csv", "--inputs", "p=p_in,T=T_in")
    assert (got["p"], got["T"], got["T_out"]) == (8e6, 310.15, 10)
    got = ask(rig, "CO2", "s.csv", "--inputs", "T[degC]=T_out,p=p_out_MPa")
    assert (got["p"], got["T"]) == (4e6, 283.15)
    fenchel.refuses("query", "CO2", "s.csv", naming=["no header", "--inputs p=p_in"])
    assert ask("p,Hmass,Hmolar\n1e5,1,22005\n", "CO2", "s.csv", "--inputs=p,Hmolar")["h"] == pytest.approx(
        5e5, rel=1e-5
    )


def test_a_name_that_is_taken_gets_an_ending(ask):
    got = ask("p,T,rho,status,rho_in\n8e6,310,330,checked,1\n", "CO2", "s.csv", "--inputs=p,T", "--outputs=rho")
    assert list(got) == ["rho_in_in", "status_in", "rho_in", "p", "T", "rho", "status"]
    assert ask("p,T,h\nbar,K,kJ/kg\n1,300,7\n", "CO2", "s.csv", "--inputs=p,T")["h_in [kJ/kg]"] == 7


def test_time_is_not_temperature(fenchel, ask):
    for header, advice in (("t,p,h", "p,h"), ("T,s,p", "T,s"), ("T,h,p", "T,p"), ("t,e,rho", "e,rho")):
        (fenchel.folder / "s.csv").write_text(header + "\n1,1,1\n")
        fenchel.refuses("query", "CO2", "s.csv", naming=[f"--inputs {advice}\n"])
    assert ask("t [s],p,h\n0,8e6,4e5\n", "CO2", "s.csv")["T"] == pytest.approx(PropsSI("T", "P", 8e6, "H", 4e5, "CO2"))
    assert ask("t,p,Temp. (°C)\n600,1e5,25\n", "CO2", "s.csv")["T"] == 298.15
    ask("t,p\n300,1e5\n", "CO2", "s.csv")
    assert "'t' is read as the temperature" in ask.said


def webbook(columns):
    """A download of the NIST WebBook, with its five digits."""
    cells = [[cell if isinstance(cell, str) else f"{cell:#.5g}" for cell in column] for column in columns.values()]
    return "".join("\t".join(row) + "\n" for row in [list(columns), *zip(*cells, strict=True)])


def test_a_saturation_table_of_the_webbook(fenchel, ask):
    T = np.array([80.0, 90, 100])
    rho = [PropsSI("Dmolar", "T", T, "Q", Q, "nitrogen") / 1e3 for Q in (0, 1)]
    columns = {"Temperature (K)": T, "Pressure (MPa)": PropsSI("P", "T", T, "Q", 0, "nitrogen") / 1e6}
    text = webbook(columns | {"Density (l, mol/l)": rho[0], "Density (v, mol/l)": rho[1]})
    for Q in (0, 1):
        got = ask(text, "nitrogen", "s.csv", "--inputs", "T", f"Q={Q}", "--outputs=rho[mol/l]")
        assert got["rho[mol/l]"] == pytest.approx(rho[Q], rel=1e-8)
    got = ask(text, "nitrogen", "s.csv", "--inputs", "T,rho=Density (v, mol/l)")
    assert got["p"] == pytest.approx(1e6 * columns["Pressure (MPa)"], rel=1e-4)
    fenchel.refuses("query", "nitrogen", "s.csv", naming=["saturation table", "--inputs T Q=0"])
    assert "--inputs T Q=0" in fenchel("query", "nitrogen", "s.csv", "--inputs=T,p").stderr


def test_the_webbooks_phase_tells_the_two_saturated_rows_apart(ask):
    p, Q = np.repeat([0.1, 0.5, 1, 2, 3], 2), np.tile([0, 1], 5)
    columns = {"Temperature (K)": PropsSI("T", "P", 1e6 * p, "Q", Q, "nitrogen"), "Pressure (MPa)": p}
    got = ask(webbook(columns | {"Phase": 5 * ["liquid", "vapor"]}), "nitrogen", "s.csv")
    assert got["rho"] == pytest.approx(PropsSI("D", "P", 1e6 * p, "Q", Q, "nitrogen"), rel=2e-3)
    assert ask.said == ""
    assert ask("p,T,phase\n1e5,90,liquid\n1e5,90,gas\n", "nitrogen", "s.csv")["rho"].max() < 5
    assert "1 rows name a phase" in ask.said


def test_the_webbooks_btu_is_the_thermochemical_one(ask):
    # The WebBook gives water's reference enthalpy as 19771.296093 Btu/lb-mole, and as 2551.013479 kJ/kg.
    text = "Pressure (psia)\tEnthalpy (Btu/lb-mole)\tSound Spd. (ft/s)\n0.15\t19771.296093\t1400\n"
    assert ask(text, "water", "s.csv")["h"] == pytest.approx(2551013.479, rel=1e-5)


def test_usual_spellings_and_a_row_of_rare_units(ask):
    assert ask("density, internal_energy\n56.3445, 212213\n", "nitrogen", "s.csv")["T"] == pytest.approx(300, abs=0.01)
    got = ask("Press.,Temp.\nkgf/cm2,oC\n80,310\n", "CO2", "s.csv")
    assert (got["p"], got["T"]) == (80 * 98066.5, 583.15)


@pytest.mark.parametrize(
    "state, naming",
    [
        (["p=1e5", "T=2500"], ["T = 2500 K is above 2000 K", "stated range of", "--extrapolate goes"]),
        (["p=1e5", "h=3.5e6"], ["the state's T", "above 2000 K", "--extrapolate goes"]),
        (["p=9e8", "T=400"], ["p = 9e+08 Pa is above 8e+08 Pa", "--extrapolate goes"]),
        (["p=1e3", "Q=0"], ["p = 1000 Pa is below", "216.592 K", "not even --extrapolate"]),
        (["p=1e6", "h=-1e6"], ["h = -1e+06 J/kg is below", "216.592 K", "not even --extrapolate"]),
        (["h=1e5", "s=1e4"], ["h = 100000 J/kg is below", "that s and T = 216.592 K"]),
        (["rho=5000", "T=300"], ["rho = 5000 kg/m^3 is above", "p = 8e+08 Pa"]),
        (["T=310", "Q=0"], ["above 304.128 K", "critical"]),
        (["p=6e6", "T=250", "--phase=vapour"], ["spinodal of the vapour", "--phase stable"]),
    ],
)
def test_a_fluid_names_the_limit(fenchel, state, naming):
    said = fenchel("query", "CO2", *state, status=3).stderr
    assert all(words in said for words in naming), said
    fenchel("query", "CO2", *state, "--extrapolate", status=0 if "--extrapolate goes" in said else 3)


@pytest.mark.parametrize("state", ["p=2e6 h=7e5", "p=2e6 h=1e5", "p=4e6 h=5e5", "p=1e5 h=6e5", "p=2e6 h=3.5e6"])
def test_a_table_names_the_options_that_reach_a_state(fenchel, state):
    options = {"--T": "300:400", "--p": "1e6:3e6"}
    build = ["tabulate", "CO2", "--pairs=p,h", "--tol=1e-3", "-o", "t.h5"]
    fenchel(*build, *(f"{key}={value}" for key, value in options.items()))
    said = fenchel("query", "t.h5", *state.split(), status=3).stderr
    assert "in the table's range" in said and "--clamp" in said
    advice = re.search("tabulate with (.*) to hold it", said)[1]
    fenchel(*build, *advice.split(), *(f"{key}={value}" for key, value in options.items() if f"{key} " not in advice))
    fenchel("query", "t.h5", *state.split())
