"""Flash random activity models under an ideal vapour, and judge each answer by thermo's formulas and by its flash.

An answer must hold its feed, have equal fugacities by thermo's activity coefficients and vapour pressures, and have
none of many sampled liquids, and no vapour, under its plane. Where thermo's flash finds as low an energy, the phases
must be the same; it may never find a lower one.
"""

import sys
import warnings
from collections import Counter

import numpy as np
import thermo
from command import sweep
from scipy.special import logsumexp, xlogy
from thermo import unifac

import fenchel

#: In modified UNIFAC's numbers: water, ethanol, 1-butanol, acetone, hexane, benzene, cyclohexane and ethyl acetate.
MOLECULES = [
    {16: 1},
    {1: 1, 2: 1, 14: 1},
    {1: 1, 2: 3, 14: 1},
    {1: 1, 18: 1},
    {1: 2, 2: 4},
    {9: 6},
    {78: 6},
    {1: 1, 2: 1, 21: 1},
]


def nrtl(tau_over_T, alpha):
    """A liquid model, as fenchel's keys and as thermo's object."""
    n = len(alpha)
    peer = thermo.NRTL(T=300.0, xs=[1 / n] * n, tau_bs=np.array(tau_over_T).tolist(), alpha_cs=np.array(alpha).tolist())
    return dict(model="NRTL", tau_over_T=tau_over_T, alpha=alpha), peer


def uniquac(ln_tau_over_T, r, q):
    peer = thermo.UNIQUAC(
        T=300.0, xs=[1 / len(r)] * len(r), rs=r.tolist(), qs=q.tolist(), tau_bs=ln_tau_over_T.tolist()
    )
    return dict(model="UNIQUAC", ln_tau_over_T=ln_tau_over_T, r=r, q=q), peer


def dortmund(molecules):
    unifac.load_unifac_ip()
    x = [1 / len(molecules)] * len(molecules)
    peer = unifac.UNIFAC.from_subgroups(300.0, x, molecules, unifac.DOUFSG, unifac.DOUFIP2016, version=1)
    groups = [" + ".join(f"{count} #{number}" for number, count in molecule.items()) for molecule in molecules]
    return dict(model="UNIFAC", table="Dortmund", groups=groups), peer


class System:
    """One mixture in both libraries. `antoine` has A, B and C of log10(p/Pa) in K, for each component."""

    def __init__(self, liquid, antoine):
        keys, self.excess = liquid
        self.n = n = len(antoine)
        names = [f"c{i}" for i in range(n)]
        form = dict(log="log10", p_unit="Pa", T_unit="K", T_min=250, T_max=450)
        sections = [dict(component=c, A=A, B=B, C=C, **form) for c, (A, B, C) in zip(names, antoine, strict=True)]
        self.mixture = fenchel.Mixture(dict(components=names, antoine=sections, **keys))
        self.curves = [thermo.VaporPressure(load_data=False) for _ in names]
        for curve, (A, B, C) in zip(self.curves, antoine, strict=True):
            curve.add_correlation("given", "Antoine", 250.0, 450.0, A=A, B=B, C=C)

        # These constants only start thermo's searches, and name its phases.
        guesses = dict(Tcs=[550.0 + 10 * i for i in range(n)], Pcs=[5e6] * n, omegas=[0.3] * n)
        constants = thermo.ChemicalConstantsPackage(MWs=[50.0] * n, CASs=names, **guesses)
        cp = [thermo.HeatCapacityGas(poly_fit=(50.0, 1000.0, [40.0]), load_data=False) for _ in names]
        volumes = [thermo.VolumeLiquid(poly_fit=(50.0, 1000.0, [5e-5]), load_data=False) for _ in names]
        pure = dict(VaporPressures=self.curves, HeatCapacityGases=cp, VolumeLiquids=volumes)
        state = dict(T=300.0, P=1e5, zs=[1 / n] * n)
        phase = thermo.GibbsExcessLiquid(GibbsExcessModel=self.excess, equilibrium_basis="Psat", **pure, **state)
        self.peer = thermo.FlashVLN(
            constants,
            thermo.PropertyCorrelationsPackage(constants, skip_missing=True, **pure),
            liquids=[phase, phase],
            gas=thermo.IdealGas(HeatCapacityGases=cp, **state),
        )
        self.peer.PT_SS_TOL = self.peer.SS_NP_TOL = 1e-24

    def p_sat(self, T):
        return np.array([curve(T) for curve in self.curves])

    def offsets(self, x, is_vapour, T, p):
        """mu - ln(x), over RT and from the pure liquids."""
        if is_vapour:
            return np.log(p / self.p_sat(T))
        return np.log(self.excess.to_T_xs(T, np.maximum(x, 1e-100).tolist()).gammas())  # Its UNIQUAC divides by x.

    def energy(self, x, is_vapour, T, p):
        return xlogy(x, x).sum() + x @ self.offsets(x, is_vapour, T, p)

    def flash_by_peer(self, z, T, p):
        """Its phases in fenchel's order, each as (is_vapour, x, amount)."""
        state = self.peer.flash(T=T, P=p, zs=list(map(float, z)))
        phases = [
            (isinstance(phase, thermo.IdealGas), np.array(phase.zs), amount)
            for phase, amount in zip(state.phases, state.betas, strict=True)
        ]
        return sorted(phases, key=lambda phase: (phase[0], -phase[1][0]))


def phases_of(result, feed=()):
    count = result["phases"][feed]
    return list(zip(result["kind"][feed][:count] == 2, result["x"][feed][:count], result["amount"][feed], strict=False))


def difference(ours, theirs):
    """The largest, in any amount or mole fraction."""
    if [phase[0] for phase in ours] != [phase[0] for phase in theirs]:
        return np.inf
    return np.max([np.abs([*(a[1] - b[1]), a[2] - b[2]]) for a, b in zip(ours, theirs, strict=True)])


def random_system(random):
    n = int(random.integers(2, 6))
    off_diagonal = 1 - np.eye(n)
    model = random.integers(3)
    if model == 0:
        alpha = np.triu(random.uniform(0.2, 0.47, (n, n)), 1)
        liquid = nrtl(random.uniform(random.choice([-600, 0]), 1200, (n, n)) * off_diagonal, alpha + alpha.T)
    elif model == 1:
        liquid = uniquac(random.uniform(-350, 100, (n, n)) * off_diagonal, *random.uniform(1, 3.5, (2, n)))
    else:
        liquid = dortmund([MOLECULES[i] for i in random.permutation(len(MOLECULES))[:n]])
    B, C = random.uniform(1100, 1800, n), random.uniform(-70, -30, n)
    A = 5 + B / (340 + C) + random.choice([0.2, 1, 4]) * random.uniform(-1, 1, n)
    return System(liquid, np.transpose([A, B, C]).tolist())


def judge(system, z, T, p, phases, G, samples):
    """The first fault of an answer, or None. `samples` are liquids at T, and their energies."""
    present = z > 0
    if any(np.any((x > 0) != present) for _, x, _ in phases):
        return "a zero is wrong"
    if not np.allclose(sum(amount * x for _, x, amount in phases), z, rtol=1e-12, atol=0):
        return "the mass balance fails"
    mu = np.array([np.log(x[present]) + system.offsets(x, vapour, T, p)[present] for vapour, x, _ in phases])
    if not (np.ptp(mu, axis=0).max() < 1e-10 and abs(z[present] @ mu[0] - G) < 1e-10):
        return "the fugacities or G are wrong"
    if logsumexp(mu[0] - system.offsets(z, True, T, p)[present]) > 1e-10:
        return "a vapour lies under the plane"
    x, g = samples
    return "a liquid lies under the plane" if present.all() and np.min(g - x @ mu[0]) < -1e-10 else None


def against_peer(system, z, T, p, phases, G):
    try:
        with warnings.catch_warnings(action="ignore"):
            theirs = system.flash_by_peer(z, T, p)
    except Exception:  # Its solvers raise several kinds.
        return "thermo gave up"
    excess = sum(amount * system.energy(x, vapour, T, p) for vapour, x, amount in theirs) - G
    if excess > 1e-11 or not all(0 <= amount <= 1 for _, _, amount in theirs):
        return "thermo stopped higher"
    return "same as thermo" if difference(phases, theirs) < 1e-6 else "FAULT: unlike thermo"


def run(seed, backend="cpu", feeds=60, compared=6, sampled=400):
    """What became of one system's feeds, counted. Those that thermo flashes too come first, and have no traces."""
    random = np.random.default_rng(seed)
    system, T = random_system(random), random.uniform(300, 380)
    z = random.dirichlet(np.ones(system.n), feeds)
    traces = random.choice([1, 0, 1e-8, 1e-30], z.shape, p=[0.7, 0.1, 0.1, 0.1])
    z[compared:] = np.where(z == z.max(1, keepdims=True), z, z * traces)[compared:]
    z /= z.sum(1, keepdims=True)
    dew, bubble = 1 / (z @ (1 / system.p_sat(T))), z @ system.p_sat(T)  # Those of an ideal solution.
    p = np.exp(random.uniform(np.log(0.8 * dew), np.log(3 * bubble)))
    with warnings.catch_warnings(action="ignore"):  # Random parameters can look like slips.
        result = system.mixture.flash(z, T=T, p=p, backend=backend)
    liquids = random.dirichlet(np.full(system.n, 0.4), sampled)
    samples = liquids, np.array([system.energy(x, False, T, 1) for x in liquids])

    counts = Counter()
    for feed in range(feeds):
        answer = (z[feed], T, float(p[feed]), phases_of(result, feed), result["G"][feed])
        fault = judge(system, *answer, samples) if result["status"][feed] == 0 else "no answer"
        outcome = f"FAULT: {fault}" if fault else against_peer(system, *answer) if feed < compared else "sound"
        if outcome.startswith("FAULT"):
            print(f"seed {seed}, feed {feed}: {outcome}")
        counts[outcome] += 1
        counts["phases " + "".join("V" if vapour else "L" for vapour, _, _ in answer[3])] += 1
    return counts


if __name__ == "__main__":
    sys.exit(sweep(run, __doc__))
