"""Flash hard feeds of random NRTL systems, and check each answer against a dense hull that shares no code with fenchel.

Example: build/venv/bin/python tests/program/flash_sweep.py build/fenchel
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull
from scipy.special import xlogy


class System:
    """A random NRTL system with strong splits, and the program that flashes it."""

    def __init__(self, random, n, command, folder):
        self.n, self.command, self.file = n, command, folder / "mixture.toml"
        self.tau = random.uniform(random.choice([-1.5, 0, 1]), 4.5, (n, n))
        np.fill_diagonal(self.tau, 0)
        alpha = np.triu(random.uniform(0.2, 0.48, (n, n)), 1)
        self.weights = np.exp(-(alpha + alpha.T) * self.tau)
        self.names = [f"c{i}" for i in range(n)]
        entries = dict(model="NRTL", components=self.names, tau=self.tau.tolist(), alpha=(alpha + alpha.T).tolist())
        self.file.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in entries.items()))

    def excess(self, x):
        return (x * (x @ (self.tau * self.weights)) / (x @ self.weights)).sum(-1)

    def energy(self, x):
        return self.excess(x) + xlogy(x, x).sum(-1)

    def potentials(self, x):
        """Of the components that are present, by the complex step."""
        with np.errstate(divide="ignore"):
            return self.excess(x + 1e-30j * np.eye(self.n)).imag / 1e-30 + np.log(x)

    def flash(self, feeds):
        """For each feed: its status, amounts, compositions and G."""
        text = "\n".join([",".join(self.names), *(",".join(map(repr, z)) for z in np.asarray(feeds).tolist())])
        command = [self.command[0], "flash", self.file, *self.command[1:]]
        done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 3), done.stderr
        rows = [[] for _ in feeds]
        for row in csv.DictReader(done.stdout.splitlines()):
            rows[int(row["feed"])].append(row)
        tables = [
            np.array([[float(r[key] or "nan") for key in ("amount", *self.names, "G")] for r in own]) for own in rows
        ]
        return [(own[0]["status"], t[:, 0], t[:, 1:-1], t[0, -1]) for own, t in zip(rows, tables, strict=True)]


def normalised(x):
    return x / x.sum(-1, keepdims=True)


def near_plait_point(system, random, splits):
    """Feeds around the shortest tie line that a random search comes to."""
    shortest = min((x for x in splits if len(x) == 2), key=lambda x: np.ptp(x, axis=0).max(), default=None)
    if shortest is None:
        return []
    for _ in range(10):
        scales = np.ptp(shortest, axis=0).max() ** 2 * 10 ** random.uniform(-1.5, 0.5, (20, 1))
        feeds = normalised(shortest.mean(0) * np.exp(3 * scales * random.normal(size=(20, system.n))))
        ties = [x for _, _, x, _ in system.flash(feeds) if len(x) == 2]
        shortest = min([shortest, *ties], key=lambda x: np.ptp(x, axis=0).max())
    return [*feeds[:10], *(shortest[0] + share * (shortest[1] - shortest[0]) for share in (1e-3, 0.1, 0.5, 0.9, 1.01))]


def hard_feeds(system, random, count):
    """Random feeds, then some with traces or zeros, next to a binodal on either side, and next to a plait point."""
    feeds = random.dirichlet(np.ones(system.n), count)
    splits = [x for _, _, x, _ in system.flash(feeds) if len(x) > 1]
    special = []
    for z in feeds[: count // 4].copy():
        traces = random.choice(system.n, random.integers(1, system.n), replace=False)
        z[traces] = 10.0 ** -random.choice([3, 6, 9, 12, 12, np.inf], len(traces))
        special.append(z)
    for x in splits[: count // 4]:
        one, other = random.permutation(x)[:2]
        special.append(np.abs(one + random.choice([-1, 1, 1]) * 10 ** random.uniform(-10, -2) * (other - one)))
    special += [np.abs(z) for z in near_plait_point(system, random, splits)]
    return normalised(np.array([*special, *feeds][:count]))


def dense_points(random, n, count):
    """Even in x, in its square root and in its logarithm, with the faces of the simplex among them."""
    x = np.concatenate([random.gamma(shape, size=(count // 4, n)) for shape in (2, 1, 0.5, 0.15)])
    x[random.random(x.shape) < 0.04] = 0
    return normalised(np.concatenate([x[x.sum(1) > 0], np.eye(n)]))


def lower_hull(x, g, feeds):
    planes = ConvexHull(np.column_stack([x[:, :-1], g]), qhull_options="QJ").equations
    planes = planes[planes[:, -2] < -1e-6]
    return (-(feeds[:, :-1] @ planes[:, :-2].T + planes[:, -1]) / planes[:, -2]).max(1)


def fault(system, random, z, answer, points, energies):
    """What is wrong with an answer, if anything."""
    status, amounts, x, energy = answer
    if status != "ok":
        return status
    if (np.abs(amounts @ x - z) > 1e-12 * z).any() or (amounts <= 0).any() or np.abs(x.sum(1) - 1).max() > 1e-12:
        return "mass balance"
    if abs(amounts @ system.energy(x) - energy) > 1e-12:
        return "G is not that of the phases"
    if any(np.abs(a - b).max() < 1e-6 for k, a in enumerate(x) for b in x[:k]):
        return "a phase twice"
    # The hull of the points is nowhere below a plane that none of them is below, and at the feed this plane is G.
    plane = np.maximum(system.potentials(x[amounts.argmax()]), -1e3)
    scales = 10 ** random.uniform(-2.5, 0, (len(x), 1500, 1))
    close = normalised(x[:, None] * np.exp(scales * random.normal(size=(len(x), 1500, system.n))))
    depth = min((energies - points @ plane).min(), (system.energy(close) - close @ plane).min())
    return "a lower G exists" if plane @ z + depth < energy - 1e-10 else None


def sweep(command, systems, feeds_each, sizes=(2, 3, 4, 5), seed=0, density=200_000, hull_starts=True):
    """Returns a line for each fault, and how many feeds had each number of phases."""
    faults, phases = [], Counter()
    for number in range(seed, seed + systems):
        random = np.random.default_rng(number)
        with tempfile.TemporaryDirectory() as folder:
            system = System(random, sizes[number % len(sizes)], command, Path(folder))
            feeds = hard_feeds(system, random, feeds_each)
            answers = system.flash(feeds)
            if hull_starts and number // len(sizes) % 2:  # A batch that is large enough to start from the hull.
                answers = system.flash([*feeds, *random.dirichlet(np.ones(system.n), 2000)])[: len(feeds)]
        points = dense_points(random, system.n, density)
        energies = system.energy(points)
        some = slice(None, None, max(1, density // 5000))
        hull = lower_hull(points[some], energies[some], feeds) if system.n <= 3 else np.full(len(feeds), np.inf)
        for z, answer, bound in zip(feeds, answers, hull, strict=True):
            phases[len(answer[1])] += 1
            found = fault(system, random, z, answer, points, energies)
            if found or (z.min() > 0.01 and bound < answer[3] - 1e-8):
                faults.append(f"system {number}, feed {z.tolist()}: {found or 'Qhull finds a lower G'}")
    return faults, phases


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("--backend", default="cpu")
    parser.add_argument("--systems", type=int, default=100)
    parser.add_argument("--feeds", type=int, default=100, help="for each system")
    parser.add_argument("--components", type=int, nargs="+", default=[2, 3, 4, 5])
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    command = [args.program, "--backend", args.backend, "--threads", "1"]
    faults, phases = sweep(
        command, args.systems, args.feeds, args.components, args.seed, hull_starts=args.backend != "reference"
    )
    print(*faults, f"{len(faults)} faults in {phases.total()} feeds; by phases: {sorted(phases.items())}", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
