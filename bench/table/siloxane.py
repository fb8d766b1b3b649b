"""Table 1 of Mantecca et al., rerun: PYTHONPATH=build/python build/venv/bin/python bench/table/siloxane.py

Colonna's D5, just above its critical temperature. It compares the paper's plain Hermite scheme on an even grid with
fenchel's tables, at 10,000 random states. An error is relative, and a row gives that of the worst output.
"""

from typing import Any

import numpy as np

import fenchel

OUTPUTS = ["p", "e", "c", "cp", "cv"]
FLUID = fenchel.Fluid("D5-Colonna", extrapolate=True)
CRITICAL = FLUID.critical_point(backend="cpu")
assert CRITICAL is not None
RHO = (0.034 * CRITICAL.rho, 0.889 * CRITICAL.rho)
T = (1.009 * CRITICAL.T, 1.090 * CRITICAL.T)
POINTS = np.random.default_rng(1).uniform((RHO[0], T[0]), (RHO[1], T[1]), (10_000, 2))


def errors(got: dict[str, Any]) -> tuple[float, float]:
    """The largest and the RMS error."""
    truth = FLUID.query(rho=POINTS[:, 0], T=POINTS[:, 1], outputs=OUTPUTS)
    misses = np.array([got[key] / truth[key] - 1 for key in OUTPUTS])
    return float(np.max(abs(misses))), float(np.max(np.sqrt(np.mean(misses**2, axis=1))))


def plain(side: int) -> tuple[float, float]:
    x = [np.linspace(*RHO, side), np.linspace(*T, side)]
    samples = FLUID.query(rho=x[0][:, None], T=x[1], outputs=OUTPUTS)
    return errors({key: fenchel.interpolate(samples[key], x).query(POINTS)["value"] for key in OUTPUTS})


def fitted(nodes: int) -> tuple[tuple[float, float], fenchel.PairReport]:
    table = fenchel.tabulate(FLUID, pairs=["rho,T"], outputs=OUTPUTS, rho=RHO, T=T, nodes=nodes)
    return errors(table.query(rho=POINTS[:, 0], T=POINTS[:, 1], outputs=OUTPUTS)), table.report()["rho", "T"]


if __name__ == "__main__":
    for side in (125, 250, 500, 1000):
        print("plain    {:9} nodes: largest {:.1e}, RMS {:.1e}".format(side**2, *plain(side)))
    (largest, rms), report = fitted(125**2)
    print(f"fenchel  {16 * report.cells:9} nodes: largest {largest:.1e}, RMS {rms:.1e}, {report.marked_cells} marked")
