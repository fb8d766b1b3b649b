"""Flashes of random multi-fluid mixtures of 2 to 8 components, against teqp and a search under the tangent plane.

    tools/sweep multifluid --count 500 --seed 1

A draw is one mixture at 20 states. Draw K of a seed is always the same, and `--first K --count 1` repeats it. The exit
status is 1 if there is a finding.
"""

import argparse
import collections
import sys

import CoolProp.CoolProp as coolprop
import numpy as np
from multifluid_truth import R, Truth, coolprop_pairs

import fenchel

STATES = 20
FLAT = 1e-8  # In RT: a state that lies deeper than this under the plane is a finding.


def draw_components(random):
    """A pair, most often one with a departure function, and then fluids that have a pair with all before them."""
    pairs = coolprop_pairs()
    first = sorted(sorted(both) for both, pair in pairs.items() if random.random() < 0.1 or pair["F"] != 0)
    names = list(first[random.integers(len(first))])
    fluids = sorted(set().union(*pairs))
    for _ in range(random.integers(7)):
        fitting = [new for new in fluids if all(frozenset((new, name)) in pairs for name in names)]
        if fitting:
            names.append(fitting[random.integers(len(fitting))])
    return [str(name) for name in random.permutation(names)]


def draw_states(names, random):
    """Most lie around the two-phase region that Wilson's K-values give, and none far below a triple point."""
    Tc, pc, omega, triple = (
        np.array([coolprop.PropsSI(key, name) for name in names]) for key in ("Tcrit", "pcrit", "acentric", "Tmin")
    )
    z = random.dirichlet(np.full(len(names), 0.7), STATES) + 1e-6
    z /= z.sum(1, keepdims=True)
    coldest = np.maximum(triple.max() * random.uniform(0.9, 1.3, STATES), 1.01 * triple.min())
    T = np.maximum(z @ Tc * random.uniform(0.55, 1.15, STATES), coldest)
    T = np.minimum(T, 0.99 * max(coolprop.PropsSI("Tmax", name) for name in names))
    saturation = pc * np.exp(5.373 * (1 + omega) * (1 - Tc / T[:, None]))
    dew, bubble = np.clip([0.7 / (z / saturation).sum(1), 2 * (z * saturation).sum(1)], 1e2, 5e7)
    return z, T, np.exp(random.uniform(np.log(dew), np.log(bubble)))


def fault_of(truth, z, T, p, amount, x, density, random):
    """What is wrong with one split, or None. NaN counts as a miss."""
    rho = density / (x @ truth.molar_mass)
    if not np.abs(amount @ x / z - 1).max() < 1e-9:
        return "the phases do not add up to the feed"
    for own, w in zip(rho, x, strict=True):
        Z, slope = truth.isotherm(T, own, w)
        if not abs(Z - p / (own * R * T)) < 1e-10 * max(slope, 1):
            return "a phase is not at the pressure"
        if not truth.is_outer(T, own, w):
            return "a phase is on an inner branch"
    planes = np.array([np.log(own * w) + truth.residual_potentials(T, own, w) for own, w in zip(rho, x, strict=True)])
    if not np.ptp(planes, axis=0).max() < FLAT:
        return f"the fugacities differ by {np.ptp(planes, axis=0).max():.2g}"
    height = truth.least_height(T, p, planes[amount.argmax()], list(x), random)
    return None if height > -FLAT else f"a state lies {-height:.2g} under the plane"


def findings(seed, number, backend="cpu", tally=None):
    """Of one draw. `tally` counts its states by their number of phases."""
    random = np.random.default_rng([seed, number])
    names = draw_components(random)
    z, T, p = draw_states(names, random)
    got = fenchel.Mixture({"model": "multifluid", "components": names}).flash(z, T=T, p=p, backend=backend)
    truth, found = Truth(names), []
    for k, count in enumerate(got["phases"]):
        if got["status"][k] == fenchel.Status.ok:
            split = (got[key][k, :count] for key in ("amount", "x", "density"))
            fault = fault_of(truth, z[k], T[k], p[k], *split, random)
        else:
            fault = f"the status is {fenchel.Status(got['status'][k]).name}"
        if fault:
            found.append(f"draw {number}: {fault}: {names}, {z[k].tolist()}, T={T[k]}, p={p[k]}")
    if tally is not None:
        tally.update(got["phases"].tolist())
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--backend", default="cpu")
    options = parser.parse_args()
    tally, total = collections.Counter(), 0
    for number in range(options.first, options.first + options.count):
        for text in findings(options.seed, number, options.backend, tally):
            total += 1
            print(text, flush=True)
    print(f"{total} findings in {tally.total()} states; by their number of phases: {dict(sorted(tally.items()))}")
    return int(total > 0)


if __name__ == "__main__":
    sys.exit(main())
