#pragma once

#include "fenchel/pointwise/fluid_view.hpp"
#include "fenchel/pointwise/root.hpp"

/// Searches along one branch of the equation. Each solves an equation in one unknown, in which stability makes it
/// monotonic, so that a bracket cannot lose the root:
///
///     along_isotherm   p(rho, T) = p             in ln(rho)   (dp/drho)_T > 0
///     at_entropy       s(rho, T) = s             in ln(rho)   (ds/drho)_T = -(dp/dT)_rho/rho² < 0, but for the anomaly
///     along_isochore   e, h, s or p = value      in ln(T)     cv > 0, and (dp/dT)_rho > 0 but for the density anomaly
///     along_isobar     h, s or e = value         in ln(T)     cp > 0; each evaluation is a search along an isotherm
///
/// The inequalities are those of thermodynamic stability; see Benjelloun, "Thermodynamic identities and thermodynamic
/// consistency of Equation of States". The searches leave the state that they found in `state`. polish() then solves
/// for both inputs at once.
namespace fenchel::detail {

/// In ln(rho) or ln(T): about a thousand times the rounding of a double, which is the rounding of an equation's terms.
inline constexpr double log_tolerance = 2e-13;

/// From outside a function's domain there is no slope to follow, so a search steps back by this much in the logarithm.
/// A short step is for where the domain may be near and narrow: beside a spinodal or the critical point.
inline constexpr double short_retreat = 0.05;
inline constexpr double long_retreat = 0.1;

/// Limits on one step of a search. They decide how soon it ends, and not where: the bracket does that.
struct StepLimits {
  static constexpr double least_factor = 0.25;        ///< On T, for a step that is linear in it.
  static constexpr double ln_T = 1;                   ///< A longer step would leap across most ranges.
  static constexpr double gas_growth = 2;             ///< Of rho, up or down.
  static constexpr double liquid_growth = 1.15;       ///< Equations turn over not far past their densest state.
  static constexpr double metastable_growth = 1.5;    ///< A thin vapour's spinodal is near its saturated density.
  static constexpr double ln_rho_of_guess = 0.5;      ///< Along the tangent of an isobar.
  static constexpr double liquid_guess_growth = 1.1;  ///< Past this, the last density is the safer start.
  static constexpr double newton = 0.5;               ///< In both unknowns. A longer one could land on another branch.
};

/// Times the critical density. A gas is thinner, and where dp/drho is not positive above it, the equation has *turned
/// over*: it is past the densest state that it describes.
inline constexpr double liquid_density = 2;

/// The bounds of ln(rho): far below any vapour, and far above any liquid. Without a dome the scale may be a gas's, and
/// an ideal gas can be compressed without end.
FENCHEL_INLINE Interval searched_ln_rho(const FluidView& fluid) {
  return {-200, log((fluid.saturation.pieces > 0 ? 1e4 : 1e12) * fluid.rho_scale)};
}

/// Newton's step in ln(x) for a function that is about linear in x, given its step for one that is linear in ln(x).
FENCHEL_INLINE double linear_step(double log_step) { return log(std::fmax(1 + log_step, StepLimits::least_factor)); }

/// One side of the dome at one temperature.
struct Branch {
  bool liquid;
  double edge;    ///< The saturated density.
  double stride;  ///< Multiparameter equations have false wells past the spinodal; a step this short meets none.

  FENCHEL_INLINE Branch(const SaturationView& saturation, double T, Phase phase) : liquid(phase == Phase::liquid) {
    constexpr int strides_across_dome = 32;
    constexpr double least_stride = 1e-6;  // Of the density, for where the dome closes.
    const Volumes<double> ends = saturated_volumes(saturation, T);
    edge = 1 / (liquid ? ends.liquid : ends.vapour);
    stride = std::fmax((1 / ends.liquid - 1 / ends.vapour) / strides_across_dome, least_stride * edge);
  }

  [[nodiscard]] FENCHEL_INLINE bool metastable(double rho) const { return liquid ? rho < edge : rho > edge; }

  /// `to`, unless that is more than one safe step from `from` into the dome. A thin vapour's spinodal can be
  /// nearer than a stride, so a step is limited by a factor too.
  [[nodiscard]] FENCHEL_INLINE double toward(double from, double to) const {
    if (liquid)
      return std::fmax(to, std::fmax(std::fmin(from, edge) - stride, std::fmin(from, edge) / StepLimits::gas_growth));
    return std::fmin(to,
                     std::fmin(std::fmax(from, edge) + stride, std::fmax(from, edge) * StepLimits::metastable_growth));
  }
};

/// The state of a phase at rho and T. False if the phase has none there.
FENCHEL_OUTLINE bool state_of_phase(const FluidView& fluid, double rho, double T, Phase phase, State<2>& state) {
  if (fluid.saturation.subcritical(T) && phase == Phase::stable) {
    const Coexistence at = coexistence_at(fluid.saturation, T);
    const Volumes<double> ends = volumes(at);
    const double Q = (1 / rho - ends.liquid) / (ends.vapour - ends.liquid);
    if (Q > 0 && Q < 1) {
      state = dome_state<2>(fluid.saturation, fluid.equation.R, at, 1 / rho, Q);
      return T >= fluid.saturation.T[0];
    }
  } else if (fluid.saturation.subcritical(T)) {
    const Branch branch(fluid.saturation, T, phase);
    for (double reached = branch.edge; branch.metastable(rho) && reached != rho;) {
      reached = branch.toward(reached, rho);
      if (!(homogeneous_state(fluid, reached, T).reduced_dp_drho_T().value() > 0)) return false;
    }
  }
  state = homogeneous_state(fluid, rho, T);
  return state.cv_over_R().value() > 0;
}

/// The state at p and T. Below the critical temperature the phase must be liquid or vapour.
FENCHEL_OUTLINE Root along_isotherm(const FluidView& fluid, double p, double T, Phase phase, double guess,
                                    State<2>& state) {
  const double RT = fluid.equation.R * T;
  const bool has_dome = fluid.saturation.pieces > 0;
  const auto search = [&](const Branch* branch, double start) {
    const auto probe = [&](double ln_rho) -> Probe {
      const double rho = exp(ln_rho);
      state = homogeneous_state(fluid, rho, T);
      const double residual = value_of(Quantity::p, state) - p;
      const double dp_drho = state.reduced_dp_drho_T().value();
      if (!(dp_drho > 0)) {
        if (branch != nullptr && branch->metastable(rho)) return branch->liquid ? below_domain() : above_domain();
        // The equation has turned over, or this is a flat spot of the critical isotherm.
        if (std::isnan(dp_drho) || rho > liquid_density * fluid.rho_scale) return above_domain(long_retreat);
        return {residual, residual > 0 ? -short_retreat : short_retreat};
      }
      // Newton's step in rho.
      const double newton = rho - residual / (RT * dp_drho);
      const double most_growth = has_dome && rho > fluid.rho_scale ? StepLimits::liquid_growth : StepLimits::gas_growth;
      const double next = newton > 0 ? std::fmin(newton, most_growth * rho) : rho / StepLimits::gas_growth;
      return {residual, log((branch != nullptr ? branch->toward(rho, next) : next) / rho)};
    };
    return find_root(probe, searched_ln_rho(fluid), log(start), log_tolerance);
  };

  constexpr double thinnest = 1e-80;  // kg/m³: a start within the bounds, for a p that is not positive.
  const double ideal = std::fmax(p / RT, thinnest);
  if (!fluid.saturation.subcritical(T)) {
    return search(nullptr, guess > 0  ? guess
                           : has_dome ? std::fmin(ideal, liquid_density * fluid.rho_scale)
                                      : fluid.rho_scale);
  }
  const Branch branch(fluid.saturation, T, phase);
  const double start = guess > 0 ? guess : ideal;
  return search(&branch, branch.metastable(start) || (branch.liquid && !(guess > 0)) ? branch.edge : start);
}

/// The state at T where s has the given value and falls as rho rises. Below the critical temperature the phase must be
/// liquid or vapour. Where a liquid contracts on heating, s rises with rho instead. That stretch lies at the lowest
/// densities of the branch, so it counts as below the domain.
FENCHEL_OUTLINE Root at_entropy(const FluidView& fluid, double T, double s, Phase phase, State<2>& state) {
  const bool subcritical = fluid.saturation.subcritical(T);
  double start = subcritical ? Branch(fluid.saturation, T, phase).edge : fluid.rho_scale;
  // Below the curves, a vapour as dense as their coldest may be unstable.
  if (subcritical && phase == Phase::vapour && T < fluid.saturation.T[0]) start /= 100;
  const auto probe = [&](double ln_rho) -> Probe {
    const double rho = exp(ln_rho);
    if (!state_of_phase(fluid, rho, T, phase, state) || !(state.reduced_dp_drho_T().value() > least_stable_dp_drho))
      return rho < start ? below_domain(short_retreat) : above_domain(short_retreat);
    const Jet<2, 1> f = state_function<1>(Quantity::s, state);
    // Far past the range, an equation may contract on heating again.
    if (value_of(Quantity::p, state) > 2 * fluid.range.p.high) return above_domain(short_retreat);
    if (!(f(1, 0) < 0)) return below_domain(short_retreat);
    // As along_isotherm(), it compresses a liquid only by short steps.
    const double longest = rho > fluid.rho_scale / 2 ? long_retreat : 2;
    return {s - f.value(), std::fmin((s - f.value()) / f(1, 0), longest)};
  };
  return find_root(probe, searched_ln_rho(fluid), log(start), log_tolerance);
}

/// The liquid at T where s has the given value on that stretch, from the saturated liquid up.
FENCHEL_OUTLINE Root at_rising_entropy(const FluidView& fluid, double T, double s, State<2>& state) {
  constexpr double longest = 0.02;  // In ln(rho). Water's stretch is about that long.
  const auto probe = [&](double ln_rho) -> Probe {
    state = homogeneous_state(fluid, exp(ln_rho), T);
    const Jet<2, 1> f = state_function<1>(Quantity::s, state);
    if (!(f(1, 0) > 0)) return above_domain();
    return {f.value() - s, std::fmin((s - f.value()) / f(1, 0), longest)};
  };
  const double saturated = -log(saturated_volumes(fluid.saturation, T).liquid);
  return find_root(probe, {saturated - range_slack, searched_ln_rho(fluid).high}, saturated, log_tolerance);
}

/// The state at rho where e, h, s or p has the given value and rises with T. If it is `falling`, the one on the cold
/// stretch where it falls instead, as p does in a liquid that contracts on heating.
FENCHEL_OUTLINE Root along_isochore(const FluidView& fluid, double rho, Quantity quantity, double value, Phase phase,
                                    State<2>& state, bool falling = false) {
  const double sign = falling ? -1 : 1;
  const auto probe = [&](double ln_T) -> Probe {
    const Probe off_the_stretch = falling ? above_domain(long_retreat) : below_domain(long_retreat);
    if (!state_of_phase(fluid, rho, exp(ln_T), phase, state)) return off_the_stretch;
    const Jet<2, 1> f = state_function<1>(quantity, state);
    if (!(sign * f(0, 1) > 0)) return off_the_stretch;
    const double step = (value - f.value()) / f(0, 1);  // s is about linear in ln(T), and the others in T.
    return {
        sign * (f.value() - value),
        std::fmin(quantity == Quantity::s ? std::fmax(step, -StepLimits::ln_T) : linear_step(step), StepLimits::ln_T)};
  };
  const Interval T = searched_temperatures(fluid, rho > fluid.rho_scale);
  // Just above the critical temperature, every density has a state.
  const double start = falling ? fluid.range.T.low : 1.001 * fluid.T_scale;
  return find_root(probe, {log(T.low), log(T.high)}, log(start), log_tolerance);
}

/// Whether e rises with T along the isobar, which is whether gruneisen p < K_s. Only deep in the solid of helium or
/// hydrogen does an equation deny that, and p,e then gives the warmer state.
FENCHEL_INLINE bool heating_adds_energy(const State<2>& state) {
  const double thermal = state.thermal_pressure().value();
  return thermal * (state.phi(1, 0) - thermal) < state.reduced_dp_drho_T().value() * state.cv_over_R().value();
}

/// The state at p where h, s or e has the given value, at a temperature within `T`.
FENCHEL_OUTLINE Root along_isobar(const FluidView& fluid, double p, Quantity quantity, double value, Phase phase,
                                  Interval T, double start, State<2>& state) {
  Seed last;
  double expansion = 0;  // -d ln(rho)/d ln(T) at the last state.
  bool doubt = false;
  const auto probe = [&](double ln_T) -> Probe {
    const double temperature = exp(ln_T);
    // The density starts from the last one, moved along the tangent of the isobar.
    const Interval reach{-StepLimits::ln_rho_of_guess, StepLimits::ln_rho_of_guess};
    const double guess = last.rho * exp(reach.nearest(-expansion * (ln_T - log(last.T))));
    const bool trusted = phase != Phase::liquid || guess < StepLimits::liquid_guess_growth * last.rho;
    const Root root = along_isotherm(fluid, p, temperature, phase, trusted ? guess : last.rho, state);
    doubt |= root == Root::failed;
    if (root == Root::below || root == Root::failed) return above_domain(short_retreat);  // Past the liquid's spinodal.
    if (root == Root::above || !(state.cv_over_R().value() > 0)) return below_domain(short_retreat);

    last = {state.rho, temperature};
    constexpr double flattest = 1e-14;  // Keeps the expansion finite at the critical point.
    expansion = state.thermal_pressure().value() / std::fmax(state.reduced_dp_drho_T().value(), flattest);
    // (df/d ln T)_p = (df/d ln T)_rho - expansion (df/d ln rho)_T. h and e are about linear in T, and s in ln(T).
    const Jet<2, 1> f = state_function<1>(quantity, state);
    const double step = (value - f.value()) / (f(0, 1) - expansion * f(1, 0));
    if (quantity == Quantity::e && !heating_adds_energy(state)) return below_domain(short_retreat);
    return {f.value() - value,
            Interval{-StepLimits::ln_T, StepLimits::ln_T}.nearest(quantity == Quantity::s ? step : linear_step(step))};
  };
  const Root root = find_root(probe, {log(T.low), log(T.high)}, log(start), log_tolerance);
  return unless_in_doubt(root, doubt);
}

/// One step of Newton's method for both inputs X and Y. With the residuals r1 = X(rho, T) - x and r2 = Y(rho, T) - y,
/// Cramer's rule solves
///
///     [ dr1/d ln(rho)   dr1/d ln(T) ] [ ln_rho ]     [ r1 ]
///     [ dr2/d ln(rho)   dr2/d ln(T) ] [ ln_T   ] = - [ r2 ]
///
/// `Scalar` is double, or SIMD lanes that behave like one.
template <class Scalar>
struct NewtonStep {
  Scalar ln_rho, ln_T, size;

  FENCHEL_INLINE NewtonStep(Pair pair, const Scalar& x, const Scalar& y, const State<2, Scalar>& from) {
    const Jet<2, 1, Scalar> r1 = state_function<1>(first_of(pair), from) - x;
    const Jet<2, 1, Scalar> r2 = state_function<1>(second_of(pair), from) - y;
    const Scalar inverse = 1.0 / (r1(1, 0) * r2(0, 1) - r1(0, 1) * r2(1, 0));
    ln_rho = (r2.value() * r1(0, 1) - r1.value() * r2(0, 1)) * inverse;
    ln_T = (r1.value() * r2(1, 0) - r2.value() * r1(1, 0)) * inverse;
    size = fabs(ln_rho) + fabs(ln_T);
  }

  /// The error after a step is about its square. So whatever follows a tiny step is rounding, and is let through
  /// at a looser tolerance.
  [[nodiscard]] FENCHEL_INLINE auto negligible(const Scalar& last_size) const {
    constexpr double tolerance = 1e-11;
    constexpr double rounding = 1e-9;
    constexpr double tiny = 1e-8;
    return size <= tolerance || (size <= rounding && last_size < tiny);
  }

  [[nodiscard]] FENCHEL_INLINE auto safe() const { return size < StepLimits::newton; }
};

/// Takes the step that was too small to evaluate the equation for, on the potential's Taylor series. In a liquid, a
/// step of 1e-11 in ln(rho) is one of 0.02 Pa.
template <class Scalar>
FENCHEL_INLINE void take_last_step(const NewtonStep<Scalar>& step, State<2, Scalar>& state) {
  auto& phi = state.phi;
  phi(0, 0) = phi(0, 0) + phi(1, 0) * step.ln_rho + phi(0, 1) * step.ln_T;
  phi(1, 0) = phi(1, 0) + 2.0 * phi(2, 0) * step.ln_rho + phi(1, 1) * step.ln_T;
  phi(0, 1) = phi(0, 1) + phi(1, 1) * step.ln_rho + 2.0 * phi(0, 2) * step.ln_T;
  state.rho = state.rho + state.rho * step.ln_rho;
  state.T = state.T + state.T * step.ln_T;
}

/// Quadratic convergence from a safe step takes six.
inline constexpr int polish_iterations = 8;

/// Newton's method from a state that is near already. It has no bracket, but it is well conditioned at the critical
/// point, where a search along an isobar is not. On failure `state` is its last iterate.
FENCHEL_OUTLINE bool newton(const FluidView& fluid, Pair pair, double x, double y, State<2>& state) {
  double last_step = infinity;
  for (int evaluations = 1;; ++evaluations) {
    const NewtonStep<double> step(pair, x, y, state);
    if (step.negligible(last_step)) {
      take_last_step(step, state);
      return true;
    }
    if (!step.safe() || evaluations == polish_iterations) return false;
    state = homogeneous_state(fluid, state.rho * exp(step.ln_rho), state.T * exp(step.ln_T));
    last_step = step.size;
  }
}

/// The same, but it leaves the state alone on failure.
FENCHEL_INLINE void polish(const FluidView& fluid, Pair pair, double x, double y, State<2>& state) {
  State<2> trial = state;
  if (newton(fluid, pair, x, y, trial)) state = trial;
}

}  // namespace fenchel::detail
