import os
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import fenchel

BINARY = {
    "model": "NRTL",
    "components": ["oil", "water"],
    "tau_over_T": [[0, 400], [400, 0]],
    "alpha": np.zeros((2, 2)),
}
TERNARY = {"model": "NRTL", "components": list("abc"), "tau": 1.6 * (1 - np.eye(3)), "alpha": np.zeros((3, 3))}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def table():
    return fenchel.tabulate("CO2", pairs=["p,h"], T=(250, 400), p=(1e6, 2e7), tol=1e-5)


def command(*arguments, status=0):
    done = subprocess.run([sys.executable, "-m", "fenchel", "plot", *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("kind", "units", "critical"),
    [
        ("ph", ("kJ/kg", "bar"), (332.25, 73.773)),
        ("Ts", ("kJ/(kg K)", "K"), (1.4336, 304.128)),
        ("hs", ("kJ/(kg K)", "kJ/kg"), (1.4336, 332.25)),
        ("pv", ("m³/kg", "bar"), (1 / 467.6, 73.773)),
    ],
)
def test_a_diagram_has_its_units_and_its_critical_point(table, kind, units, critical):
    axes = fenchel.plot.diagram(table, kind).axes[0]
    assert (axes.get_xlabel().partition(" [")[2], axes.get_ylabel().partition(" [")[2]) == tuple(f"{u}]" for u in units)
    assert axes.lines[-1].get_xydata()[0] == pytest.approx(critical, rel=1e-3)
    assert len(axes.lines) > 8


def test_an_isotherm_is_flat_across_the_dome():
    axes = fenchel.plot.diagram("water", "pv", T=(400, 700)).axes[0]
    v, p = axes.lines[0].get_xydata().T
    flat = np.isclose(p, PropsSI("P", "T", 425, "Q", 0, "water") / 1e5)
    assert axes.texts[0].get_text() == "425 K"
    assert 1 / v[flat][[0, -1]] == pytest.approx(PropsSI("D", "T", 425, "Q", [1, 0], "water"))


def test_a_cycle_is_drawn_in_the_units_that_are_asked_for():
    cycle = {"p [bar]": [3, 12, 12, 3, 3], "h [kJ/kg]": [405, 440, 250, 250, 405]}
    axes = fenchel.plot.diagram("R134a", "Ts", units={"T": "degC", "p": "MPa"}, states=cycle).axes[0]
    T = PropsSI("T", "P", np.array(cycle["p [bar]"]) * 1e5, "H", np.array(cycle["h [kJ/kg]"]) * 1e3, "R134a") - 273.15
    assert axes.get_ylabel() == "Temperature [°C]"
    np.testing.assert_allclose(axes.lines[-1].get_ydata(), T, atol=1e-5)
    texts = [text.get_text() for text in axes.texts]
    assert "1 MPa" in texts and texts[-4:] == ["1", "2", "3", "4"]
    condensing = PropsSI("T", "P", 12e5, "Q", 0, "R134a") - 273.15
    assert np.isclose(axes.lines[-2].get_ydata(), condensing).sum() > 50
    with pytest.raises(fenchel.InputError, match="no state number 2"):
        fenchel.plot.diagram("R134a", states={"p": 1e5, "T": [300, 10]})


def test_a_fluid_without_a_dome_has_a_diagram():
    assert fenchel.plot.diagram("nitrogen:ideal-gas", "Ts").axes[0].lines


def test_the_error_map_holds_the_errors_and_the_marked_cells(table):
    whole, near_critical, _ = fenchel.plot.errors(table).axes
    assert 1e-6 < whole.collections[0].get_array().max() < 1.5e-5
    assert len(near_critical.collections[1].get_paths()) == table.cells("h,p")["marked"].sum() > 0
    got, exact = (source.query(p=5e6, h=5e5, outputs="T") for source in (table, table.fluid))
    assert abs(got["T"] / exact["T"] - 1) <= table.errors({"p": 5e6, "h": 5e5}) < 1e-5


def test_a_function_its_envelope_and_its_conjugate():
    x = np.linspace(-2, 2, 201)
    primal, dual = fenchel.plot.grid((x**2 - 1) ** 2, x, names=["v [m³/kg]"]).axes
    np.testing.assert_allclose(primal.lines[1].get_ydata(), np.maximum(x**2 - 1, 0) ** 2, atol=1e-12)
    assert "m³/kg" in dual.get_xlabel()
    assert len(fenchel.plot.grid(np.add.outer((x**2 - 1) ** 2, x**2), [x, x]).axes) == 6


def test_phase_diagrams():
    gap = fenchel.plot.phases(fenchel.Mixture(BINARY), (250, 450)).axes[0].lines[0]
    assert gap.get_ydata().max() == pytest.approx(400, abs=1)  # Margules's consolute point.
    legend = fenchel.plot.phases(fenchel.Mixture(TERNARY)).axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["two liquids", "three liquids"]
    with pytest.raises(fenchel.InputError, match="range of T"):
        fenchel.plot.phases(fenchel.Mixture(BINARY))


def test_an_audit_shows_where_it_fails():
    rho, T = np.meshgrid(np.linspace(1, 100, 12), np.linspace(350, 500, 12))
    states = fenchel.Fluid("CO2").query(rho=rho, T=T, outputs="p e s")
    report = fenchel.audit({"rho": rho, "T": T, "p": 1.05 * states["p"], "e": states["e"], "s": states["s"]})
    _, places = fenchel.plot.audit(report).axes
    assert len(places.lines) == len(report.findings) > 0
    assert {places.get_xlabel(), places.get_ylabel()} == {"Density [kg/m³]", "Temperature [K]"}


def test_the_command_draws_each_kind(table):
    table.save("t.h5")
    np.savetxt("cycle.csv", [[30, 10], [90, 90]], delimiter=",", header="p [bar],T [degC]", comments="")
    np.save("f.npy", np.cos(np.arange(50) / 4))
    with open("m.toml", "w") as file:
        file.write(
            'model = "NRTL"\ncomponents = ["a", "b"]\ntau_over_T = [[0, 400], [400, 0]]\nalpha = [[0, 0], [0, 0]]'
        )
    for arguments in (
        ["Ts", "t.h5", "--p=20bar:100bar"],
        ["hs", "t.h5", "--units=T=degC,p=MPa", "--states=cycle.csv"],
        ["errors", "t.h5", "--pair=h,p"],
        ["grid", "f.npy", "--x=0:1"],
        ["phases", "m.toml", "--T=0°C:150°C"],
        ["audit", "argon:PR"],
    ):
        assert command(*arguments, "-o", "x.png") == ""
        assert plt.imread("x.png").std() > 0.05
        os.remove("x.png")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["uv", "CO2", "-o", "x.png"], "unknown picture"),
        (["ph", "CO3", "-o", "x.png"], "CO3"),
        (["ph", "CO2", "-o", "x.doc"], ".png"),
        (["ph", "CO2", "--x=0:1", "-o", "x.png"], "--x is for grid"),
        (["ph", "CO2", "--T=300", "-o", "x.png"], "(low, high)"),
    ],
)
def test_the_command_refuses_in_one_line(arguments, words):
    message = command(*arguments, status=2)
    assert words in message and message.count("\n") == 1
    assert not os.listdir()


def test_names_are_drawn_as_typed():
    name = "cost $5_$6"
    text = fenchel.Fluid("CO2:PR").definition_text
    with open("fluid.toml", "w") as file:
        file.write(re.sub(r"^name = .*", f'name = "{name}"', text, count=1, flags=re.MULTILINE))
    table = fenchel.tabulate("fluid.toml", pairs="p,T", T=(320, 400), p=(1e6, 2e6), tol=1e-2)
    for figure in [
        fenchel.plot.diagram("fluid.toml"),
        fenchel.plot.errors(table),
        fenchel.plot.audit(fenchel.audit("fluid.toml", samples=4)),
        fenchel.plot.phases(fenchel.Mixture(BINARY | {"components": [name, "$"]}), (250, 450)),
        fenchel.plot.phases(fenchel.Mixture(TERNARY | {"components": [name, "b", "c"]})),
    ]:
        with plt.rc_context({"svg.fonttype": "none"}):
            figure.savefig("picture.svg")
        with open("picture.svg") as file:
            assert name in file.read()
