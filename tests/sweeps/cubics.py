"""Flash random mixtures under cubic equations, and judge each answer by the reference backend's flash at its T and p.

The states of the pairs other than (p,T) lie between two others, so that they also fall where a pure fluid boils or a
binary has three phases. An answer must hold its feed and meet its inputs, and the reference may find none lower.
"""

import sys
from collections import Counter

import numpy as np
from command import sweep

import fenchel

FLUIDS = [
    *("nitrogen", "methane", "CO2", "ethane", "hydrogensulfide", "propane", "n-butane", "n-hexane", "ethanol"),
    *("cyclohexane", "toluene", "n-decane", "water", "n-dodecane", "methylstearate"),
]
STATES = 40
OK = 0

#: What an input is measured against, beside its own size.
SCALES = {"p": 0, "T": 0, "rho": 0, "e": 1e5, "h": 1e5, "s": 1e3}


def draw_mixture(draw):
    """The mixture, and its components' critical temperatures."""
    n = draw.choice([1, 2, 2, 3, 3, 4, 6, 8])
    names = draw.choice(FLUIDS, n, replace=False).tolist()
    kij = np.triu(draw.uniform(-0.05, 0.2, (n, n)) * (draw.random((n, n)) < 0.6), 1)
    definition = {
        "model": str(draw.choice(["PR", "PR78", "SRK"])),
        "components": names,
        "kij": kij + kij.T,
        "volume_shift_over_b": draw.uniform(-0.2, 0.2, n) * draw.integers(2),
        "cp": [[30, slope] for slope in draw.uniform(0, 0.5, n)],
    }
    return fenchel.Mixture(definition), np.array([fenchel.Fluid(name).critical_point().T for name in names])


def draw_feeds(draw, n):
    """A third of them have traces and zeros."""
    z = draw.dirichlet(np.full(n, 0.6), STATES)
    z *= np.where(draw.random((STATES, 1)) < 1 / 3, draw.choice([1, 1, 1e-3, 1e-9, 1e-30, 0], z.shape), 1)
    z[z.sum(1) == 0] = 1
    return z / z.sum(1, keepdims=True)


def judge(mixture, z, inputs, backend):
    """An outcome for each state whose inputs exist."""
    got = mixture.flash(z, **inputs, backend=backend)
    plain = mixture.flash(z, T=got["T"], p=got["p"], backend="reference")
    held = np.nansum(got["amount"][..., None] * got["x"], 1)
    met = [np.abs(got[key] - value) <= 1e-8 * (np.abs(value) + SCALES[key]) for key, value in inputs.items()]
    tests = {
        "more than four phases, or out of range": got["status"] == 1,
        "FAULT: no answer": got["status"] != OK,
        "FAULT: the feed is not held": ~np.all(np.abs(held - z) <= 1e-11 * z, 1),
        "FAULT: an input is not met": ~np.all(met, 0),
        "the reference has no answer": plain["status"] != OK,
        "FAULT: the reference is lower": ~(got["G"] < plain["G"] + 1e-9),
        "the reference is higher": got["G"] < plain["G"] - 1e-9,
    }
    return np.select(list(tests.values()), list(tests), "right")[np.isfinite(sum(inputs.values()))]


def run(seed, backend):
    draw = np.random.default_rng(seed)
    mixture, Tc = draw_mixture(draw)
    z = draw_feeds(draw, len(Tc))
    T, p = z @ Tc * draw.uniform(0.45, 1.2, STATES), 10 ** draw.uniform(4.5, 7.4, STATES)
    factor, share = np.exp(draw.uniform(0, 0.3, STATES)), draw.random(STATES)
    cold, hot, thin = (
        mixture.flash(z, T=one, p=other, backend=backend)
        for one, other in ((T, p), (T * factor, p), (T, p / factor**12))
    )

    def between(key, other):
        power = -1 if key == "rho" else 1
        return (share * cold[key] ** power + (1 - share) * other[key] ** power) ** power

    counts = Counter()
    for inputs in (
        {"p": p, "T": T},
        {"p": p, "h": between("h", hot)},
        {"p": p, "s": between("s", hot)},
        {"rho": between("rho", thin), "T": T},
        {"rho": between("rho", hot), "e": between("e", hot)},
    ):
        for outcome, count in Counter(judge(mixture, z, inputs, backend).tolist()).items():
            counts[outcome] += count
            if outcome.startswith("FAULT"):
                print(f"seed {seed}, by {','.join(inputs)}: {count} {outcome}")
    return counts


if __name__ == "__main__":
    sys.exit(sweep(run, __doc__))
