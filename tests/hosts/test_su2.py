"""A nozzle in SU2_CFD on an exported table, with the config of the manual, against CoolProp."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import fenchel

MANUAL = Path(__file__).parents[2] / "docs/reference/hosts.md"
ALONG, ACROSS, THROAT = 51, 4, 0.02


def write_mesh(path):
    """The upper half of a planar nozzle. It narrows from 1.7 throats as a parabola, and widens to 1.2."""
    x = np.linspace(-1, 1, ALONG)
    height = THROAT * (1 + np.where(x < 0, 0.7, 0.2) * x**2)
    number = np.arange(ALONG * ACROSS).reshape(ALONG, ACROSS)
    corners = np.stack([number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]], -1).reshape(-1, 4)
    lines = ["NDIME= 2", f"NELEM= {len(corners)}", *("9 {} {} {} {}".format(*cell) for cell in corners)]
    lines += [f"NPOIN= {number.size}"]
    lines += [
        f"{0.25 * at} {top * share}" for at, top in zip(x, height, strict=True) for share in np.linspace(0, 1, ACROSS)
    ]
    sides = {"inlet": number[0], "outlet": number[-1], "axis": number[:, 0], "wall": number[:, -1]}
    lines += [f"NMARK= {len(sides)}"]
    for name, nodes in sides.items():
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(nodes) - 1}"]
        lines += [f"3 {nodes[k]} {nodes[k + 1]}" for k in range(len(nodes) - 1)]
    path.write_text("\n".join(lines) + "\n")


def run_su2(program, folder, p, T, expansion=4.5):
    config = re.search(r"```text\n(SOLVER=.*?)```", MANUAL.read_text(), re.S)[1]
    (folder / "nozzle.cfg").write_text(
        config.replace("150e5", str(p)).replace("450", str(T)).replace("35e5", str(p / expansion))
    )
    write_mesh(folder / "nozzle.su2")
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OMPI_MCA_btl": "self", "OMPI_MCA_pml": "ob1"}
    done = subprocess.run([program, "nozzle.cfg"], cwd=folder, env=environment, text=True, capture_output=True)
    assert "All convergence criteria satisfied" in done.stdout, done.stdout[-1500:] + done.stderr[-1500:]
    return np.genfromtxt(folder / "flow.csv", delimiter=",", names=True)


@pytest.mark.parametrize(
    ("version", "fluid", "inlet", "options"),
    [
        ("8.3", "CO2", (150e5, 450), {"T": (310, 500), "p": (10e5, 200e5)}),
        ("8.5", "CO2", (150e5, 450), {"T": (310, 500), "p": (10e5, 200e5)}),
        ("8.5", "MM", (6e5, 500), {"T": (460, 550), "p": (0.5e5, 22e5), "phase": "vapour"}),
        # A lower outlet pressure would be wet at the density of the last cell, which the manual warns of.
        ("8.5", "Water", (3e5, 540, 1.7), {"T": (330, 580), "p": (0.2e5, 5e5), "rho": (0.05, 3)}),
    ],
)
def test_a_nozzle_chokes_on_the_right_states(installed, tmp_path, version, fluid, inlet, options):
    report = fenchel.export(fluid, tmp_path / "table.drg", "su2", **options)
    flow = run_su2(installed / f"su2-{version}/bin/SU2_CFD", tmp_path, *inlet)
    rho = flow["Density"]
    e = flow["Energy"] / rho - (flow["Momentum_x"] ** 2 + flow["Momentum_y"] ** 2) / (2 * rho**2)
    p, T, c = (PropsSI(key, "D", rho, "U", e, fluid) for key in "PTA")
    assert report.converged and flow["Mach"].max() > 1.2
    assert np.max(abs(flow["Pressure"] - p) / (p + rho * c**2 / 1000)) <= report.errors["p"].maximum
    assert np.max(abs(flow["Temperature"] / T - 1)) <= report.errors["T"].maximum

    h, s = (PropsSI(key, "P", inlet[0], "T", inlet[1], fluid) for key in "HS")
    expanded = [PropsSI(key, "P", inlet[0] * np.linspace(0.45, 0.7, 50), "S", s, fluid) for key in "DH"]
    choked = THROAT * np.max(expanded[0] * np.sqrt(2 * (h - expanded[1])))
    first = flow[:ACROSS]
    assert np.trapezoid(first["Momentum_x"], first["y"]) == pytest.approx(choked, rel=0.025)
