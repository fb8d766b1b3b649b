import pickle

import numpy as np
import pytest
from thermo import NRTL, UNIQUAC, unifac

import fenchel

NAMES = ["a", "b", "c", "d"]
SUFFIXES = ["", "_over_T", "_ln_T", "_T", "_over_T2"]
COMPOSITIONS = [[0.1, 0.2, 0.3, 0.4], [0.97, 1e-9, 0.02, 0.01 - 1e-9]]
MARGULES = dict(model="NRTL", components=["a", "b"], tau_over_T=[[0, 450], [450, 0]], alpha=np.zeros((2, 2)))


def temperature_terms():
    scales = np.reshape([1, 200, 0.05, 1e-3, 1e4], (5, 1, 1))
    return np.random.default_rng(1).uniform(-1, 1, (5, 4, 4)) * scales * (1 - np.eye(4))


def assert_like_thermo(parameters, peer):
    mixture = fenchel.Mixture({"components": NAMES, **parameters})
    for x in COMPOSITIONS:
        got, want = mixture.activity(x, T=320), peer(x)
        np.testing.assert_allclose(got["ln_gamma"], np.log(want.gammas()), rtol=0, atol=1e-12)
        np.testing.assert_allclose(got["hessian"], want.dgammas_dns() / np.c_[want.gammas()], rtol=0, atol=1e-5)


def test_nrtl_is_that_of_thermo():
    terms, alpha, slope = temperature_terms(), np.full((4, 4), 0.2) + np.tri(4) / 10, np.full((4, 4), 1e-4)
    own = {f"tau{suffix}": term for suffix, term in zip(SUFFIXES, terms, strict=True)}
    theirs = {f"tau_{letter}s": term.tolist() for letter, term in zip("abefg", terms, strict=True)}
    assert_like_thermo(
        dict(model="NRTL", alpha=alpha, alpha_T=slope, **own),
        lambda x: NRTL(T=320.0, xs=x, alpha_cs=alpha.tolist(), alpha_ds=slope.tolist(), **theirs),
    )


def test_uniquac_is_that_of_thermo():
    terms, r, q = temperature_terms(), [0.92, 2.1, 3.2, 8.8], [1.4, 1.97, 2.4, 7.4]
    own = {f"ln_tau{suffix}": term for suffix, term in zip(SUFFIXES, terms, strict=True)}
    theirs = {f"tau_{letter}s": term.tolist() for letter, term in zip("abcde", terms, strict=True)}
    assert_like_thermo(dict(model="UNIQUAC", r=r, q=q, **own), lambda x: UNIQUAC(T=320.0, xs=x, rs=r, qs=q, **theirs))


def test_q_prime_takes_the_place_of_q_in_the_residual_part_alone():
    tau, r, q, q_prime = np.exp(temperature_terms()[0]), [0.92, 2.1, 3.2, 8.8], [1.4, 2, 2.4, 7.4], [1, 0.9, 2.4, 5]

    def peer(areas, interactions):
        return np.log(UNIQUAC(T=300.0, xs=COMPOSITIONS[0], rs=r, qs=areas, tau_as=interactions.tolist()).gammas())

    want = peer(q, 0 * tau) + peer(q_prime, np.log(tau)) - peer(q_prime, 0 * tau)
    mixture = fenchel.Mixture(dict(model="UNIQUAC", components=NAMES, r=r, q=q, q_prime=q_prime, tau=tau))
    np.testing.assert_allclose(mixture.activity(COMPOSITIONS[0])["ln_gamma"], want, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("table", "subgroups", "interactions", "water", "ketone"),
    [("original", unifac.UFSG, "UFIP", 16, 18), ("LLE", unifac.LLEUFSG, "LLEUFIP", 17, 19)],
)
def test_unifac_is_that_of_thermo(table, subgroups, interactions, water, ketone):
    unifac.load_unifac_ip()
    numbers = [{water: 1}, {1: 1, 2: 11, 14: 1}, {9: 5, 11: 1}, {1: 1, ketone: 1}]
    assert_like_thermo(
        dict(model="UNIFAC", table=table, groups=["H2O", "CH3 + 11 CH2 + OH", "5 ACH + ACCH3", "#1 + ch3co"]),
        lambda x: unifac.UNIFAC.from_subgroups(320.0, x, numbers, subgroups, getattr(unifac, interactions), version=0),
    )


def test_modified_unifac_is_that_of_thermo_for_every_subgroup_and_pair():
    unifac.load_unifac_ip()
    random = np.random.default_rng(0)
    members = {main: [k for k, g in unifac.DOUFSG.items() if g.main_group_id == main] for main in unifac.DOUFIP2016}
    pairs = [(m, n) for m, row in unifac.DOUFIP2016.items() for n in row if m < n and members[m] and members[n]]
    assert len(pairs) == 742
    # As many pairs as can be are tried at once: those of a set of main groups that all interact.
    left = set(pairs)
    while left:
        mains = list(min(left))
        for other in sorted(members, key=lambda k: -sum((m, k) in left or (k, m) in left for m in mains)):
            if len(mains) < 12 and other not in mains and all(other in unifac.DOUFIP2016[m] for m in mains):
                mains.append(other)
        left -= {(m, n) for m in mains for n in mains}
        molecules = [{k: int(random.integers(1, 3)) for k in members[main]} for main in mains]
        groups = [" + ".join(f"{count} #{k}" for k, count in molecule.items()) for molecule in molecules]
        names = [f"c{main}" for main in mains]
        mixture = fenchel.Mixture(dict(model="UNIFAC", table="Dortmund", components=names, groups=groups))
        x, T = random.dirichlet(np.ones(len(mains))).tolist(), random.uniform(280, 400)
        want = unifac.UNIFAC.from_subgroups(T, x, molecules, unifac.DOUFSG, unifac.DOUFIP2016, version=1)
        np.testing.assert_allclose(mixture.activity(x, T=T)["ln_gamma"], np.log(want.gammas()), rtol=0, atol=1e-10)


def test_modified_unifac_takes_names_or_parameters_of_its_own():
    unifac.load_unifac_ip()
    numbers, names = [16, 1, 14, 78], ["H2O", "CH3", "OH(P)", "CY-CH2"]
    counts = [[1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 6], [0, 2, 1, 5]]
    molecules = [{k: count for k, count in zip(numbers, row, strict=True) if count} for row in counts]
    own = [unifac.DOUFSG[k] for k in numbers]
    pairs = [[unifac.DOUFIP2016[m.main_group_id].get(n.main_group_id, (0, 0, 0)) for n in own] for m in own]
    outright = dict(zip(("a_mn", "b_mn", "c_mn"), np.moveaxis(pairs, -1, 0), strict=True))
    outright |= dict(subgroups=names, counts=counts, R=[g.R for g in own], Q=[g.Q for g in own])

    def peer(x):
        return unifac.UNIFAC.from_subgroups(320.0, x, molecules, unifac.DOUFSG, unifac.DOUFIP2016, version=1)

    groups = ["H2O", "CH3 + OH(P)", "6 cy-CH2", "2 CH3 + OH(p) + 5 CY-CH2"]
    assert_like_thermo(dict(model="UNIFAC", table="dortmund", groups=groups), peer)
    assert_like_thermo(dict(model="UNIFAC", form="Dortmund", **outright), peer)
    with pytest.raises(fenchel.InputError, match='b_mn .* form = "Dortmund"'):
        fenchel.Mixture(dict(model="UNIFAC", components=NAMES, **outright))
    with pytest.raises(fenchel.InputError, match="Dortmund UNIFAC table has no interaction between H2O and CS2"):
        fenchel.Mixture(dict(model="UNIFAC", table="Dortmund", components=["a", "b"], groups=["H2O", "CS2"]))


def test_the_lle_table_gives_a_cyclic_ether_the_volume_of_an_ether():
    given = dict(model="UNIFAC", components=["THF", "hexane"], T=300, groups=["3 CH2 + FCH2O", "2 CH3 + 4 CH2"])
    assert np.abs(fenchel.Mixture({**given, "table": "LLE"}).activity([0.5, 0.5])["ln_gamma"]).max() < 1


def test_a_flash_keeps_the_shape_of_its_feeds_and_temperatures(tmp_path):
    mixture = pickle.loads(pickle.dumps(fenchel.Mixture(MARGULES)))
    one = mixture.flash([1, 1], T=300)
    assert (one["phases"], one["status"], one["x"].shape) == (2, fenchel.Status.ok, (2, 2))
    rich = one["x"][0, 0]
    assert np.log(rich / (1 - rich)) == pytest.approx(3 * (2 * rich - 1), abs=1e-11)

    many = mixture.flash([[1, 1], [0, 0], [1, 99]], T=[[300], [500], [np.nan]])
    assert many["phases"].tolist() == [[2, 0, 1], [1, 0, 1], [0, 0, 0]]
    assert many["x"].shape == (3, 3, 2, 2)
    assert mixture.flash(np.empty((0, 2)), T=300)["amount"].shape == (0, 2)

    (tmp_path / "m.toml").write_text(
        "model='nrtl'\ncomponents=['é','b']\ntau=[[0,1],[2,0]]\nalpha=[[0,0],[0,0]]", "utf-16"
    )
    out = {"G": np.empty(1)}
    assert fenchel.Mixture(tmp_path / "m.toml").flash([[1, 1]], out=out)["G"] is out["G"]
    assert out["G"][0] == pytest.approx(one["G"], abs=1e-14)


def test_misuse_is_named():
    mixture = fenchel.Mixture(MARGULES)
    for call, words in [
        (lambda: mixture.flash([1, 1, 1], T=300), "a, b"),
        (lambda: mixture.flash([1, 1]), "give T"),
        (lambda: mixture.flash([[1, 1]] * 2, T=[300] * 3), "do not broadcast"),
        (lambda: mixture.ternary_diagram(300), "3 components"),
        (lambda: fenchel.Mixture("absent.toml"), "absent.toml"),
        (lambda: fenchel.Mixture({**MARGULES, "alpha": [[0, np.nan], [0, 0]]}), "alpha"),
    ]:
        with pytest.raises(fenchel.InputError, match=words):
            call()


def test_diagrams_are_arrays():
    gaps = fenchel.Mixture(MARGULES).binary_diagram([300, 440, 460])
    assert gaps["T"].tolist() == [300, 440]
    np.testing.assert_allclose(gaps["low"] + gaps["high"], 1)

    regular = dict(model="NRTL", components=NAMES[:3], tau=1.75 * (1 - np.eye(3)), alpha=np.zeros((3, 3)))
    regions, triangles = fenchel.Mixture(regular).ternary_diagram()
    assert [region.shape[1:] for region in regions] == [(2, 3)] * 3
    np.testing.assert_allclose(triangles[0], triangles[0].T)
