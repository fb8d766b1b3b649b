"""Write the built-in fluids' vapour pressures, as series that are fitted to each equation's own saturation curve.

A flash with an ideal vapour reads them, and so needs no fluid's solver. The form is that of VapourPressure in
include/fenchel/layout/vapour_pressure.hpp. Run this again after a change to a built-in fluid's equation or range.

Example: PYTHONPATH=build/python python tools/make_vapour_pressures.py
"""

import argparse
import textwrap
from pathlib import Path

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import NDArray

import fenchel

FILE = Path(__file__).resolve().parents[1] / "src/catalogue/data/vapour_pressures.toml"
TERMS = 32
HEADER = """\
# Made by tools/make_vapour_pressures.py from the built-in fluids' equations. For each: T_min and T_max in K, and then
# the series of T ln(p/Pa), as VapourPressure defines it. The comment is the largest error in ln(p) at 2,000 points.
"""


def ln_p(fluid: fenchel.Fluid, T: NDArray[np.float64]) -> NDArray[np.float64]:
    p = np.asarray(fluid.query(T=T, Q=0, outputs=["p"], backend="cpu")["p"])
    if not np.all(p > 0):
        raise SystemExit(f"{fluid.name} has no vapour pressure at {T[~(p > 0)][0]} K")
    return np.asarray(np.log(p))


def hottest(fluid: fenchel.Fluid) -> float:
    """Where the curve ends, rounded down: at the critical point, unless the equation's range ends first."""
    critical = fluid.critical_point(backend="cpu")
    assert critical is not None
    p_max = fluid.range.p[1]
    T = critical.T if critical.p <= p_max else fluid.query(p=p_max, Q=0, outputs=["T"], backend="cpu")["T"]
    return float(np.floor(min(T, fluid.range.T[1]) * 1e6) / 1e6)


def fit(fluid: fenchel.Fluid) -> str:
    """The fluid's entry."""
    T_min, T_max = fluid.range.T[0], hottest(fluid)

    def temperatures(s: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.maximum(T_max - (T_max - T_min) * ((s + 1) / 2) ** 2, T_min)

    nodes = np.cos(np.pi * (np.arange(10 * TERMS) + 0.5) / (10 * TERMS))
    T = temperatures(nodes)
    series = Chebyshev.fit(nodes, T * ln_p(fluid, T), TERMS - 1, domain=[-1, 1]).coef.round(8)
    checks = np.linspace(-1, 1, 2000)
    T = temperatures(checks)
    error = np.abs(Chebyshev(series)(checks) / T - ln_p(fluid, T)).max()
    numbers = ", ".join(f"{number:.14g}" for number in (T_min, T_max, *series))
    lines = textwrap.fill(numbers + ",", 120, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    return f'"{fluid.name}" = [  # {error:.1e}\n{lines}\n]\n'


def main() -> None:
    argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter).parse_args()
    fluids = map(fenchel.Fluid, fenchel.fluids())
    pure = [fluid for fluid in fluids if "[bubble]" not in fluid.definition_text]
    FILE.write_text(HEADER + "\n" + "".join(map(fit, pure)))


if __name__ == "__main__":
    main()
