"""Tables against CoolProp's own evaluation of the same equations.

FENCHEL_SWEEP=all tries every built-in fluid, and FENCHEL_SWEEP=20 that many of CoolProp's others, given as JSON.
"""

import json
import os
import random

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest
from coolprop_states import TrueFluid

PAIRS = ["rho,e", "rho,T", "rho,p", "p,T", "p,h", "p,s", "h,s", "T,s", "rho,s", "rho,h", "p,e"]
KEYS = {"p": "p", "T": "T", "rho": "rhomass", "e": "umass", "h": "hmass", "s": "smass"}


def cases():
    sweep = os.environ.get("FENCHEL_SWEEP")
    if sweep is None:
        return [
            ("water", ["rho,e", "rho,p", "p,h", "rho,s"]),
            ("MDM", ["h,s", "T,s"]),
            ("helium", ["p,T", "p,s"]),
            ("R134a", ["rho,h", "p,e"]),
        ]
    names = sorted(coolprop.get_global_param_string("FluidsList").split(","))
    pure = [name for name in names if coolprop.get_fluid_param_string(name, "pure") == "true"]
    if sweep == "all":
        return [(name, PAIRS) for name in pure]
    return [(name + ".json", PAIRS) for name in random.Random(0).sample(pure, int(sweep))]


def true_states(fenchel, source, name, limits, count=300):
    """States anywhere, beside the curve, near the critical point and in the dome, and the fluid that they are of."""
    draw, state = np.random.default_rng(1), coolprop.AbstractState("HEOS", name)
    Tc, (T_low, T_high), p_range = state.T_critical(), limits["T"], limits["p"]
    boiling = draw.uniform(T_low + 0.01 * Tc, min(0.98 * Tc, T_high), count)
    mixtures = map(TrueFluid(name).two_phases, boiling, draw.random(count))
    wet = [[mixture[key][0] for key in (*KEYS, "c", "Q")] for mixture in mixtures]

    # fenchel only proposes the densities; the truth is CoolProp's at each density and temperature.
    p = [*np.exp(draw.uniform(*np.log(p_range), count)), *(row[0] for row in wet)]
    T = [*draw.uniform(T_low, T_high, count), *(boiling + 1e-3 * Tc * draw.uniform(-1, 1, count))]
    rho = [*fenchel.query(source, {"p": p, "T": T})["rho"], *state.rhomass_critical() * draw.uniform(0.5, 1.5, count)]
    T += [*Tc * (1 + 10 ** draw.uniform(-4, -1.5, count))]
    state.specify_phase(coolprop.iphase_gas)
    dry = []
    for density, temperature in zip(rho, T, strict=True):
        state.update(coolprop.DmassT_INPUTS, density, temperature)
        dry.append([getattr(state, method)() for method in KEYS.values()] + [state.speed_sound(), np.nan])
    rows = np.array([row for row in dry + wet if p_range[0] < row[0] < p_range[1] and row[1] < T_high])
    return dict(zip([*KEYS, "c", "Q"], rows.T, strict=True)), TrueFluid(name)


def worst_error(got, pair, truth, fluid):
    """The largest scaled error. A missing answer, a NaN or a wrong phase counts as infinite."""
    energy, pressure = fluid.R * truth["T"], truth["p"] + truth["rho"] * truth["c"] ** 2 / 1000
    scales = {"p": pressure, "e": energy, "h": energy, "s": fluid.R, "Q": 1}
    errors = {key: abs(got[key] - truth[key]) / scales.get(key, truth[key]) for key in truth}
    errors["Q"][np.isnan(got["Q"]) & np.isnan(truth["Q"])] = 0
    errors = np.max(list(errors.values()), axis=0)
    # Of two states that fit rho and p the answer is the warmer, which need not be the one that was drawn.
    for i in np.flatnonzero((got["status"] == "ambiguous") & (got["T"] > truth["T"] + 1e-3) & (pair == "rho,p")):
        errors[i] = abs(fluid.state(got["rho"][i], got["T"][i])["p"][0] - truth["p"][i]) / pressure[i]
    return np.max(np.where(np.isin(got["status"], ["ok", "ambiguous", "solid"]) & ~np.isnan(errors), errors, np.inf))


def error_of(fenchel, table, pair, truth, fluid, *options):
    truth = {key: values[np.isnan(truth["Q"]) | (pair != "p,T")] for key, values in truth.items()}
    return worst_error(fenchel.query(table, {key: truth[key] for key in pair.split(",")}, *options), pair, truth, fluid)


@pytest.mark.parametrize(("key", "value"), [("c", np.nan), ("Q", 0.5), ("status", "out_of_range")])
def test_a_missing_answer_is_an_infinite_error(key, value):
    fluid = TrueFluid("CO2")
    truth = {name: np.array([fluid.one_phase(10, 300)[name][0]] * 2) for name in (*KEYS, "c", "Q")}
    got = {name: values.copy() for name, values in truth.items()} | {"status": np.array(["ok", "ok"], dtype=object)}
    assert worst_error(got, "p,h", truth, fluid) == 0
    got[key][1] = value
    assert worst_error(got, "p,h", truth, fluid) == np.inf


@pytest.mark.parametrize(("source", "pairs"), cases())
def test_tables_match_coolprop(fenchel, source, pairs):
    name = source.removesuffix(".json")
    if source != name:
        (fenchel.folder / source).write_text(coolprop.get_fluid_param_string(name, "JSON"))
    report = json.loads(fenchel("tabulate", source, "-o", "t.h5", "--json", "--pairs", *pairs).stdout)
    truth, fluid = true_states(fenchel, source, name, report)
    errors = {pair: error_of(fenchel, "t.h5", pair, truth, fluid) for pair in pairs}
    assert max(errors.values()) < 3e-6, errors


@pytest.mark.parametrize("backend", ["cpu", "cuda"])
def test_the_default_table_of_carbon_dioxide(request, fenchel, co2_table, backend):
    program = request.getfixturevalue("simulated") if backend == "cuda" else fenchel
    truth, fluid = true_states(fenchel, "CO2", "CO2", json.loads(fenchel("info", co2_table, "--json").stdout))
    for pair in ("rho,e", "p,h"):
        assert error_of(program, co2_table, pair, truth, fluid, "--backend", backend) < 3e-6
