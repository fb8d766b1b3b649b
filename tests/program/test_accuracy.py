"""Tables against CoolProp's own evaluation of the same equations.

FENCHEL_SWEEP=all tries every built-in fluid, and FENCHEL_SWEEP=20 that many of CoolProp's others, given as JSON.
"""

import json
import os
import random

import CoolProp.CoolProp as coolprop
import numpy as np
import pytest
from conftest import Program

PAIRS = ["rho,e", "rho,T", "rho,p", "p,T", "p,h", "p,s", "h,s"]
KEYS = {"p": "p", "T": "T", "rho": "rhomass", "e": "umass", "h": "hmass", "s": "smass"}


def cases():
    sweep = os.environ.get("FENCHEL_SWEEP")
    if sweep is None:
        return [("water", ["rho,e", "rho,p", "p,h"]), ("MDM", ["h,s"]), ("helium", ["p,T", "p,s"])]
    built_in = [fluid["name"] for fluid in json.loads(Program(".")("fluids", "--json").stdout)]
    names = sorted(coolprop.get_global_param_string("FluidsList").split(","))
    is_built_in = {name: name.lower() in map(str.lower, built_in) for name in names}
    is_built_in |= {"CarbonDioxide": True, "n-Propane": True}
    if sweep == "all":
        return [(name, PAIRS) for name in names if is_built_in[name]]
    pure = [name for name in names if coolprop.get_fluid_param_string(name, "pure") == "true" and not is_built_in[name]]
    return [(name + ".json", PAIRS) for name in random.Random(0).sample(pure, int(sweep))]


def true_states(fenchel, source, name, limits, count=300):
    """States anywhere, beside the curve, near the critical point and in the dome, and the gas constant."""
    draw, state = np.random.default_rng(1), coolprop.AbstractState("HEOS", name)
    Tc, (T_low, T_high), p_range = state.T_critical(), limits["T"], limits["p"]
    boiling = draw.uniform(T_low + 0.01 * Tc, min(0.98 * Tc, T_high), count)
    wet = []
    for T, Q in zip(boiling, draw.random(count), strict=True):
        state.update(coolprop.QT_INPUTS, Q, T)
        wet.append([getattr(state, method)() for method in KEYS.values()] + [np.nan, Q])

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
    return dict(zip([*KEYS, "c", "Q"], rows.T, strict=True)), state.gas_constant() / state.molar_mass()


def worst_error(fenchel, table, pair, truth, gas_constant, *options):
    keep = np.isnan(truth["Q"]) if pair == "p,T" else np.full(len(truth["Q"]), True)
    got = fenchel.query(table, {key: truth[key][keep] for key in pair.split(",")}, *options)
    # Of two states that fit, the answer is the warmer, which need not be the one that was drawn.
    unique = got["status"] == "ok"
    assert np.mean(unique) > 0.9
    truth = {key: values[keep][unique] for key, values in truth.items()}
    assert np.array_equal(np.isnan(got["Q"][unique]), np.isnan(truth["Q"])), "the wrong phase"
    energy, stiffness = gas_constant * truth["T"], np.nan_to_num(truth["rho"] * truth["c"] ** 2)
    scales = {"p": truth["p"] + stiffness / 1000, "e": energy, "h": energy, "s": gas_constant, "Q": 1}
    return max(np.nanmax(abs(got[key][unique] - truth[key]) / scales.get(key, truth[key])) for key in truth)


@pytest.mark.parametrize(("source", "pairs"), cases())
def test_tables_match_coolprop(fenchel, source, pairs):
    name = source.removesuffix(".json")
    if source != name:
        (fenchel.folder / source).write_text(coolprop.get_fluid_param_string(name, "JSON"))
    report = json.loads(fenchel("tabulate", source, "-o", "t.h5", "--json", "--pairs", *pairs).stdout)
    truth, gas_constant = true_states(fenchel, source, name, report)
    errors = {pair: worst_error(fenchel, "t.h5", pair, truth, gas_constant) for pair in pairs}
    assert max(errors.values()) < 3e-6, errors


@pytest.mark.parametrize("backend", ["cpu", "cuda"])
def test_the_default_table_of_carbon_dioxide(request, fenchel, co2_table, backend):
    program = request.getfixturevalue("simulated") if backend == "cuda" else fenchel
    truth, gas_constant = true_states(fenchel, "CO2", "CO2", json.loads(fenchel("info", co2_table, "--json").stdout))
    for pair in ("rho,e", "p,h"):
        assert worst_error(program, co2_table, pair, truth, gas_constant, "--backend", backend) < 3e-6
