#pragma once

#include "fenchel/core/status.hpp"
#include "fenchel/layout/fluid_view.hpp"
#include "fenchel/pointwise/fitted_lines.hpp"
#include "fenchel/pointwise/potential.hpp"
#include "fenchel/pointwise/saturation.hpp"

/// What every solver shares: the checks on its inputs and on its result, and the equation at a given rho and T.
namespace fenchel {

/// The state is meaningful only if the status has an answer.
struct Solution {
  Status status;
  State<2> state{};
};

/// A density and a temperature near the answer, if any are known.
struct Seed {
  double rho = not_a_number;
  double T = not_a_number;
};

/// In a distance between states, ln(T) counts this many times as much as ln(rho): across a fluid's usual states it
/// moves about an eighth as far.
inline constexpr double weight_of_T = 8;

/// The scale of errors in p. In a liquid, p is a small difference of terms the size of rho c².
FENCHEL_INLINE double pressure_scale(double p, double K_s) { return std::fabs(p) + std::fmax(0.0, K_s / 1000); }
FENCHEL_INLINE double pressure_scale(const State<2>& state) {
  return pressure_scale(value_of(Quantity::p, state), value_of(Quantity::K_s, state));
}

/// `p` is the pressure of the state, where that is known better than its own terms give it.
FENCHEL_INLINE bool in_range(const Range& range, const State<2>& state, double p, double slack) {
  return range.T.contains(state.T, slack * state.T) && range.rho.contains(state.rho, slack * state.rho) &&
         (range.p.contains(p) || range.p.contains(p, slack * pressure_scale(state)));
}
FENCHEL_INLINE bool in_range(const Range& range, const State<2>& state, double slack = range_slack) {
  return in_range(range, state, value_of(Quantity::p, state), slack);
}

namespace detail {

/// Rounding leaves (dp/drho)_T/(RT) this far below zero at the critical point, which is a stable state.
inline constexpr double least_stable_dp_drho = -1e-6;

template <int Order>
FENCHEL_INLINE bool is_stable(const State<Order>& state) {
  return state.cv_over_R().value() > 0 && state.reduced_dp_drho_T().value() > least_stable_dp_drho;
}

/// A search has converged if a relative change of this much in rho and T explains its residuals. Where a bracket has
/// closed on a jump, they are larger by orders of magnitude.
inline constexpr double accepted_residual = 1e-7;

/// Searches go this share past the range, so that the range is checked once, at the end.
inline constexpr double search_margin = 0.01;

/// Searches always span the whole dome:
/// within it, a search along an imposed phase could not tell a limit of T from a spinodal.
FENCHEL_INLINE Interval searched_temperatures(const FluidView& fluid, bool dense) {
  const Interval T{lowest_temperature(fluid, dense), fluid.range.T.high};
  if (fluid.saturation.pieces == 0) return {(1 - search_margin) * T.low, (1 + search_margin) * T.high};
  return {(1 - search_margin) * std::fmin(T.low, fluid.saturation.T[0]),
          (1 + search_margin) * std::fmax(T.high, fluid.saturation.critical.T)};
}

/// lowest_temperature(), compiled once for all the solver's uses.
FENCHEL_OUTLINE double cold_limit_at(const FluidView& fluid, double p, double rho) {
  return lowest_temperature(fluid, p, rho);
}

/// `out_of_range`, or what the fitted lines say of a state. Q is NaN off the tie lines.
FENCHEL_OUTLINE Status status_by_range_and_lines(const FluidView& fluid, double p, double T, double rho, double Q,
                                                 double p_slack, double slack) {
  const Range& range = fluid.range;
  const Interval temperatures{cold_limit_at(fluid, p, rho), range.T.high};
  if (!temperatures.contains(T, slack * T) || !range.rho.contains(rho, slack * rho) ||
      !(range.p.contains(p) || range.p.contains(p, p_slack))) {
    return Status::out_of_range;
  }
  return std::isnan(Q) ? status_by_lines(fluid, p, T, rho) : status_of_tie_line(fluid, T);
}

}  // namespace detail

/// Whether the inputs can describe a state at all. Only a stretched liquid, or a solid, has a pressure below zero.
FENCHEL_INLINE bool inputs_are_valid(const FluidView& fluid, Pair pair, double x, double y, Phase phase) {
  const bool tension = phase == Phase::liquid || fluid.saturation.pieces == 0;
  const auto allowed = [tension](Quantity quantity, double value) {
    if (quantity == Quantity::Q) return value >= 0 && value <= 1;
    const bool positive = quantity == Quantity::rho || quantity == Quantity::T || (quantity == Quantity::p && !tension);
    return std::isfinite(value) && (value > 0 || !positive);
  };
  return allowed(first_of(pair), x) && allowed(second_of(pair), y);
}

/// The single phase that the equation gives at rho and T, whether or not it is stable.
FENCHEL_INLINE State<2> homogeneous_state(const FluidView& fluid, double rho, double T) {
#ifndef __CUDA_ARCH__
  if (fluid.tuned_potential != nullptr)
    return {fluid.equation.R, rho, T, fluid.tuned_potential(fluid.equation, rho, T)};
#endif
  return {fluid.equation.R, rho, T, potential<2>(fluid.equation, rho, T)};
}

/// One end of a tie line, or the critical point. Its pressure is the curve's, which a liquid's own terms give only
/// roughly.
FENCHEL_INLINE State<2> saturated_state(const FluidView& fluid, double rho, double T, double p, double Q) {
  State<2> state = homogeneous_state(fluid, rho, T);
  const double z = p / (rho * state.R * T);
  state.phi(2, 0) += (state.phi(1, 0) - z) / 2;  // Leaves dp/drho and dp/dT as they were.
  state.phi(1, 1) += state.phi(1, 0) - z;
  state.phi(1, 0) = z;
  state.Q(0, 0) = Q;
  return state;
}

/// Whether a colder state has the same rho and p. Where a liquid contracts on heating, p first falls along an isochore.
FENCHEL_INLINE bool has_colder_root(const FluidView& fluid, const State<2>& state) {
  if (!fluid.saturation.subcritical(state.T) || !(state.thermal_pressure().value() > 0)) return false;
  if (state.rho * coldest_volumes(fluid.saturation).liquid < 1) return false;
  const double coldest = detail::cold_limit_at(fluid, value_of(Quantity::p, state), state.rho);
  if (state.T <= coldest) return false;
  const State<2> cold = homogeneous_state(fluid, state.rho, coldest);
  return cold.thermal_pressure().value() < 0 &&
         value_of(Quantity::p, cold) >= value_of(Quantity::p, state) - range_slack * pressure_scale(cold);
}

/// The status of a state that a solver has reached.
FENCHEL_INLINE Solution check_stability_and_range(const FluidView& fluid, Pair pair, const State<2>& state,
                                                  double slack = range_slack) {
  if (!detail::is_stable(state)) return {Status::out_of_range};
  // Near a density maximum, s hardly changes with p, and so fixes it only roughly.
  const double blur =
      pair == Pair::T_s ? Interval{10, 1e4}.nearest(10 / std::fabs(state.thermal_pressure().value())) : 1;
  const Status status = detail::status_by_range_and_lines(fluid, value_of(Quantity::p, state), state.T, state.rho,
                                                          state.Q.value(), blur * slack * pressure_scale(state), slack);
  if (!has_answer(status)) return {status};
  return {pair == Pair::rho_p && has_colder_root(fluid, state) ? Status::ambiguous : status, state};
}

/// The status of the state at which a search has ended. A bracket closes on a jump as it does on a root, so the state
/// must give the inputs back.
FENCHEL_OUTLINE Solution check_search_result(const FluidView& fluid, Pair pair, double x, double y,
                                             const State<2>& state, double slack) {
  const auto gives = [&](Quantity quantity, double input) {
    const Jet<2, 1> f = state_function<1>(quantity, state);
    return quantity == Quantity::Q ||
           fabs(f.value() - input) <= detail::accepted_residual * (fabs(f(1, 0)) + fabs(f(0, 1)));
  };
  const Solution solution = check_stability_and_range(fluid, pair, state, slack);
  const bool converged = gives(first_of(pair), x) && gives(second_of(pair), y);
  return converged || !has_answer(solution.status) ? solution : Solution{Status::not_converged};
}

// Released names.
FENCHEL_INLINE bool meaningful(const FluidView& fluid, Pair pair, double x, double y, Phase phase) {
  return inputs_are_valid(fluid, pair, x, y, phase);
}
FENCHEL_INLINE State<2> bare_state(const FluidView& fluid, double rho, double T) {
  return homogeneous_state(fluid, rho, T);
}
FENCHEL_INLINE bool has_colder_twin(const FluidView& fluid, const State<2>& state) {
  return has_colder_root(fluid, state);
}
FENCHEL_INLINE Solution judged(const FluidView& fluid, Pair pair, const State<2>& state, double slack = range_slack) {
  return check_stability_and_range(fluid, pair, state, slack);
}

}  // namespace fenchel
