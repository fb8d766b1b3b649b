"""A release's commands and Python calls give what they gave, on the files that it wrote."""

import math

import numpy as np
import pytest
from agreement import assert_agrees
from matplotlib.tri import LinearTriInterpolator, Triangulation
from releases import each, label
from toolchain import BUILD


def su2_mesh(words):
    def block(tag):
        return np.array(words[words.index(f"<{tag}>") + 1 : words.index(f"</{tag}>")])

    names = [word.partition(":")[2] for word in words[words.index("names]") + 1 : words.index("</Header>")]]
    columns = dict(zip(names, block("Data").reshape(-1, len(names)).T, strict=True))
    return columns, block("Connectivity").reshape(-1, 3).astype(int) - 1


def assert_su2_mesh_holds(present, released, tolerance):
    """The mesh of 0.1.0 did not fill the rectangle that SU2 searches, so its nodes have moved. Its states remain."""
    (columns, triangles), (nodes, _) = su2_mesh(present), su2_mesh(released)
    assert list(columns)[: len(nodes)] == list(nodes)
    mesh = Triangulation(columns["Density"], columns["Energy"], triangles)
    inward = [nodes[key] + 1e-9 * (nodes[key].mean() - nodes[key]) for key in ("Density", "Energy")]
    for key in "s", "dsde_rho", "dsdrho_e":
        held = LinearTriInterpolator(mesh, columns[key])(*inward).filled(np.nan)
        assert held == pytest.approx(nodes[key], rel=tolerance)


@pytest.mark.parametrize(("release", "name"), each("commands"), ids=label)
def test_command(release, name, tmp_path):
    command = release.commands[name]
    present = release.run_command(name, BUILD, tmp_path)
    released = dict(release.results[f"command {name}"])
    if (label(release), name) == ("0.1.0", "export_su2"):
        assert_su2_mesh_holds(present["out.drg"], released.pop("out.drg"), tolerance=0.05)  # The command's --tol.
    assert_agrees(present, released, command.get("tolerance", "rounding"), command.get("free", ()))


# These had Chung's estimate in 0.1.0, and have published correlations.
CORRELATED = (
    "ammonia argon ethane helium hydrogen isobutane methane n-pentane oxygen parahydrogen propane R1233zd(E) R1234yf "
    "R1234ze(E) R134a R245fa R32 toluene"
)


def expected_of_call(release, name):
    released = release.results[f"call {name}"]
    if name != "builtin_fluids":
        return released
    return released | {fluid: released[fluid] | {"transport_is_estimate": False} for fluid in CORRELATED.split()}


@pytest.mark.parametrize(("release", "name"), each("calls"), ids=label)
def test_call(release, name, tmp_path):
    call = release.calls[name]
    assert_agrees(release.run_call(name, tmp_path), expected_of_call(release, name), call.tolerance, call.free)


@pytest.mark.parametrize(
    ("present", "released"),
    [
        (1 + 1e-9, 1),
        (math.nan, 1),
        (1, math.nan),
        (1e308, math.inf),
        (1, True),
        ([1, 2], [1]),
        ({"T": 1}, {"t": 1}),
        ({}, {"cells": 1}),
        ({"status": ["clamped"]}, {"status": ["ok"]}),
    ],
)
def test_a_difference_is_noticed(present, released):
    with pytest.raises(AssertionError):
        assert_agrees(present, released, "rounding", free=["cells"])
