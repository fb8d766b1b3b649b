"""Build tables with options drawn at random, and hold their answers to CoolProp's evaluation of the same equation.

Each seed is one table. A value must be within three times its tolerance, and a derivative within its own. No state of
the range may be refused, and one just outside must be clamped to a state close by.

Example: tools/sweep tables --count 2000
"""

import argparse
import pickle
import sys
import warnings

import numpy as np
from coolprop_states import COEFFICIENTS, FURTHER, PURE, STATE_FUNCTIONS, TrueFluid, derivative

import fenchel

# Every pure fluid, by CoolProp's names. Water, with its density maximum, and carbon dioxide come up more often.
FLUIDS = [*PURE, *["Water"] * 15, *["CO2"] * 10]
PAIRS = [("rho", "e"), ("rho", "T"), ("rho", "p"), ("p", "T"), ("p", "h"), ("p", "s"), ("s", "h")]
PAIRS += [("T", "s"), ("rho", "s"), ("rho", "h"), ("p", "e")]
HEAT_CAPACITIES = {"dT_de_rho", "dT_dh_p", "dT_ds_p"}


def log_uniform(random, low, high, size=None):
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def draw_range(random, fluid, truth):
    """Limits as users type them: wide or narrow, around the curve or the critical point, and some left to default."""
    coldest, hottest = fluid.range.T[0], min(fluid.range.T[1], 3 * truth.Tc)
    highest = min(fluid.range.p[1], 20 * truth.pc)
    low = random.choice([coldest, random.uniform(coldest, 0.98 * truth.Tc), truth.Tc * random.uniform(0.9, 1.01)])
    high = min(hottest, low * (1 + log_uniform(random, 0.005, 2)))
    middle = max(truth.saturation(min(random.uniform(low, high), 0.999 * truth.Tc), 1)[0], 10)
    middle *= log_uniform(random, 0.03, 30) if random.random() < 0.2 else 1
    p_low = min(middle / (1 + log_uniform(random, 0.02, 300)), highest / 2)
    limits = {"T": (low, high), "p": (p_low, min(highest, middle * (1 + log_uniform(random, 0.02, 300))))}
    limits = {key: ends for key, ends in limits.items() if random.random() < 0.92}
    if random.random() < 0.15:
        p = limits.get("p", (100, highest))
        rho = fluid.query(p=log_uniform(random, *p), T=random.uniform(low, high), outputs="rho")["rho"]
        limits["rho"] = (rho / (1 + log_uniform(random, 0.01, 30)), rho * (1 + log_uniform(random, 0.01, 3)))
    return {key: (float(ends[0]), float(ends[1])) for key, ends in limits.items()}


def draw_options(random, fluid, truth):
    options = draw_range(random, fluid, truth) | {"pairs": [PAIRS[random.integers(len(PAIRS))]]}
    if random.random() < 0.5:
        known = [*STATE_FUNCTIONS, *COEFFICIENTS, *FURTHER, "Q"]
        options["outputs"] = [str(name) for name in random.choice(known, random.integers(1, 6), replace=False)]
    if random.random() < 0.35:
        options["consistent"] = True
    elif random.random() < 0.08:
        return options | {"nodes": int(log_uniform(random, 3e4, 2e5))}
    return options | ({"tol": float(log_uniform(random, 3e-8, 0.03))} if random.random() < 0.6 else {})


def within(limits, state):
    return all(low <= state[key][0] <= high for key, (low, high) in limits.items())


def draw_states(random, fluid, truth, limits, count):
    """Stable states anywhere, beside the curve, near the critical point, near the limits and in the dome."""
    (T_low, T_high), p_limits = limits["T"], limits["p"]

    def shares():
        near_an_end = log_uniform(random, 1e-5, 0.1, count) * random.choice([-1, 1], count) % 1
        return np.where(random.random(count) < 0.3, near_an_end, random.random(count))

    boiling = T_low + shares() * (min(T_high, 0.9995 * truth.Tc) - T_low) if T_low < 0.9995 * truth.Tc else np.empty(0)
    sides = 1 + log_uniform(random, 1e-5, 1e-2, len(boiling)) * random.choice([-1, 1], len(boiling))
    p = [*p_limits[0] * (p_limits[1] / p_limits[0]) ** shares(), *(truth.saturation(T, 1)[0] for T in boiling)]
    T = [*T_low + shares() * (T_high - T_low), *boiling * sides]
    # fenchel only proposes densities. The truth is CoolProp's at each density and temperature.
    rho = [
        *fluid.query(p=p, T=T, outputs="rho")["rho"],
        *truth.rho_c * (1 + log_uniform(random, 1e-3, 0.5, count // 2) * random.choice([-1, 1], count // 2)),
    ]
    T += [*truth.Tc * (1 + log_uniform(random, 1e-4, 0.1, count // 2))]
    dry = [truth.one_phase(*at) for at in zip(rho, T, strict=True) if np.isfinite(at[0]) and not truth.in_dome(*at)]
    wet = [truth.two_phases(T, Q) for T, Q in zip(boiling[: count // 2], shares(), strict=False)]
    return [state for state in dry + wet if within(limits, state)]


def draw_imposed(random, truth, limits, states, phase):
    """Those of the states that are of one phase, and metastable ones a little way into the dome."""
    liquid = phase == "liquid"
    own = [state for state in states if np.isnan(state["Q"][0]) and (state["rho"][0] > truth.rho_c) == liquid]
    for T in [state["T"][0] for state in states if 0 < state["Q"][0] < 1 and state["T"][0] < 0.98 * truth.Tc]:
        saturated = truth.one_phase(truth.saturation(T, 0 if liquid else 1)[1], T)
        depth = random.uniform(0.1, 1) * 0.1 * (1 - T / truth.Tc) * saturated["p"][0] / saturated["p"][1][0]
        own.append(truth.one_phase(saturated["rho"][0] + (-depth if liquid else depth), T))
    return [state for state in own if within(limits, state)]


class Trial:
    """One table, and what is wrong with it."""

    def __init__(self, seed, backend):
        self.random, self.backend, self.findings, self.worst = np.random.default_rng(seed), backend, [], [0, 0, 0]
        self.name = str(self.random.choice(FLUIDS))
        self.fluid, self.truth = fenchel.Fluid(self.name), TrueFluid(self.name)
        self.options = draw_options(self.random, self.fluid, self.truth)
        self.pair = self.options["pairs"][0]

    def run(self, count):
        self.table = pickle.loads(pickle.dumps(fenchel.tabulate(self.fluid, **self.options, backend="cpu")))
        states = draw_states(self.random, self.fluid, self.truth, self.table.range._asdict(), count)
        self.compare([state for state in states if self.pair != ("p", "T") or np.isnan(state["Q"][0])])
        phase = str(self.random.choice(["liquid", "vapour"]))
        self.compare(
            draw_imposed(self.random, self.truth, self.table.range._asdict(), states, phase)[-count // 4 :], phase
        )
        self.check_clamping(states)

    def ask(self, states, outputs, **options):
        inputs = {key: [state[key][0] for state in states] for key in self.pair}
        return self.table.query(**inputs, outputs=outputs, backend=self.backend, **options)

    def report(self, state, words):
        place = ", ".join(f"{key}={state[key][0]!r}" for key in (*self.pair, "T", "Q"))
        self.findings.append(f"{words} at {place}".replace("np.float64", ""))

    def expectations(self, state, name):
        """For a quantity and its derivatives: the output, its order, its true value and the scale of its error."""
        if name not in state:
            return
        truth, (x, y), wet = self.truth, self.pair, not np.isnan(state["Q"][0])
        yield name, 0, state[name][0], truth.scale(state, name)
        floor, changes = (
            0.1 * truth.natural_change(state, name),
            {key: truth.natural_change(state, key) for key in (x, y)},
        )
        for varied, held in [(x, y), (y, x)] if np.isfinite(state[name][1][0]) else []:
            output, true = f"d{name}_d{varied}_{held}", derivative(state, name, varied, held)
            yield output, 1, true, abs(true) + (0 if output in HEAT_CAPACITIES and not wet else floor / changes[varied])
        seconds = {f"d{x}2_{y}": ((x, y), (x, y)), f"d{x}_d{y}": ((x, y), (y, x)), f"d{y}2_{x}": ((y, x), (y, x))}
        for ending, (first, second) in seconds.items() if name in STATE_FUNCTIONS and not wet else []:
            true = truth.second_derivative(state, name, first, second)
            yield f"d2{name}_{ending}", 2, true, abs(true) + floor / changes[first[0]] / changes[second[0]]

    def allowance(self, output, order):
        tolerance = self.table.tolerance
        if order > 0:
            return tolerance ** (0.5**order)
        loose = self.options.get("consistent") and output not in (*STATE_FUNCTIONS, "z", "g", "Q")
        return 3 * (min(100 * tolerance, tolerance**0.5) if loose else tolerance)

    def rounding(self, state, output):
        """The saturation curves are good to 1e-12, and the density of a nearly liquid mixture can be very sensitive.

        A liquid's p is a sum of terms far larger than rho c², which CoolProp and fenchel round differently by up to
        1e-13 of that. Beside a density maximum, rho and p pass this on to T.
        """
        if np.isnan(state["Q"][0]):
            if self.pair != ("rho", "p") or output not in STATE_FUNCTIONS:
                return 0
            change = 1e-13 * self.truth.natural_change(state, "p") * derivative(state, output, "p", "rho")
            return abs(change) / self.truth.scale(state, output)
        if output == "c" and state["T"][0] > 0.999 * self.truth.Tc:
            return 2e-7  # The limit that docs/reference/queries.md states.
        orders = (self.pair, self.pair[::-1])
        change = sum(
            abs(derivative(state, "rho", x, y)) * (abs(state[x][0]) + self.truth.scale(state, x)) for x, y in orders
        )
        return 3e-12 * change / state["rho"][0]

    def compare(self, states, phase="stable"):
        names = [name for name in self.table.outputs if name not in self.pair]
        expected = [[entry for name in names for entry in self.expectations(state, name)] for state in states]
        derivatives = sorted({output for entries in expected for output, order, *_ in entries if order > 0})
        values = self.ask(states, names, phase=phase)
        got = self.ask(states, derivatives, phase=phase) | values
        for i, (state, entries) in enumerate(zip(states, expected, strict=True)):
            status = fenchel.Status(got["status"][i])
            if status == fenchel.Status.ambiguous and self.pair == ("rho", "p") and state["p"][1][1] < 0:
                warmer = self.truth.state(state["rho"][0], got["T"][i], phase)
                if not (got["T"][i] > state["T"][0] and self.fits(warmer, "p", state["p"][0])):
                    self.report(state, f"T = {got['T'][i]} is not the warmer twin")
            elif status == fenchel.Status.ambiguous and self.pair == ("T", "s"):
                if not self.fits(self.truth.state(got["rho"][i], state["T"][0], phase), "s", state["s"][0]):
                    self.report(state, f"rho = {got['rho'][i]} does not have that entropy")
            elif status not in (fenchel.Status.ambiguous, *self.truth.statuses(state, 3 * self.table.tolerance)):
                self.report(state, f"{status.name} for the phase {phase}")
            else:
                for output, order, true, scale in entries:
                    error = 0 if np.isnan(true) and np.isnan(got[output][i]) else abs(got[output][i] - true) / scale
                    allowed = self.allowance(output, order) + self.rounding(state, output)
                    self.worst[order] = max(self.worst[order], error / allowed)
                    if not error <= allowed:
                        self.report(
                            state, f"{output} of the phase {phase} is {got[output][i]}, not {true}: {error:.2g}"
                        )

    def fits(self, state, name, value):
        return abs(state[name][0] - value) <= 3 * max(self.table.tolerance, 1e-5) * self.truth.scale(state, name)

    def check_clamping(self, states):
        """Moves single-phase states 0.2 % past a limit of T or 2 % past one of p, and stays clear of the dome."""
        limits = self.table.range._asdict()
        for state in [state for state in states if np.isnan(state["Q"][0])][:12]:
            key, side = str(self.random.choice(["T", "p"])), self.random.integers(2)
            edge = {"p": state["p"][0], "T": state["T"][0], key: limits[key][side]}
            past = edge | {key: edge[key] * (1 + (0.002 if key == "T" else 0.02) * (2 * side - 1))}
            rho = [self.fluid.query(**at, outputs="rho")["rho"] for at in (edge, past)]
            if not (abs(rho[1] / rho[0] - 1) < 0.05 and limits["rho"][0] <= rho[0] <= limits["rho"][1]):
                continue
            outside = self.truth.one_phase(rho[1], past["T"])
            if outside["p"][1][1] < 0.1 * rho[1] * self.truth.R:
                continue  # Under rho,p it may have a twin in the range.
            if key == "p" and 0.02 * past["p"] < 1e-4 * self.truth.scale(outside, "p"):
                continue  # A liquid's limits of p are not that sharp.
            got = self.ask([outside], ["p", "T", "rho"], clamp=True)
            p, T, density = (float(got[name][0]) for name in ("p", "T", "rho"))
            near = abs(T / edge["T"] - 1) < 0.01 and abs(density / rho[0] - 1) < 0.1
            if not (near and self.fits(self.truth.state(density, T), "p", p)):
                self.report(outside, f"clamping gives T = {T}, p = {p} for an edge at {edge}")


def run(seed, states=100, backend="cpu"):
    trial = Trial(seed, backend)
    try:
        with warnings.catch_warnings(action="ignore", category=fenchel.Notice):
            trial.run(states)
    except fenchel.Error as error:
        trial.findings.append(str(error))
    return trial


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="that of the first table")
    parser.add_argument("--states", type=int, default=100, help="of each kind")
    parser.add_argument("--backend", default="cpu", help="for the queries")
    arguments, failed, worst = parser.parse_args(), 0, np.zeros(3)
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        trial = run(seed, arguments.states, arguments.backend)
        failed, worst = failed + bool(trial.findings), np.maximum(worst, trial.worst)
        if trial.findings:
            print(f"seed {seed}: {trial.name} {trial.options}: {len(trial.findings)} findings")
            print(*(f"  {finding}" for finding in trial.findings[:3]), sep="\n", flush=True)
    print(
        "The worst values, first and second derivatives take {:.2f}, {:.2f} and {:.2f} of their allowance.".format(
            *worst
        )
    )
    print(f"{arguments.count - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
