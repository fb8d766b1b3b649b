"""Peng and Robinson's mixtures, both as fenchel's and as teqp's, which evaluates them and solves nothing."""

import numpy as np
import teqp

import fenchel

R = 8.31446261815324

# Tc, pc, omega and the molar mass. No omega is above 0.491, where teqp changes to the slope of 1978.
CONSTANTS = {
    "nitrogen": (126.2, 3.39e6, 0.04, 0.028),
    "methane": (190.6, 4.6e6, 0.008, 0.016),
    "CO2": (304.2, 7.38e6, 0.225, 0.044),
    "ethane": (305.4, 4.88e6, 0.098, 0.030),
    "propane": (369.8, 4.25e6, 0.152, 0.044),
    "H2S": (373.2, 8.94e6, 0.1, 0.034),
    "heptane": (540.2, 2.74e6, 0.351, 0.100),
    "water": (647.1, 2.206e7, 0.344, 0.018),
}
KIJ = {("methane", "H2S"): 0.08, ("CO2", "ethane"): 0.13, ("methane", "water"): 0.5, ("heptane", "water"): 0.5}


class Peer:
    def __init__(self, *names, **more):
        Tc, pc, omega, self.molar_mass = np.transpose([CONSTANTS[name] for name in names])
        kij = np.array([[KIJ.get((a, b), KIJ.get((b, a), 0.0)) for a in names] for b in names])
        self.model = teqp.canonical_PR(Tc, pc, omega, kij)
        constants = {"Tc": Tc, "pc": pc, "omega": omega, "molar_mass": self.molar_mass, "kij": kij}
        cp = [[30.0, 0.02 * (k + 1)] for k in range(len(names))]
        self.mixture = fenchel.Mixture({"model": "PR", "components": list(names), "cp": cp} | constants | more)

    def concentrations(self, x, density):
        return x * density / (x @ self.molar_mass)

    def ln_fugacities(self, T, x, density):
        c = self.concentrations(x, density)
        with np.errstate(divide="ignore"):
            return np.log(c * R * T) + self.model.build_Psir_gradient_autodiff(T, c) / (R * T)

    def mismatch(self, T, p, xs, densities):
        """How far phases are from equal fugacities, and from the pressure p in their own rho R T."""
        present = np.max(xs, axis=0) > 0
        ln_f, misses = [], []
        for x, density in zip(xs, densities, strict=True):
            rho = density / (x @ self.molar_mass)
            ln_f.append(self.ln_fugacities(T, x, density)[present])
            misses.append(abs(1 + self.model.get_Ar01(T, rho, x) - p / (rho * R * T)))
        return np.max([*misses, *np.ptp(ln_f, axis=0)])
