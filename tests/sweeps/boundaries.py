"""Trace the boundaries of random cubic mixtures, and judge them by flashes just either side and far from them.

Along an isobar, the saturation points must be exactly where a flash passes into or out of a single phase. In a binary's
diagram, a feed must split if and only if it lies on one of the tie lines.
"""

import argparse
import sys
import warnings
from collections import Counter

import numpy as np

import fenchel

FLUIDS = ["nitrogen", "methane", "CO2", "ethane", "hydrogensulfide", "propane", "n-hexane", "n-decane", "water"]
STATES = 200


def draw_mixture(rng, n):
    kij = np.triu(rng.uniform(-0.03, 0.15, (n, n)), 1).round(3)
    names = rng.choice(FLUIDS, n, replace=False).tolist()
    return {"model": str(rng.choice(["PR", "PR78", "SRK"])), "components": names, "kij": (kij + kij.T).tolist()}


def points_fault(mixture, rng):
    z, T = rng.dirichlet(np.ones(len(mixture.components))), np.linspace(200, 700, STATES)
    p = 10 ** rng.uniform(3, 7.7, 5)
    found = [
        fenchel.saturation_points(mixture, kind, z, p=p, upper=upper, T_limits=T[[0, -1]])
        for kind in ("bubble", "dew", "cloud")
        for upper in (False, True)
    ]
    for k, level in enumerate(p):
        if any(points["status"][k] == fenchel.Status.not_converged for points in found):
            return f"incomplete: z={z.tolist()} p={level!r}"
        edges = np.unique([points["T"][k] for points in found if np.isfinite(points["T"][k])])
        beside = np.outer(edges, [1 - 1e-5, 1 + 1e-5])
        sides = mixture.flash(z, T=beside, p=level, backend="reference")["phases"] == 1
        changes = np.flatnonzero(np.diff(mixture.flash(z, T=T, p=level)["phases"] == 1))
        has_middle = any(points["status"][k] == fenchel.Status.ambiguous for points in found)
        if (sides[:, 0] == sides[:, 1]).any() or not (has_middle or set(changes) <= set(np.searchsorted(T, edges) - 1)):
            return f"wrong: z={z.tolist()} p={level!r}"
    return None


def diagram_fault(mixture, rng):
    if rng.random() < 0.5:
        held, free, anywhere = {"T": rng.uniform(200, 500)}, "p", 10 ** rng.uniform(2, 8, STATES)
        found = fenchel.px_diagram(mixture, **held)
    else:
        held, free, anywhere = {"p": 10 ** rng.uniform(4, 7.5)}, "T", rng.uniform(200, 700, STATES)
        found = fenchel.Tx_diagram(mixture, **held, T=(200, 700))
    if not found.complete:
        return f"incomplete: {held}"
    levels = np.concatenate([anywhere, *((y[1:] + y[:-1]) / 2 for y in (getattr(line, free) for line in found.lines))])
    x = rng.uniform(size=len(levels))
    crossed, is_clear = np.zeros(len(x), int), np.ones(len(x), bool)
    for line in found.lines:
        y = getattr(line, free)
        t = (levels[:, None] - y[:-1]) / np.diff(y)
        for side in line.x[:, :, 0].T:
            at_level = (t >= 0) & (t < 1)
            crossed += (at_level & (side[:-1] + t * np.diff(side) > x[:, None])).sum(axis=1)
            # A chord stands for the curve, so a feed beside one is not judged.
            is_clear &= ~(at_level & (np.abs(side[:-1] - x[:, None]) < 2 * np.abs(np.diff(side)))).any(axis=1)
    splits = mixture.flash(np.c_[x, 1 - x], **held, **{free: levels})["phases"] > 1
    return f"wrong: {held}" if (is_clear & (splits != crossed % 2)).any() else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", fenchel.Notice)
    rng, tally = np.random.default_rng(arguments.seed), Counter()
    for _ in range(arguments.count):
        for fault_of, n in (points_fault, rng.integers(2, 7)), (diagram_fault, 2):
            definition = draw_mixture(rng, n)
            fault = fault_of(fenchel.Mixture(definition), rng)
            tally[fault.partition(":")[0] if fault else "right"] += 1
            if fault:
                print(fault, definition, flush=True)
    print(dict(tally))
    return int(tally["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
