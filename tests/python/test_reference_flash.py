"""The reference's flash under an equation of state, which is the standard for the other backends."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from cubic_peer import Peer, R

import fenchel
from fenchel import Status

PAIRS = [("p", "h"), ("p", "s"), ("rho", "T"), ("rho", "e")]


def flash(mixture, z, **state):
    return mixture.flash(z, **state, backend="reference")


def test_nothing_lies_below_the_plane_of_a_binary():
    """Every composition and density is tried, so no root is chosen."""
    peer, T = Peer("methane", "H2S"), 190.0
    grid = [np.array([x, 1 - x]) * rho for x in np.linspace(0.002, 0.998, 84) for rho in np.geomspace(200, 3.2e4, 160)]
    energy = np.array(
        [c @ (np.log(c * R * T) - 1) + c.sum() * peer.model.get_Ar00(T, c.sum(), c / c.sum()) for c in grid]
    )
    rng = np.random.default_rng(1)
    z, p = rng.dirichlet([1, 1], 60), rng.uniform(3e6, 4.6e6, 60)
    got = flash(peer.mixture, z, T=T, p=p)
    assert set(got["phases"]) == {1, 2}
    for k, count in enumerate(got["phases"]):
        x, density = got["x"][k, :count], got["density"][k, :count]
        assert peer.mismatch(T, p[k], x, density) < 1e-10
        np.testing.assert_allclose(got["amount"][k, :count] @ x, z[k], rtol=1e-13)
        assert np.nanmin(energy - grid @ peer.ln_fugacities(T, x[0], density[0]) + p[k] / (R * T)) > -1e-6


@pytest.mark.parametrize("pair", PAIRS)
def test_pairs_return_to_one_two_and_three_phases(pair):
    mixture, z = Peer("methane", "heptane", "water", "CO2").mixture, [0.45, 0.45, 0.1, 0]
    got = flash(mixture, z, T=[600, 400, 300], p=1e6)
    back = flash(mixture, z, **{key: got[key] for key in pair})
    assert got["phases"].tolist() == back["phases"].tolist() == [1, 2, 3]
    np.testing.assert_allclose([back["T"], back["p"]], [got["T"], got["p"]], rtol=1e-9)
    assert not back["x"][2, :3, 3].any()


@pytest.mark.parametrize(("z", "most"), [([1, 0], 2), ([0.5, 0.5], 3)])
def test_a_jump_of_the_enthalpy_is_shared_out_and_has_a_sound_speed(z, most):
    mixture, p, step = Peer("methane", "H2S").mixture, 3e6, 1e-6
    h = np.linspace(*flash(mixture, z, T=[150, 220], p=p)["h"], 12)
    got = flash(mixture, z, p=p, h=h)
    np.testing.assert_allclose(got["h"], h, atol=1e-5)
    on_the_jump = got["T"][got["phases"] == most]
    assert len(on_the_jump) > 1
    assert np.ptp(on_the_jump) < 1e-9
    low, high = (flash(mixture, z, p=p * (1 + sign * step), s=got["s"])["rho"] for sign in (-1, 1))
    np.testing.assert_allclose(got["c"], np.sqrt(2 * step * p / (high - low)), rtol=1e-4)


@pytest.mark.parametrize("T", [250, 320])
def test_a_multifluid_mixture_matches_coolprop(T):
    z, p = [0.9, 0.1], 4e6
    got = flash(fenchel.Mixture({"model": "multifluid", "components": ["CO2", "nitrogen"]}), z, T=T, p=p)
    state = CP.AbstractState("HEOS", "CO2&Nitrogen")
    state.set_mole_fractions(z)
    state.update(CP.PT_INPUTS, p, T)
    assert got["phases"] == (2 if T == 250 else 1)
    np.testing.assert_allclose(
        [got["rho"], got["h"], got["s"]], [state.rhomass(), state.hmass(), state.smass()], rtol=1e-5
    )


def test_states_without_an_answer_get_a_status():
    mixture = Peer("methane", "H2S").mixture
    got = flash(
        mixture, [[1, 1], [1, -1], [1, 1], [1, 1], [1, 1]], rho=[50, 50, 0, 5000, 50], e=[np.nan, 0, 0, 0, 1e12]
    )
    assert got["status"].tolist() == [Status.bad_input] * 3 + [Status.out_of_range] * 2
    assert not got["phases"].any()
    assert np.isnan(got["x"]).all()
