#pragma once

#include "fenchel/pointwise/saturation_outputs.hpp"
#include "fenchel/pointwise/single_phase.hpp"
#include "fenchel/pointwise/transport.hpp"

/// From a solved state to the outputs that were asked for. Every quantity is a function of ln(rho) and ln(T), so a
/// derivative in any others is a ratio of Jacobians,
///
///     (df/dx)_y = det d(f, y)/d(ln rho, ln T) / det d(x, y)/d(ln rho, ln T),
///
/// and in_terms_of() carries the same change of variables to second order.
namespace fenchel {

/// A first derivative among state functions, which needs no higher order.
FENCHEL_OUTLINE double first_derivative(const Output& output, const State<2>& state) {
  const Jet<2, 1> held = state_function<1>(output.order_x > 0 ? output.y : output.x, state);
  const auto jacobian = [&](Quantity quantity) {
    const Jet<2, 1> f = state_function<1>(quantity, state);
    return f(1, 0) * held(0, 1) - f(0, 1) * held(1, 0);
  };
  return jacobian(output.quantity) / jacobian(output.order_x > 0 ? output.x : output.y);
}

/// The same state, to fourth order.
FENCHEL_OUTLINE State<4> to_higher_order(const FluidView& fluid, const State<2>& state) {
  if (state.two_phase() && fluid.saturation.subcritical(state.T)) {
    const Coexistence at = coexistence_at(fluid.saturation, state.T);
    return dome_state<4>(fluid.saturation, state.R, at, 1 / state.rho, state.Q.value());
  }
  State<4> higher{state.R, state.rho, state.T, potential<4>(fluid.equation, state.rho, state.T)};
  higher.Q = Jet<2, 2>::constant(1) * not_a_number;
  higher.Q(0, 0) = state.Q.value();
  return higher;
}

namespace detail {

/// The state to fourth order, where the equation itself has it. A consistent table's state is off by its tolerance, to
/// which higher derivatives are far more sensitive near the critical point, so Newton's method first takes that out.
/// An `end` of 0 or 1 takes that end of the state's tie line instead.
FENCHEL_OUTLINE State<4> on_the_equation(const FluidView& fluid, State<2> state, Pair pair, double x, double y,
                                         int end = -1) {
  if (end >= 0) {
    const Volumes<double> ends = saturated_volumes(fluid.saturation, state.T);
    state.rho = 1 / (end == 0 ? ends.liquid : ends.vapour);
    state.Q(0, 0) = end;
  }
  for (int iteration = 0;; ++iteration) {
    const State<4> higher = to_higher_order(fluid, state);
    if (!std::isnan(state.Q.value()) || iteration == polish_iterations) return higher;
    state.phi = higher.phi.partial<0, 0, 2>();
    const NewtonStep<double> step(pair, x, y, state);
    if (step.negligible(0) || !step.safe()) return higher;
    state.rho *= exp(step.ln_rho);
    state.T *= exp(step.ln_T);
  }
}

/// The mixture at a saturated phase's end of its tie line, as the limit from inside the dome. The critical point has no
/// tie line, and takes the nearest that the curves resolve.
FENCHEL_OUTLINE State<4> limit_of_the_mixture(const FluidView& fluid, const State<4>& state) {
  const SaturationView& saturation = fluid.saturation;
  constexpr double nearest = 1 - 1e-9;
  const Coexistence at = coexistence_at(saturation, std::fmin(state.T, saturation.critical.T * nearest));
  const double v = state.Q.value() < 0.5 ? volumes(at).liquid : volumes(at).vapour;
  return dome_state<4>(saturation, state.R, at, v, 0.5);  // The value of Q only says that there are two phases.
}

FENCHEL_INLINE Jet<2, 2> any_jet(const FluidView& fluid, Quantity quantity, const State<4>& state) {
  if (quantity == Quantity::sigma) return lift(surface_tension(fluid, Jet<1, 2>::exponential(state.T)), 1);
  if (!needs_transport(quantity)) return jet_of(quantity, state);
  if (state.two_phase()) return Jet<2, 2>::constant(1) * not_a_number;
  TransportJets<Jet<2, 2>> transport;
  const auto correlated = [&](Quantity which) { return transport_jet(fluid.equation, fluid.transport, which, state); };
  if (quantity != Quantity::lambda) transport.mu = correlated(Quantity::mu);
  if (quantity != Quantity::mu) transport.lambda = correlated(Quantity::lambda);
  return jet_of(quantity, state, transport);
}

FENCHEL_OUTLINE double saturation_output(const FluidView& fluid, Quantity quantity, const State<2>& state) {
  const double Q = state.Q.value();
  return std::isnan(Q) ? output_of_one_phase(fluid, quantity, value_of(Quantity::p, state), state.T, state.rho)
                       : output_on_tie_line(fluid, quantity, state.T, Q);
}

}  // namespace detail

/// At Q = 0 and 1, a derivative at constant Q follows that phase along the saturation curve, and one that changes Q is
/// the mixture's. For one phase's own property, `state` is that phase.
FENCHEL_OUTLINE double higher_order_output(const FluidView& fluid, const Output& output, const State<4>& state) {
  constexpr Quantity Q = Quantity::Q;
  if (!output.is_derivative()) return detail::any_jet(fluid, without_phase(output.quantity), state).value();
  const bool on_the_curve = !state.two_phase() && !std::isnan(state.Q.value());
  const bool takes_Q = on_the_curve && (output.quantity == Q || output.x == Q || output.y == Q);
  const bool holds_Q = (output.x == Q && output.order_x == 0) || (output.y == Q && output.order_y == 0);
  const State<4> mixture = takes_Q ? detail::limit_of_the_mixture(fluid, state) : state;
  // Along the curve either gives a state function, but a liquid's p would be a small difference of large terms.
  const auto jet = [&](Quantity quantity) {
    const bool of_the_phase = holds_Q && quantity != Q && !is_state_function(quantity);
    return detail::any_jet(fluid, quantity, of_the_phase ? state : mixture);
  };
  return in_terms_of(jet(output.quantity), jet(output.x), jet(output.y)).derivative(output.order_x, output.order_y);
}

/// A quantity that needs no higher order. An input is handed back as it was given.
FENCHEL_INLINE double plain_output(Quantity quantity, const State<2>& state, Pair pair, double x, double y) {
  return quantity == first_of(pair) ? x : quantity == second_of(pair) ? y : value_of(quantity, state);
}

/// Calls emit(k, value) for each of `count` Quantity or Output entries.
template <class Wanted, class Emit>
FENCHEL_INLINE void emit_outputs(const FluidView& fluid, const Solution& solution, Pair pair, double x, double y,
                                 const Wanted* wanted, int count, Emit&& emit) {
  State<4> higher;
  int end_in_hand = 2;  // That of `higher`, which has none yet.
  for (int k = 0; k < count; ++k) {
    const Output output = as_output(wanted[k]);
    if (!has_answer(solution.status)) {
      emit(k, double{not_a_number});
    } else if (needs_saturation(output.quantity) && !output.is_derivative() &&
               (!needs_saturated_phase(output.quantity) || std::isnan(solution.state.Q.value()))) {
      emit(k, detail::saturation_output(fluid, output.quantity, solution.state));
    } else if (needs_higher_order(output)) {
      const int end = row_of(output.quantity).of_a_phase.end;
      if (end != end_in_hand) higher = detail::on_the_equation(fluid, solution.state, pair, x, y, end);
      end_in_hand = end;
      emit(k, higher_order_output(fluid, output, higher));
    } else if (output.is_derivative()) {
      emit(k, first_derivative(output, solution.state));
    } else {
      emit(k, plain_output(output.quantity, solution.state, pair, x, y));
    }
  }
}

}  // namespace fenchel
