import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import fenchel
from fenchel import InputError, Status

pytestmark = pytest.mark.filterwarnings("error")


def test_table_agrees_with_coolprop(table):
    p, h = np.meshgrid([2e6, 5e6, 1.5e7], [2e5, 3e5, 4.8e5])
    result = table.query(p=p, h=h, outputs=["T", "rho"])
    assert list(result) == ["T", "rho", "status"]
    assert not result["status"].any()
    for name, key in (("T", "T"), ("rho", "D")):
        np.testing.assert_allclose(result[name].ravel(), PropsSI(key, "P", p.ravel(), "H", h.ravel(), "CO2"), rtol=1e-4)


def test_fluid_and_its_derivatives_agree_with_coolprop():
    water = fenchel.Fluid("water")
    result = water.query(T=500, rho=838.025, outputs="p, c, dp_drho_e")
    for name, key in (("p", "P"), ("c", "A"), ("dp_drho_e", "d(P)/d(D)|U")):
        assert result[name] == pytest.approx(PropsSI(key, "T", 500, "D", 838.025, "water"), rel=1e-9)
    assert water.critical_point() == pytest.approx((647.096, 22.064e6, 322), rel=1e-4)
    assert water.gas_constant == pytest.approx(461.51805)


def test_the_default_is_the_rest_of_the_state(table):
    result = table.query(h=4e5, p=8e6)
    assert list(result) == ["T", "rho", "e", "s", "c", "Q", "status"]
    assert (result["p"], result["h"]) == (8e6, 4e5)


def test_bad_points_get_a_status(table):
    result = table.query(p=[8e6, 1e9, np.nan], h=4e5)
    assert list(result["status"]) == [Status.ok, Status.out_of_range, Status.bad_input]
    assert list(np.isnan(result["T"])) == [False, True, True]


def test_clamp_answers_from_the_edge(table):
    result = table.query(p=8e6, h=2e6, clamp=True)
    assert result["status"] == Status.clamped
    assert result["T"] == pytest.approx(400)


def test_an_imposed_phase_is_metastable():
    water = fenchel.Fluid("water")
    assert water.query(p=1e5, T=380)["rho"] < 1
    assert water.query(p=1e5, T=380, phase="liquid")["rho"] == pytest.approx(953.3, abs=0.1)


def test_options_reach_the_table():
    stages = []
    table = fenchel.tabulate(
        fenchel.Fluid("N2"),
        pairs=[("T", "rho"), "p,T"],
        outputs=["cp"],
        T=(200, 300),
        p=(1e5, 1e6),
        rho=(2, 10),
        tol=1e-3,
        threads=1,
        progress=lambda stage, done: stages.append((stage, done)),
    )
    assert set(table.pairs) == {("rho", "T"), ("p", "T")}
    assert set(table.outputs) == {"p", "T", "rho", "cp"}
    assert table.range == ((200, 300), (1e5, 1e6), (2, 10))
    assert table.tolerance == 1e-3
    assert 0 < table.report()["p", "T"].errors["cp"].maximum <= 1e-3
    assert stages
    assert all(isinstance(stage, str) and 0 <= done <= 1 for stage, done in stages)


def test_size_options():
    box = {"pairs": "p,T", "T": (200, 300), "p": (1e5, 1e7)}
    assert 16 * fenchel.tabulate("N2", nodes=4e3, **box).report()["p", "T"].cells <= 4000
    with pytest.raises(InputError, match="memory|bytes|MB"):
        fenchel.tabulate("N2", memory_limit=1000, **box)


def test_extrapolation_is_on_request():
    box = {"pairs": "p,T", "T": (2000, 2500), "p": (1e5, 1e6), "tol": 1e-3}
    with pytest.raises(InputError, match="extrapolate"):
        fenchel.tabulate("N2", **box)
    assert fenchel.tabulate("N2", extrapolate=True, **box).query(p=2e5, T=2400)["status"] == Status.ok


def test_tables_survive_files_and_pickles(table, tmp_path):
    table.save(tmp_path / "é.h5")
    expected = table.query(rho=[50, 400, 900], e=[4e5, 3e5, 2e5])
    for copy in fenchel.load(tmp_path / "é.h5"), pickle.loads(pickle.dumps(table)):
        np.testing.assert_equal(copy.query(rho=[50, 400, 900], e=[4e5, 3e5, 2e5]), expected)
    assert b"_table" not in pickle.dumps(table)[:100]


@pytest.mark.parametrize(("name", "extrapolate"), [("N2", False), ("N2", True), ("CO2:PR", False)])
def test_fluids_pickle(name, extrapolate):
    fluid = fenchel.Fluid(name, extrapolate=extrapolate)
    copy = pickle.loads(pickle.dumps(fluid))
    assert copy.range == fluid.range
    np.testing.assert_equal(copy.query(p=1e6, T=[300, 2500]), fluid.query(p=1e6, T=[300, 2500]))


def test_repr_says_what_it_holds(table):
    for part in (table.fluid.name, "rho,e p,h", "240 to 400 K", "tol 0.0001", "MB"):
        assert part in repr(table)
    assert repr(fenchel.Fluid("R744")).startswith(f"<fenchel.Fluid {table.fluid.name}: T 216.592 to")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p": 8e6}, "two inputs"),
        ({"p": 8e6, "h": 4e5, "output": "T"}, "got p, h, output"),
        ({"p": 8e6, "T": 300}, "no p,T pair"),
        ({"p": 8e6, "exergy": 4e5}, "unknown .* 'exergy'"),
        ({"p": 8e6, "h": 4e5, "outputs": ["cp"]}, "no cp"),
        ({"p": 8e6, "h": 4e5, "phase": "solid"}, "unknown phase"),
        ({"p": 8e6, "h": 4e5, "backend": "tpu"}, "unknown backend"),
        ({"p": 8e6, "h": 4e5, "threads": -1}, "threads must be"),
        ({"p": 8e6, "h": 4e5, "threads": 1.5}, "threads must be"),
        ({"p": 8e6, "h": 4e5, "progress": True}, "progress must be"),
    ],
)
def test_misuse_names_its_cause(table, arguments, message):
    with pytest.raises(InputError, match=message):
        table.query(**arguments)


def test_bad_files_and_names(table, tmp_path):
    with pytest.raises(ValueError, match="unobtainium"):
        fenchel.Fluid("unobtainium")
    with pytest.raises(InputError, match="missing"):
        fenchel.load(tmp_path / "missing\udcff.h5")
    with pytest.raises(InputError):
        fenchel.Table.from_bytes(table.to_bytes()[:5000])
    with pytest.raises(fenchel.Error, match="nowhere"):
        table.save(tmp_path / "nowhere/co2.h5")
    with pytest.raises(InputError, match=r"T must be \(low, high\)"):
        fenchel.tabulate("CO2", T=300)


def test_export_reports_what_the_solver_will_see(tmp_path):
    report = fenchel.export("CO2", tmp_path / "t.csv", "csv", T=(330, 400), p=(1e6, 2e7), outputs="rho", tol=1e-2)
    assert report.converged and 1e-3 < report.errors["rho"].maximum <= 1e-2 and "met" in str(report)
    assert np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1).shape == (np.prod(report.shape), 3)


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_a_liquid_that_is_too_dense_is_clamped_along_the_saturation_curve(backend):
    table = fenchel.tabulate("nitrogen", pairs=["p,T"], T=(64, 200), rho=(1, 800), tol=1e-3, backend="cpu")
    got = table.query(p=1e5, T=[70, 77], clamp=True, outputs=["rho", "T[K]"], backend=backend)
    assert list(got["status"]) == [Status.clamped] * 2
    assert got["rho"] == pytest.approx(800)
    assert got["T[K]"] == pytest.approx(PropsSI("T", "D", 800, "Q", 0, "nitrogen"))
