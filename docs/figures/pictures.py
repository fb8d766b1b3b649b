"""Draws the README's picture and those of flow.md and boundaries.md in docs/reference, beside this file.

PYTHONPATH=build/python build/venv/bin/python -m docs.figures.pictures
"""

import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fenchel
from examples.flow.cases import CASES

HERE = Path(__file__).parent
CELLS = 4000


def flows(folder: Path) -> None:
    figure, axes = plt.subplots(2, 3, figsize=(11, 5.4), layout="constrained", sharex=True)
    for row, (name, case) in zip(axes, CASES.items(), strict=True):
        case.table().save(folder / "table.h5")
        printed = subprocess.check_output(case.command(Path("build/flow/euler"), folder / "table.h5", "table", CELLS))
        flow = np.genfromtxt(printed.splitlines(), delimiter=",", names=True)
        e = flow["energy"] / flow["rho"] - flow["u"] ** 2 / 2
        state = fenchel.Fluid(case.fluid).query(rho=flow["rho"], e=e, outputs="Q fundamental")
        is_wet = not np.isnan(state["Q"]).all()
        last = (
            (state["Q"], "Vapour fraction [kg/kg]") if is_wet else (state["fundamental"], "Fundamental derivative [1]")
        )
        curves = (flow["p"] / 1e5, "Pressure [bar]"), (flow["rho"], "Density [kg/m³]"), last
        for panel, (values, label) in zip(row, curves, strict=True):
            panel.plot(flow["x"], values)
            panel.set(ylabel=label, xlim=(0, 1))
        row[0].set_title(f"{name}, after {1000 * case.seconds:g} ms", loc="left")
    for panel in axes[1]:
        panel.set_xlabel("Position [m]")
    figure.savefig(HERE / "flow.png", dpi=90)


def boundaries() -> None:
    def mixture(model: str, *components: str, **parameters: object) -> fenchel.Mixture:
        return fenchel.Mixture({"model": model, "components": list(components), **parameters})

    figures = [
        fenchel.plot.envelope(mixture("multifluid", "methane", "propane", "n-hexane"), [90, 9, 1], T=(130, 330)),
        fenchel.plot.px(mixture("PR", "methane", "H2S", kij=[[0, 0.08], [0.08, 0]]), 190),
        fenchel.plot.Tx(mixture("multifluid", "CO2", "ethane"), 2e6, T=(235, 275)),
    ]
    for figure in figures:
        figure.set(size_inches=(5.2, 4), dpi=85)
        figure.canvas.draw()
    plt.imsave(HERE / "boundaries.png", np.hstack([figure.canvas.buffer_rgba() for figure in figures]))


if __name__ == "__main__":
    fenchel.plot.diagram(fenchel.tabulate("CO2"), "ph").savefig(HERE / "co2.png", dpi=100)
    boundaries()
    with tempfile.TemporaryDirectory() as scratch:
        flows(Path(scratch))
