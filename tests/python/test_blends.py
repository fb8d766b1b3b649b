"""The pseudo-pure blends: CoolProp's numbers in one phase, and `approximate` between its bubble and dew points."""

import json

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest

import fenchel
from fenchel import Status

BLENDS = ["Air", "R404A", "R407C", "R410A", "R507A", "SES36"]


def about_the_glide(name, count):
    """p and T on both sides of the bubble and the dew point, whether each is between them, and whether it is liquid."""
    state, random = coolprop.AbstractState("HEOS", name), np.random.default_rng(BLENDS.index(name))
    T = random.uniform(1.05 * state.Tmin(), 0.98 * state.T_critical(), count)
    bubble, dew = (coolprop.PropsSI("P", "T", T, "Q", Q, name) for Q in (0, 1))
    offset = 10 ** random.uniform(-4, -1, count) * random.choice([-1, 1], count)
    p = np.where(random.random(count) < 0.5, bubble, dew) * (1 + offset)
    return p, T, (dew < p) & (p < bubble), p > bubble


def check_the_glide(source, name, pair, count, backend, tolerance):
    fluid = fenchel.Fluid(name)
    p, T, wet, liquid = about_the_glide(name, count)
    # Where the equation boils outside the two lines, the states that it gives the other phase are flagged too.
    boiling = fluid.query(T=T, Q=0, outputs="p", backend="cpu")["p"]
    flagged = wet | (liquid != (p > boiling))
    exact = fluid.query(p=p, T=T, outputs="rho,e,h,s", backend="cpu") | {"p": p, "T": T}
    got = source.query(**{key: exact[key] for key in pair.split(",")}, outputs="rho,T", backend=backend)
    np.testing.assert_array_equal(got["status"], np.where(flagged, Status.approximate, Status.ok))
    rho = [coolprop.PropsSI("D", "P", *at, name) for at in zip(p[~flagged], ["T"] * count, T[~flagged], strict=False)]
    np.testing.assert_allclose(got["rho"][~flagged], rho, rtol=tolerance)


@pytest.mark.parametrize("name", BLENDS)
def test_a_blend_is_coolprops_outside_its_glide(name):
    fluid = fenchel.Fluid(name)
    for pair in ("p,T", "p,h", "rho,e"):
        check_the_glide(fluid, name, pair, 300, "cpu", 1e-8)
    check_the_glide(fenchel.tabulate(name, pairs=["p,h"], backend="cpu"), name, "p,h", 3000, "cpu", 3e-6)


@pytest.mark.parametrize("backend", ["reference", "cuda"])
def test_every_backend_flags_the_glide(backend):
    table = fenchel.tabulate("R407C", pairs=["p,T", "p,h"], tol=1e-4, backend="cpu")
    for source in (table, table.fluid):
        check_the_glide(source, "R407C", "p,T", 30, backend, 3e-4)
        assert set(source.query(p=1e6, h=[2.6e5, 3e5, 3.5e5], backend=backend)["status"]) == {Status.approximate}


@pytest.mark.parametrize("name", ["Air", "R404A", "R407C", "R410A"])
def test_a_mixture_is_flagged_and_boils_between_coolprops_lines(name):
    T = coolprop.PropsSI("Tcrit", name) * np.linspace(0.7, 0.95, 6)
    got = fenchel.Fluid(name).query(T=T, Q=np.linspace(0, 1, 6), outputs="p", backend="cpu")
    assert set(got["status"]) == {Status.approximate}
    bubble, dew = (coolprop.PropsSI("P", "T", T, "Q", Q, name) for Q in (0, 1))
    assert np.all((dew < got["p"]) & (got["p"] < bubble))


def test_a_coolprop_file_brings_its_glide(tmp_path):
    path = tmp_path / "blend.json"
    path.write_text(coolprop.get_fluid_param_string("R407C", "JSON"))
    check_the_glide(fenchel.Fluid(path), "R407C", "p,T", 50, "cpu", 1e-8)
    (file,) = json.loads(path.read_text())
    del file["ANCILLARIES"]["pV"]
    path.write_text(json.dumps(file))
    with pytest.raises(fenchel.InputError, match="pV"):
        fenchel.Fluid(path)
