"""States of a pure fluid with their true values and derivatives, from CoolProp's evaluation of the same equation.

A state is a map from each quantity to (value, gradient), the gradient being in the two variables that fix the state:
rho and T in one phase, and T and Q in the dome. Nothing is inverted, so one state serves every pair of inputs.
"""

import CoolProp.CoolProp as coolprop
import numpy as np

PURE = sorted(
    name
    for name in coolprop.get_global_param_string("FluidsList").split(",")
    if coolprop.get_fluid_param_string(name, "pure") == "true"
)
STATE_FUNCTIONS = {
    "p": coolprop.iP,
    "T": coolprop.iT,
    "rho": coolprop.iDmass,
    "e": coolprop.iUmass,
    "h": coolprop.iHmass,
    "s": coolprop.iSmass,
}
COEFFICIENTS = {"c": coolprop.ispeed_sound, "cv": coolprop.iCvmass, "cp": coolprop.iCpmass}
FURTHER = {
    "z": coolprop.iZ,
    "g": coolprop.iGmass,
    "alpha": coolprop.iisobaric_expansion_coefficient,
    "beta_T": coolprop.iisothermal_compressibility,
    "fundamental": coolprop.ifundamental_derivative_of_gas_dynamics,
}
UNKNOWN = np.full(2, np.nan)


class TrueFluid:
    def __init__(self, name):
        self.raw, self.fitted = coolprop.AbstractState("HEOS", name), coolprop.AbstractState("HEOS", name)
        self.raw.specify_phase(coolprop.iphase_gas)  # The equation as it stands, whatever the phase.
        self.Tc, self.pc, self.rho_c = self.raw.T_critical(), self.raw.p_critical(), self.raw.rhomass_critical()
        self.R = self.raw.gas_constant() / self.raw.molar_mass()

    def saturation(self, T, Q):
        """p and rho of one saturated phase. CoolProp's curves are polished, by Newton's method on equal p and g."""
        self.fitted.update(coolprop.QT_INPUTS, 0, T)
        rho = [self.fitted.saturated_liquid_keyed_output(coolprop.iDmass)]
        rho += [self.fitted.saturated_vapor_keyed_output(coolprop.iDmass)]
        for _ in range(2):
            (p_l, g_l, slope_l), (p_v, g_v, slope_v) = (self.on_isotherm(density, T) for density in rho)
            p = (g_l - g_v + p_v / rho[1] - p_l / rho[0]) / (1 / rho[1] - 1 / rho[0])
            rho = [rho[0] + (p - p_l) / slope_l, rho[1] + (p - p_v) / slope_v]
        return p, rho[Q]

    def on_isotherm(self, rho, T):
        self.raw.update(coolprop.DmassT_INPUTS, rho, T)
        return (
            self.raw.p(),
            self.raw.gibbsmass(),
            self.raw.first_partial_deriv(coolprop.iP, coolprop.iDmass, coolprop.iT),
        )

    def in_dome(self, rho, T):
        return self.Tc > T and self.saturation(T, 1)[1] < rho < self.saturation(T, 0)[1]

    def one_phase(self, rho, T):
        raw, variables = self.raw, (coolprop.iDmass, coolprop.iT)
        raw.update(coolprop.DmassT_INPUTS, rho, T)
        state = {name: (raw.keyed_output(key), UNKNOWN) for name, key in FURTHER.items()}
        for name, key in (STATE_FUNCTIONS | COEFFICIENTS).items():
            gradient = [raw.first_partial_deriv(key, *order) for order in (variables, variables[::-1])]
            state[name] = (raw.keyed_output(key), np.array(gradient))
        return state | {"Q": (np.nan, UNKNOWN)}

    def second_derivative(self, state, name, first, second):
        """`first` and `second` each name the input that varies and the one that is held."""
        self.raw.update(coolprop.DmassT_INPUTS, state["rho"][0], state["T"][0])
        return self.raw.second_partial_deriv(*(STATE_FUNCTIONS[key] for key in (name, *first, *second)))

    def two_phases(self, T, Q):
        (p, rho_l), (_, rho_v) = self.saturation(T, 0), self.saturation(T, 1)
        phases = [self.one_phase(rho_l, T), self.one_phase(rho_v, T)]
        for phase, rho in zip(phases, (rho_l, rho_v), strict=True):
            phase["v"] = (1 / rho, np.array([-1 / rho**2, 0]))
        clapeyron = (phases[1]["s"][0] - phases[0]["s"][0]) / (1 / rho_v - 1 / rho_l)
        # How rho and T of each phase move along the curve.
        paths = [np.array([(clapeyron - phase["p"][1][1]) / phase["p"][1][0], 1]) for phase in phases]
        state = {"Q": (Q, np.array([0.0, 1.0])), "p": (p, np.array([clapeyron, 0])), "T": (T, np.array([1.0, 0.0]))}
        for name in ("v", "e", "h", "s"):
            liquid, vapour = (
                np.array([phase[name][0], phase[name][1] @ path]) for phase, path in zip(phases, paths, strict=True)
            )
            value, slope = (1 - Q) * liquid + Q * vapour
            state[name] = (value, np.array([slope, vapour[0] - liquid[0]]))
        v, gradient = state.pop("v")
        state["rho"] = (1 / v, -gradient / v**2)
        return state | {"c": (np.sqrt(derivative(state, "p", "rho", "s")), UNKNOWN)}

    def state(self, rho, T, phase="stable"):
        if phase != "stable" or not self.in_dome(rho, T):
            return self.one_phase(rho, T)
        liquid, vapour = (1 / self.saturation(T, Q)[1] for Q in (0, 1))
        return self.two_phases(T, (1 / rho - liquid) / (vapour - liquid))

    def statuses(self, state, margin):
        """Which of ok (0) and solid (7) a state may have, within that share of T and of the scale of p.

        CoolProp has no sublimation line, and no melting line under the triple point's pressure.
        """
        (p, _), (T, _) = state["p"], state["T"]
        is_gas = state["rho"][0] < self.rho_c and self.raw.Ttriple() <= T
        if is_gas or not self.raw.has_melting_line():
            return [0]
        either = [0, 7] if T * (1 - margin) < self.raw.Ttriple() else [0]
        try:
            reach = margin * self.scale(state, "p")
            melting = [self.raw.melting_line(coolprop.iT, coolprop.iP, p + step) for step in (-reach, reach)]
        except ValueError:
            return either if p < self.pc else [0, 7]
        return [0] * int(T * (1 + margin + 1e-7) >= min(melting)) + [7] * int(T * (1 - margin) <= max(melting))

    def natural_change(self, state, name):
        """As docs/reference/tables.md gives it."""
        rho, T, c = (state[key][0] for key in ("rho", "T", "c"))
        return {"p": rho * c**2, "e": c**2, "h": c**2, "s": c**2 / T}.get(name, abs(state[name][0]))

    def scale(self, state, name):
        """What the error of a value is divided by."""
        rho, T, p, c = (state[key][0] for key in ("rho", "T", "p", "c"))
        pressure, energy = abs(p) + rho * c**2 / 1000, self.R * T
        scales = {"p": pressure, "z": pressure / (rho * energy), "e": energy, "h": energy, "g": energy, "s": self.R}
        floors = {"Q": 1, "fundamental": 1, "alpha": 1 / T}
        return scales.get(name) or np.fmax(abs(state[name][0]), floors.get(name, 0))


def derivative(state, name, varied, held):
    f, x, y = (state[key][1] for key in (name, varied, held))
    return (f[0] * y[1] - f[1] * y[0]) / (x[0] * y[1] - x[1] * y[0])
