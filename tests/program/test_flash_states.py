"""fenchel flash with a pressure, or with another pair."""

import csv

import numpy as np
import pytest
from thermo import PRMIX

R = 8.31446261815324
NAMES = ["methane", "H2S"]
CONSTANTS = {"Tcs": [190.6, 373.2], "Pcs": [4.6e6, 8.94e6], "omegas": [0.008, 0.1], "kijs": [[0, 0.08], [0.08, 0]]}
MASSES = [0.016043, 0.034081]
SOUR_GAS = f"""
model = "PR"
components = {NAMES}
kij = {CONSTANTS["kijs"]}
Tc = {CONSTANTS["Tcs"]}
pc = {CONSTANTS["Pcs"]}
omega = {CONSTANTS["omegas"]}
molar_mass = {MASSES}
cp = [[19.3, 0.052], [33.9]]
"""
LIQUIDS = (
    'model = "UNIFAC"\ntable = "original"\ncomponents = ["water", "ethanol"]\ngroups = ["H2O", "CH3 + CH2 + OH"]\n'
)
STATE_COLUMNS = "kind,Z,density,T,p,rho,e,h,s,c"


@pytest.fixture(autouse=True)
def mixtures(tmp_path):
    (tmp_path / "gas.toml").write_text(SOUR_GAS)
    (tmp_path / "liquids.toml").write_text(LIQUIDS)


def rows_of(done):
    return list(csv.DictReader(done.stdout.splitlines()))


def numbers(rows, *keys):
    return np.array([[float(row[key]) for key in keys] for row in rows])


def test_a_row_for_each_phase_has_what_thermo_makes_of_it(fenchel):
    feeds = "well;methane;H2S;p [bar];T (°C)\nA;1;1;40;-3,15\nB;1;1;-1;0\n"
    done = fenchel("flash", "gas.toml", input=feeds, status=3)
    assert done.stdout.startswith(f"feed,phase,amount,methane,H2S,G,margin,status,{STATE_COLUMNS},well\n")
    *phases, bad = rows_of(done)
    assert [(row["kind"], row["well"]) for row in phases] == [("liquid", "A"), ("vapour", "A")]
    assert (bad["status"], bad["kind"], bad["rho"], bad["well"]) == ("bad_input", "", "", "B")
    amount, x = numbers(phases, "amount")[:, 0], numbers(phases, *NAMES)
    liquid, vapour = (PRMIX(**CONSTANTS, zs=one.tolist(), T=270.0, P=4e6) for one in x)
    assert liquid.fugacities_l == pytest.approx(vapour.fugacities_g, rel=1e-8)
    assert amount @ x == pytest.approx([0.5, 0.5])
    volumes = np.array([liquid.V_l, vapour.V_g])
    assert numbers(phases, "Z", "density") == pytest.approx(np.c_[4e6 * volumes / (R * 270), x @ MASSES / volumes])
    assert numbers(phases, "T", "p", "rho")[1] == pytest.approx([270, 4e6, np.mean(MASSES) / (amount @ volumes)])


@pytest.mark.parametrize(
    "headings",
    [
        {"h": ("enthalpy [kJ/kg]", 1e3), "p": ("p_MPa", 1e6)},
        {"p": ("Pressure", 1), "s": ("s", 1)},
        {"T": ("T", 1), "rho": ("density (g/cm3)", 1e3)},
        {"rho": ("rho", 1), "e": ("u", 1)},
    ],
)
def test_the_header_names_the_pair(fenchel, headings):
    draw = np.random.default_rng(list("".join(headings).encode()))
    states = draw.uniform([0.1, 250, 5e5], [5, 400, 1e7], (7, 3))
    feeds = "methane,H2S,T,p\n" + "".join(f"{z},1,{T},{p}\n" for z, T, p in states)
    want = rows_of(fenchel("flash", "gas.toml", input=feeds))
    given = numbers([row for row in want if row["phase"] == "0"], *headings) / [unit for _, unit in headings.values()]
    feeds = "{},H2S,methane,{}\n".format(*(text for text, _ in headings.values()))
    feeds += "".join(f"{one},1,{z},{other}\n" for (one, other), z in zip(given, states[:, 0], strict=True))
    got = rows_of(fenchel("flash", "gas.toml", "--backend", draw.choice(["cpu", "reference"]), input=feeds))
    assert len(got) > len(states)
    keys = "amount", "methane", "T", "p", "rho", "c"
    np.testing.assert_allclose(numbers(got, *keys), numbers(want, *keys), rtol=1e-6)


def test_a_state_comes_from_words_options_or_chosen_columns(fenchel):
    want = fenchel("flash", "gas.toml", input="methane,H2S,T,p\n1,1,270,4e6\n").stdout
    assert fenchel("flash", "gas.toml", "methane=1", "H2S=1", "p=40bar", "T=270").stdout == want
    assert fenchel("flash", "gas.toml", "--p", "4MPa", "--T", "270", input="methane,H2S\n1,1\n").stdout == want
    three = "methane,H2S,T,p,h\n1,1,270,4e6,5\n"
    fenchel.refuses("flash", "gas.toml", input=three, naming=["T,p,h", "--inputs"])
    chosen = rows_of(fenchel("flash", "gas.toml", "--inputs", "T,p", input=three))
    assert [row.pop("h_in") for row in chosen] == ["5", "5"]
    assert chosen == list(csv.DictReader(want.splitlines()))


def test_a_component_keeps_a_name_that_a_quantity_has_too(fenchel, tmp_path):
    (tmp_path / "e.toml").write_text(SOUR_GAS.replace(str(NAMES), '["d", "e"]'))
    want = rows_of(fenchel("flash", "gas.toml", "methane=1", "H2S=1", "p=4e6", "T=270"))
    for words, feeds in (["d=1", "e=1", "p=4e6", "T=270"], ""), ([], "d,e,p,T\n1,1,4e6,270\n"):
        got = rows_of(fenchel("flash", "e.toml", *words, input=feeds))
        assert (numbers(got, "d", "x_e", "e") == numbers(want, "methane", "H2S", "e")).all()


def test_an_activity_model_gets_a_vapour_only_with_a_pressure(fenchel, tmp_path):
    feeds = "water,ethanol,T,p\n7,3,358,101325\n"
    done = fenchel("flash", "liquids.toml", input=feeds)
    assert [row["kind"] for row in rows_of(done)] == ["liquid", "vapour"] and "--inputs T" in done.stderr
    assert fenchel("flash", "liquids.toml", "water=7", "ethanol=3", "T=358", "p=1atm").stdout == done.stdout
    plain = "feed,phase,amount,water,ethanol,G,margin,status,p\n"
    assert fenchel("flash", "liquids.toml", "--inputs", "T", input=feeds).stdout.startswith(plain)

    (tmp_path / "unknown.toml").write_text(LIQUIDS.replace("ethanol", "spirit"))
    done = fenchel("flash", "unknown.toml", input=feeds.replace("ethanol", "spirit"))
    assert done.stdout.startswith(plain.replace("ethanol", "spirit")) and "not used: p" in done.stderr
    fenchel.refuses("flash", "unknown.toml", "water=7", "spirit=3", "T=358", "p=1atm", naming=["spirit"])


def test_misuse_is_named(fenchel):
    feed = "flash", "gas.toml", "methane=1"
    fenchel.refuses(*feed, "T=300", naming=["p,T p,h p,s rho,T rho,e", "has T"])
    fenchel.refuses(*feed, "T=300", "h=0", naming=["has T,h"])
    fenchel.refuses(*feed, "p=1bar", naming=["give T"])
    fenchel.refuses(*feed, "p=1bar", "h=1kJ/mol", naming=["mol"])
    fenchel.refuses(*feed, "T=300", "p=1bar", "--p", "2bar", naming=["p is given twice"])
    fenchel.refuses(*feed, "T=300", "--p", "0", naming=["--p", "above 0"])
    fenchel.refuses("flash", "gas.toml", "--p", "1bar", input="methane,H2S,T,p\n1,1,300,2e5\n", naming=["--p"])
    fenchel.refuses("flash", "gas.toml", "--inputs", "p,s", input="methane,H2S,p\n1,1,2e5\n", naming=["column for s"])
    fenchel.refuses("flash", "gas.toml", "--inputs", "T,Q", input="methane,H2S\n1,1\n", naming=["has T,Q"])
    assert "not used: Hmolar" in fenchel("flash", "gas.toml", input="methane,H2S,T,p,Hmolar\n1,1,300,2e5,0\n").stderr
    fenchel.refuses("flash", "liquids.toml", "--diagram", "--T", "300:360", "--p", "1bar", naming=["--p"])
    fenchel.refuses("flash", "gas.toml", "--diagram", "--T", "200:300", naming=["equation of state"])
    fenchel.refuses("flash", "liquids.toml", "water=1", "p=1bar", "h=0", naming=["activity model"])
