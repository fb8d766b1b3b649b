"""The files of mixtures under an equation of state: what each key means, and what is refused."""

import numpy as np
import pint
import pytest
import thermo

import fenchel

R = 8.31446261815324
GIVEN = {"Tc": [190.6, 658.0], "pc": [4.6e6, 1.82e6], "omega": [0.008, 0.574], "molar_mass": [0.016043, 0.17034]}
OIL = {"model": "PR", "components": ["light", "heavy"], "kij": 0.05, **GIVEN}
THREE = {"model": "SRK", "components": ["methane", "CO2", "H2S"]}


def ln_phi(file, T=400):
    x = np.arange(1, len(file["components"]) + 1)
    return fenchel.Mixture(file).fugacity(x, T, p=2e7)["ln_phi"]


@pytest.mark.parametrize(("model", "peer"), [("PR", thermo.PRMIX), ("PR78", thermo.PR78MIX), ("SRK", thermo.SRKMIX)])
def test_kij_and_its_terms_in_T_give_thermos_ln_phi(model, peer):
    k = 0.05 + 1e-4 * 400 - 8 / 400
    theirs = peer(GIVEN["Tc"], GIVEN["pc"], GIVEN["omega"], [1 / 3, 2 / 3], [[0, k], [k, 0]], T=400, P=2e7)
    assert ln_phi(OIL | {"model": model, "kij_T": 1e-4, "kij_over_T": -8}) == pytest.approx(theirs.lnphis_l, abs=1e-10)


def test_kij_may_be_a_matrix_a_triangle_or_a_list():
    upper = np.array([[0, 0.1, 0.08], [0, 0, 0.09], [0, 0, 0]])
    listed = [("CO2", "methane", 0.1), ("methane", "h2s", 0.08), ("CO2", "H2S", 0.09)]
    expected = ln_phi(THREE | {"kij": upper + upper.T})
    for form in [{"kij": upper}, {"kij": upper.T}, {"pairs": [{"i": i, "j": j, "kij": k} for i, j, k in listed]}]:
        assert ln_phi(THREE | form).tolist() == expected.tolist()


def test_constants_may_carry_their_units():
    units = pint.UnitRegistry()
    stated = {"Tc": units.Quantity(GIVEN["Tc"], "K"), "pc": units.Quantity([46, 18.2], "bar")}
    shifted = {"volume_shift": units.Quantity([-4, 20], "cm^3/mol")}
    assert ln_phi(OIL | stated | shifted) == pytest.approx(ln_phi(OIL | {"volume_shift": [-4e-6, 2e-5]}), abs=1e-12)


def test_a_volume_shift_moves_the_volume_and_not_the_split():
    b = 0.077796073903888456 * R * np.divide(GIVEN["Tc"], GIVEN["pc"])
    plain, *others = (
        fenchel.Mixture(OIL | shift).flash([0.6, 0.4], T=350, p=5e6)
        for shift in ({}, {"volume_shift_over_b": [-0.15, 0.1]}, {"volume_shift": b * [-0.15, 0.1]})
    )
    for shifted in others:
        assert shifted["x"][:2] == pytest.approx(plain["x"][:2], rel=1e-8)
        moved = np.dot([0.6, 0.4], GIVEN["molar_mass"]) * (1 / plain["rho"] - 1 / shifted["rho"])
        assert moved == pytest.approx(b @ [0.6 * -0.15, 0.4 * 0.1], rel=1e-6)


@pytest.mark.parametrize("name", ["CO2", "R134a", "water", "n-Heptane", "hydrogen"])
def test_what_is_left_out_is_the_built_in_fluids(name):
    """The pure fluid has its own gas constant, which differs from that of mixtures by up to 2e-5."""
    state = {"T": 450, "p": 3e5}
    got = fenchel.Mixture({"model": "PR", "components": [name]}).flash([1], **state)
    expected = fenchel.Fluid(f"{name}:PR").query(**state, outputs=["rho", "h", "s", "c"])
    for key in ("rho", "h", "s", "c"):
        assert got[key] == pytest.approx(expected[key], rel=3e-5)


def test_cp_counts_from_the_ideal_gas_at_room_temperature_and_one_bar():
    T, T0, p = 900, 298.15, 1e-4
    got = fenchel.Mixture(OIL | {"cp": [[19.3, 0.052], [280]]}).flash([1, 0], T=T, p=p)
    assert got["h"] * 0.016043 == pytest.approx(19.3 * (T - T0) + 0.026 * (T**2 - T0**2), rel=1e-10)
    assert got["s"] * 0.016043 == pytest.approx(
        19.3 * np.log(T / T0) + 0.052 * (T - T0) - R * np.log(p / 1e5), rel=1e-10
    )


def test_the_range_ends_where_a_polynomial_cp_falls_to_R():
    got = fenchel.Mixture(OIL | {"cp": [[40, 0, -1e-5], [280]]}).flash([1, 1], T=[1700, 1800], p=1e5)
    assert got["status"].tolist() == [fenchel.Status.ok, fenchel.Status.out_of_range]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (THREE, "no kij is given"),
        (THREE | {"pairs": [{"i": "CO2", "j": "H2S", "kij": 0.1}]}, "no kij is listed for methane and"),
        (OIL | {"pc": [46, 18.2]}, "pc is in Pa, but 18.2 looks like bar"),
        (OIL | {"molar_mass": [16, 170]}, "looks like g/mol"),
    ],
)
def test_a_likely_slip_gets_a_warning(file, words):
    with pytest.warns(UserWarning, match=words):
        ln_phi(file)


MULTI = {"model": "multifluid", "components": ["CO2", "N2"]}


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (OIL | {"model": "RK"}, "PR, PR78, SRK or multifluid"),
        (OIL | {"Pc": [1, 2]}, "did you mean 'pc'"),
        (OIL | {"Tc": None}, "Tc is missing, and 'light' is not a built-in fluid"),
        (OIL | {"Tc": [-82.6, 385]}, "must be positive, in K"),
        (OIL | {"omega": [0.1]}, "must hold a number for each of light, heavy"),
        (OIL | {"kij": [[0, 0.1], [0.2, 0]]}, "symmetric, but has 0.1 and 0.2 for light and heavy"),
        (OIL | {"kij": [[1, 0.9], [0.9, 1]]}, "must have 0 on its diagonal"),
        (OIL | {"kij": 5}, "kij of light and heavy is 5"),
        (OIL | {"pairs": [{"i": "light", "j": "heavy", "kij": 0}]}, "cannot be given beside a list of pairs"),
        (THREE | {"pairs": [{"i": "CO2", "j": "H2S", "kij": 0}, {"j": "CO2", "i": "H2S", "kij": 0}]}, "twice"),
        (OIL | {"cp": [[2.2], [280]]}, "must be above R, but at 298.15 K that of light is not"),
        (OIL | {"cp": [[35]]}, "must hold a row for each of light, heavy"),
        (OIL | {"volume_shift": [-0.15, 0.1]}, "a ratio to b goes under volume_shift_over_b"),
        (MULTI | {"components": ["ammonia", "water"]}, "no parameters for ammonia with water"),
        (MULTI | {"components": ["CO2", "nitrogn"]}, "did you mean 'nitrogen'"),
        (MULTI | {"components": ["CO2", "R744"]}, "CO2 and R744 are the same fluid"),
        (
            MULTI | {"components": ["R410A"]},
            "R410A is a blend, so list its components: R32, R125, in the mole fractions",
        ),
        (MULTI | {"kij": 0.1}, "has no place in the multi-fluid model"),
        (MULTI | {"pairs": [{"i": "CO2", "j": "N2"}]}, "has none of beta_T"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(file, words):
    with pytest.raises(fenchel.InputError, match=words):
        fenchel.Mixture(file)
