"""The multi-fluid model as teqp evaluates it on CoolProp's own data, and a search under a tangent plane.

The search descends from many starts, so it is evidence and not proof. It shares no code or data file with fenchel.
"""

import functools
import json
import sys
from pathlib import Path

import CoolProp.CoolProp as coolprop
import numpy as np
import teqp

sys.path.insert(0, str(Path(__file__).parents[2] / "tools"))
from make_blends import coolprop_list

R = 8.31446261815324


@functools.cache
def fluid_file(name):
    """With the gas constant of mixtures, which teqp would otherwise average from the components' own."""
    (file,) = json.loads(coolprop.get_fluid_param_string(name, "JSON"))
    equation = {key: value for key, value in file["EOS"][0].items() if key != "SUPERANCILLARY"}
    return {"INFO": file["INFO"], "STATES": file["STATES"], "EOS": [equation | {"gas_constant": R}]}


@functools.cache
def coolprop_pairs():
    """By the set of the two fluids' names in CoolProp."""
    names = coolprop.get_global_param_string("FluidsList").split(",")
    by_number = {coolprop.get_fluid_param_string(name, "CAS"): name for name in names}
    pairs = {frozenset(by_number.get(pair[key]) for key in ("CAS1", "CAS2")): pair for pair in coolprop_list("CAS1")}
    return {both: pair for both, pair in pairs.items() if None not in both}


@functools.cache
def departure_functions():
    return coolprop_list("l")


def pair_for_teqp(both):
    """teqp 0.23.2 converts Lemmon's xi and zeta wrongly. Each is four times Y's excess over its mean at x = 1/2."""
    pair = dict(coolprop_pairs()[both])
    if "xi" in pair:
        one, other = (fluid_file(name)["EOS"][0]["STATES"]["reducing"] for name in both)
        T, v = np.array([one["T"], other["T"]]), 1 / np.array([one["rhomolar"], other["rhomolar"]])
        pair["betaT"] = pair["betaV"] = 1
        pair["gammaT"] = (T.mean() + pair.pop("xi") / 2) / np.sqrt(T.prod())
        pair["gammaV"] = (v.mean() + pair.pop("zeta") / 2) / np.cbrt(v).mean() ** 3
    return pair


class Truth:
    """A mixture of fluids with CoolProp's names. Densities are in mol/m3."""

    def __init__(self, names):
        pairs = [pair_for_teqp(frozenset((a, b))) for k, a in enumerate(names) for b in names[:k]]
        parts = {"components": list(map(fluid_file, names)), "BIP": pairs, "departure": departure_functions()}
        self.names = names
        self.model = teqp.make_model({"kind": "multifluid", "model": parts}, validate=False)
        self.molar_mass = np.array([fluid_file(name)["EOS"][0]["molar_mass"] for name in names])

    def isotherm(self, T, rho, x):
        """Z, and dp/drho over RT."""
        _, first, second = self.model.get_Ar02n(T, rho, x).tolist()
        return 1 + first, 1 + 2 * first + second

    def residual_potentials(self, T, rho, x):
        """Over RT."""
        return self.model.build_Psir_gradient_autodiff(T, rho * x) / (R * T)

    def caloric(self, T, rho, x):
        """One phase's e, s and c, by the kilogram."""
        ideal = np.zeros(3)  # e/T, s and cv
        for name, share in zip(self.names, x, strict=True):
            gas = coolprop.AbstractState("HEOS", name)
            gas.specify_phase(coolprop.iphase_gas)
            gas.update(coolprop.DmolarT_INPUTS, gas.rhomolar_reducing(), T)
            energy = gas.tau() * gas.dalpha0_dTau()
            own = [energy, energy - gas.alpha0(), -(gas.tau() ** 2) * gas.d2alpha0_dTau2()]
            ideal += share * gas.gas_constant() * np.array(own)
            ideal[1] -= share * R * np.log(share * rho / gas.rhomolar_reducing())
        a, a_tau, a_tau_tau = self.model.get_Ar20n(T, rho, x)
        e_over_T, s, cv = ideal + R * np.array([a_tau, a_tau - a, -a_tau_tau])
        Z, slope = self.isotherm(T, rho, x)
        stiffness = slope + (Z - self.model.get_Ar11(T, rho, x)) ** 2 * R / cv
        mass = x @ self.molar_mass
        return e_over_T * T / mass, s / mass, np.sqrt(R * T * stiffness / mass)

    def is_outer(self, T, rho, x):
        """Whether the isotherm rises all the way to rho from vacuum, or on from rho to where no liquid is denser."""
        unit = self.model.get_reducing_density(x)

        def rises(low, high):
            steps = np.linspace(low, high, 4 + int(abs(high - low) / unit / 0.04))
            return all(self.isotherm(T, step, x)[1] > 0 for step in steps)

        thin_first = [(1e-3 * rho, rho), (rho, max(rho, 3 * unit))]
        return any(rises(*span) for span in (thin_first if rho < unit else thin_first[::-1]))

    def settle(self, T, p, x, delta):
        """Newton's steps from a reduced density until the pressure is near p. None if the isotherm falls first."""
        unit = self.model.get_reducing_density(x)
        for _ in range(30):
            Z, slope = self.isotherm(T, delta * unit, x)
            if not slope > 0:
                return None
            step = (p / (R * T * unit) - delta * Z) / slope
            delta += min(max(step, -0.25, -delta / 2), 0.25)
            if abs(step) < 3e-3 * delta:
                return delta, unit
        return None

    def descend(self, T, p, plane, w, dense):
        """Successive substitution from the composition w. Gives the least height over the plane, in RT.

        Off a root, (a + p v)/RT exceeds the root's Gibbs energy, so a density need not be exact to show an instability.
        """
        delta = 3.1 if dense else min(p / (R * T * self.model.get_reducing_density(w)), 0.1) / 2
        least = np.inf
        for _ in range(40):
            root = self.settle(T, p, w, delta) or (dense and self.settle(T, p, w, 3.5))
            if not root:
                break
            delta, rho = root[0], root[0] * root[1]
            excess = np.log(rho * w) + self.residual_potentials(T, rho, w) - plane
            height = w @ excess - self.isotherm(T, rho, w)[0] + p / (rho * R * T)
            if height < -1e-9 and not self.is_outer(T, rho, w):
                break
            gain, least = least - height, min(least, height)
            if height < 1e-9 or 0 <= gain < 0.01 * height:
                break
            w = np.maximum(w * np.exp(excess.min() - excess), 1e-100)
            w /= w.sum()
        return least

    def least_height(self, T, p, plane, phases, random):
        """`plane` holds ln(f/RT) for each component, and `phases` the compositions that touch it."""
        n = len(plane)
        thin = [np.exp(plane - plane.max()), *phases]
        dense = [*(np.eye(n) + 1e-3), *random.dirichlet(np.full(n, 0.5), 3) + 1e-6, *thin]
        dense += [(a + b) / 2 for k, a in enumerate(phases) for b in phases[:k]]
        starts = [(w, False) for w in thin] + [(w, True) for w in dense]
        return min(self.descend(T, p, plane, w / w.sum(), side) for w, side in starts)
