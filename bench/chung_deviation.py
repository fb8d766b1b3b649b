"""Prints, as Markdown, how far Chung's estimate lies from CoolProp's correlations for the built-in fluids.

Example: python bench/chung_deviation.py build/fenchel
"""

import csv
import json
import subprocess
import sys
from typing import Any

import CoolProp.CoolProp as coolprop
import numpy as np


def run(*command: str, text: str = "") -> str:
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False).stdout


def peer(name: str, output: str, p: float, T: float) -> float:
    try:
        return float(coolprop.PropsSI(output, "P", p, "T", T, name.replace("n-pentane", "n-Pentane")))
    except ValueError:
        return float("nan")


def cells(program: str, fluid: dict[str, Any]) -> list[str]:
    """Median and largest deviation of mu and lambda, below and above the critical density."""
    T_range = max(fluid["T_min"], 0.5 * fluid["T_critical"]), min(fluid["T_max"], 2 * fluid["T_critical"])
    states = [(p * fluid["p_critical"], T) for p in np.geomspace(0.01, 4, 20) for T in np.linspace(*T_range, 20)]
    text = "p,T\n" + "".join(f"{p},{T}\n" for p, T in states)
    rows = list(
        csv.DictReader(run(program, "query", fluid["name"], "--outputs", "rho,mu,lambda", text=text).split("\n"))
    )
    dense = np.array([float(row["rho"] or "nan") > fluid["rho_critical"] for row in rows])
    result = []
    for part in (~dense, dense):
        for ours, theirs in (("mu", "V"), ("lambda", "L")):
            ratios = [
                float(row[ours] or "nan") / peer(fluid["name"], theirs, *at)
                for row, at in zip(rows, states, strict=True)
            ]
            percent = 100 * np.abs(np.array(ratios)[part] - 1)
            known = percent[np.isfinite(percent)]
            result.append(f"{np.median(known):.0f} / {known.max():.0f}" if known.size else "")
    return result


def main(program: str) -> None:
    print("| Fluid | Gas μ | Gas λ | Dense μ | Dense λ |\n|---|---|---|---|---|")
    for fluid in json.loads(run(program, "fluids", "--json")):
        if fluid["transport_is_estimate"] and any(row := cells(program, fluid)):
            print(f"| {fluid['name']} | {' | '.join(row)} |")


if __name__ == "__main__":
    main(sys.argv[1])
