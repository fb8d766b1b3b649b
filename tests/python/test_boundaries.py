"""Bubble and dew points, envelopes and binary diagrams."""

from itertools import pairwise

import CoolProp.CoolProp as CP
import matplotlib.pyplot as plt
import numpy as np
import pytest
from cubic_peer import Peer
from scipy.optimize import brentq
from thermo import NRTL

import fenchel
from fenchel import Status

GAS = ("methane", "propane", "heptane"), [0.85, 0.12, 0.03]
SOUR = ("methane", "H2S"), [0.5, 0.5]
WET = ("methane", "heptane", "water"), [0.6, 0.35, 0.05]
AZEOTROPE = ("CO2", "ethane"), [0.68, 0.32]
PURE = ("methane", "propane"), [0, 1]


def assert_in_equilibrium(peer, found):
    assert found.complete
    points = [point for line in found.lines for point in zip(*line[1:], strict=True)]
    assert np.max([peer.mismatch(*point) for point in points]) < 1e-9
    assert all(peer.mismatch(*point) < 1e-6 for point in found.three_phase_points)
    for T, _, x, density in found.critical_points:
        if x.min() > 0:
            conditions = peer.model.get_criticality_conditions
            c = peer.concentrations(x[0], density[0])
            assert (np.abs(conditions(T, c)) < 1e-3 * np.abs(conditions(1.01 * T, 1.01 * c))).all()


@pytest.mark.parametrize(
    ("case", "kinds", "critical", "corners"),
    [
        (GAS, "dew bubble", 1, 0),
        (SOUR, "dew bubble cloud", 2, 0),
        (WET, "dew dew bubble dew", 1, 2),
        (AZEOTROPE, "dew bubble cloud", 1, 1),
        (PURE, "dew bubble", 1, 0),
    ],
)
def test_an_envelope_is_in_equilibrium_by_teqp(case, kinds, critical, corners):
    peer = Peer(*case[0])
    found = fenchel.phase_envelope(peer.mixture, case[1])
    assert_in_equilibrium(peer, found)
    assert [line.kind for line in found.lines] == kinds.split()
    assert (len(found.critical_points), len(found.three_phase_points)) == (critical, corners)
    for line, following in pairwise(found.lines):
        np.testing.assert_allclose([line.T[-1], line.p[-1]], [following.T[0], following.p[0]], rtol=1e-4)
    assert all(np.allclose(line.x[:, 0], case[1], rtol=1e-10, atol=0) for line in found.lines)


def test_a_pure_fluid_has_the_critical_point_that_it_was_given():
    found = fenchel.phase_envelope(Peer(*PURE[0]).mixture, PURE[1])
    for point in found.critical_points[0], found.cricondentherm, found.cricondenbar:
        np.testing.assert_allclose(point[:2], [369.8, 4.25e6], rtol=1e-7)


@pytest.mark.parametrize("case", [GAS, SOUR, WET])
def test_the_points_on_an_isobar_are_where_a_flash_changes(case):
    mixture, z, T = Peer(*case[0]).mixture, case[1], np.linspace(190, 600, 400)
    for p in np.geomspace(1e4, 3e7, 9):
        edges = {
            float(found["T"])
            for kind in ("bubble", "dew", "cloud")
            for upper in (False, True)
            if T[0] < (found := fenchel.saturation_points(mixture, kind, z, p=p, upper=upper))["T"] < T[-1]
        }
        changes = np.flatnonzero(np.diff(mixture.flash(z, T=T, p=p)["phases"] == 1))
        assert (np.searchsorted(T, sorted(edges)) - 1).tolist() == changes.tolist()


def test_retrograde_dew_points_are_ambiguous_up_to_the_cricondentherm():
    peer, z = Peer(*GAS[0]), GAS[1]
    envelope = fenchel.phase_envelope(peer.mixture, z)
    Tc, hottest = envelope.critical_points[0].T, envelope.cricondentherm
    T = [Tc - 0.01, Tc + 0.01, hottest.T - 1e-6, hottest.T + 1e-6]
    lower, upper = (fenchel.saturation_points(peer.mixture, "dew", z, T=T, upper=flag) for flag in (False, True))
    assert lower["status"].tolist() == [Status.ok, Status.ambiguous, Status.ambiguous, Status.out_of_range]
    assert lower["p"][0] == upper["p"][0]
    assert lower["p"][2] < hottest.p < upper["p"][2] < 1.01 * lower["p"][2]
    for found in lower, upper:
        for k in range(3):
            densities = found["density"][k], found["incipient_density"][k]
            assert peer.mismatch(T[k], found["p"][k], np.array([z, found["incipient"][k]]), densities) < 1e-9
    bubble = fenchel.saturation_points(peer.mixture, "bubble", z, T=T)
    assert bubble["status"].tolist() == [Status.ok] + [Status.out_of_range] * 3


def test_a_batch_answers_each_feed_by_itself():
    mixture = Peer(*GAS[0]).mixture
    z = np.r_[np.random.default_rng(2).dirichlet([1, 1, 1], 20).repeat(2, axis=0), [[1, -1, 1], [0, 0, 0], [1, 1, 1]]]
    p = np.r_[np.linspace(1e5, 2e6, 42), np.nan]
    found = fenchel.saturation_points(mixture, "dew", z, p=p, threads=2)
    assert found["status"].tolist() == [Status.ok] * 40 + [Status.bad_input] * 3
    assert np.isnan(found["incipient"][40:]).all()
    assert [fenchel.saturation_points(mixture, "dew", z[k], p=p[k])["T"] for k in (0, 39)] == found["T"][
        [0, 39]
    ].tolist()


def test_a_volume_shift_moves_only_the_densities():
    shift, z = np.array([-4e-6, -5e-6, 3e-6]), np.array(GAS[1])
    plain, shifted = Peer(*GAS[0]), Peer(*GAS[0], volume_shift=shift)
    a, b = (fenchel.saturation_points(peer.mixture, "bubble", z, T=200) for peer in (plain, shifted))
    assert b["p"] == pytest.approx(a["p"], rel=1e-12)
    assert z @ plain.molar_mass * (1 / a["density"] - 1 / b["density"]) == pytest.approx(z @ shift, rel=1e-9)


@pytest.mark.parametrize(
    ("names", "z"), [(["R32", "R125", "R134a"], [0.38, 0.18, 0.44]), (["R1234yf", "R134a"], [0.532, 0.468])]
)
def test_blends_match_coolprop(names, z):
    mixture, T = fenchel.Mixture({"model": "multifluid", "components": names}), [230, 270, 305]
    state = CP.AbstractState("HEOS", "&".join(names))
    state.set_mole_fractions(z)
    for quality, kind in enumerate(["bubble", "dew"]):
        found = fenchel.saturation_points(mixture, kind, z, T=T)
        assert not found["status"].any()
        for k, one in enumerate(T):
            state.update(CP.QT_INPUTS, quality, one)
            incipient = state.mole_fractions_liquid() if quality else state.mole_fractions_vapor()
            np.testing.assert_allclose([found["p"][k], *found["incipient"][k]], [state.p(), *incipient], rtol=1e-6)


@pytest.mark.parametrize(
    ("names", "held", "regions", "landmarks"),
    [
        (AZEOTROPE[0], {"T": 250}, 1, (0, 0, 1)),
        (AZEOTROPE[0], {"T": 295}, 2, (2, 0, 0)),
        (SOUR[0], {"T": 190}, 3, (0, 1, 0)),
        (PURE[0], {"p": 6e6}, 1, (2, 0, 0)),
        (("heptane", "water"), {"p": 1e5}, 3, (0, 1, 0)),
    ],
)
def test_a_binary_diagram_holds_the_feeds_that_split(names, held, regions, landmarks):
    peer, free = Peer(*names), "p" if "T" in held else "T"
    found = (fenchel.px_diagram if "T" in held else fenchel.Tx_diagram)(peer.mixture, **held)
    assert_in_equilibrium(peer, found)
    assert len(found.lines) == regions
    assert (len(found.critical_points), len(found.three_phase_points), len(found.azeotropes)) == landmarks
    assert all(np.ptp(point.x, axis=0).max() < 1e-10 for point in found.azeotropes)

    # A ray from a feed towards the pure first component crosses the lines an odd number of times if the feed splits.
    rng = np.random.default_rng(3)
    levels = rng.choice(np.concatenate([getattr(line, free)[1:-1] for line in found.lines]), 300) * (1 + 1e-9)
    x, crossed = rng.uniform(size=300), np.zeros(300, int)
    for line in found.lines:
        y = getattr(line, free)
        t = (levels[:, None] - y[:-1]) / np.diff(y)
        for side in line.x[:, :, 0].T:
            crossed += ((t >= 0) & (t < 1) & (side[:-1] + t * np.diff(side) > x[:, None])).sum(axis=1)
    splits = peer.mixture.flash(np.c_[x, 1 - x], **held, **{free: levels})["phases"] == 2
    assert 0 < splits.sum() < 300
    assert (crossed % 2 == splits).all()


def test_an_activity_model_has_the_azeotrope_of_thermo():
    b, alpha, p = [[0, -29.2], [624.9, 0]], [[0, 0.2937], [0.2937, 0]], 101325
    mixture = fenchel.Mixture({"model": "NRTL", "components": ["ethanol", "water"], "tau_over_T": b, "alpha": alpha})

    def K(x, T):
        gammas = NRTL(T=T, xs=[x, 1 - x], tau_bs=b, alpha_cs=alpha).gammas()
        return np.multiply(gammas, [CP.PropsSI("P", "T", T, "Q", 0, name) / p for name in ("Ethanol", "Water")])

    def boiling(x):
        return brentq(lambda T: K(x, T) @ [x, 1 - x] - 1, 340, 380)

    found = fenchel.Tx_diagram(mixture, p)
    (line,), (azeotrope,) = found.lines, found.azeotropes
    x = brentq(lambda x: K(x, boiling(x))[0] - 1, 0.5, 0.99)
    np.testing.assert_allclose([azeotrope.x[0, 0], azeotrope.T], [x, boiling(x)], rtol=1e-5)
    assert sorted(line.x[[0, -1], 0, 0]) == [0, 1]
    np.testing.assert_allclose(line.T[::10], [boiling(x) for x in line.x[::10, 0, 0]], rtol=1e-7)
    assert fenchel.saturation_points(mixture, "bubble", [0.3, 0.7], p=p)["T"] == pytest.approx(boiling(0.3), rel=1e-7)


def test_limits_cut_the_lines():
    found = fenchel.phase_envelope(Peer(*GAS[0]).mixture, GAS[1], T=(200, 400), p=(2e6, 8e6))
    assert [line.kind for line in found.lines] == ["dew", "bubble"]
    np.testing.assert_allclose([*found.lines[0].p[[0, -1]], found.lines[1].T.min()], [2e6, 8e6, 200], rtol=1e-8)
    assert found.cricondenbar is None
    assert not found.critical_points


def test_a_line_that_is_joined_to_the_rest_only_beyond_the_limits_is_found():
    found = fenchel.phase_envelope(Peer(*AZEOTROPE[0]).mixture, AZEOTROPE[1], T=(188, 400))
    assert [line.kind for line in found.lines] == ["dew", "bubble", "cloud"]
    assert not found.three_phase_points


def test_a_tiny_region_beside_a_pure_critical_point_is_followed_to_its_end():
    mixture = {"model": "SRK", "components": ["propane", "H2S"], "kij": [[0, 0.019], [0.019, 0]]}
    found = fenchel.px_diagram(mixture, 372.874)
    assert found.complete
    assert 0 < found.critical_points[0].x[0, 0] < 0.01


def test_a_critical_point_of_two_stiff_liquids_is_reached():
    mixture = {"model": "SRK", "components": ["n-hexane", "n-decane"], "kij": [[0, 0.076], [0.076, 0]]}
    found = fenchel.Tx_diagram(mixture, 27735707.128, T=(200, 700))
    assert found.complete
    assert [point.T for point in found.critical_points] == [found.lines[0].T.max()]


def test_pictures_draw_the_lines_and_their_landmarks():
    sour = Peer(*SOUR[0]).mixture
    for figure, names in [
        (fenchel.plot.envelope(Peer(*GAS[0]).mixture, GAS[1]), {"dew line", "bubble line", "critical point"}),
        (fenchel.plot.px(sour, 190), {"dew line", "bubble line", "cloud line", "three phases"}),
        (fenchel.plot.Tx(Peer(*AZEOTROPE[0]).mixture, 2e6, T=(240, 270)), {"dew line", "bubble line", "azeotrope"}),
    ]:
        assert {text.get_text() for text in figure.axes[0].get_legend().get_texts()} == names
        plt.close(figure)


def test_misuse_is_refused():
    gas = Peer(*GAS[0]).mixture
    liquids = fenchel.Mixture(
        {"model": "NRTL", "components": ["a", "b"], "tau": [[0, 2], [2, 0]], "alpha": [[0, 0.2], [0.2, 0]]}
    )
    for call, message in [
        (lambda: fenchel.px_diagram(gas, 300), "for 2 components"),
        (lambda: fenchel.Tx_diagram(liquids, 1e5), "no vapour"),
        (lambda: fenchel.Tx_diagram(Peer(*SOUR[0]).mixture, -1), "p must be positive"),
        (lambda: fenchel.phase_envelope(gas, [1, 1]), "z has 2 entries"),
        (lambda: fenchel.phase_envelope(gas, [0, 0, 0]), "not all zero"),
        (lambda: fenchel.phase_envelope(gas, GAS[1], T=(300, 200)), "limits of T"),
        (lambda: fenchel.saturation_points(gas, "boiling", GAS[1], T=200), "unknown kind"),
        (lambda: fenchel.saturation_points(gas, "dew", GAS[1], T=200, p=1e5), "either T or p"),
    ]:
        with pytest.raises(fenchel.InputError, match=message):
            call()
