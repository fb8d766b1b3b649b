#pragma once

#include "fenchel/pointwise/fluid_view.hpp"
#include "fenchel/pointwise/transport.hpp"

/// From a solved state to the outputs that were asked for.
namespace fenchel {

FENCHEL_INLINE Output as_output(Quantity quantity) { return {quantity}; }
FENCHEL_INLINE Output as_output(Output output) { return output; }

/// Whether an output takes more than two derivatives of the potential.
FENCHEL_INLINE bool needs_higher_order(const Output& output) {
  return output.is_derivative() || (output.quantity >= Quantity::fundamental && output.quantity <= Quantity::lambda);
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

FENCHEL_OUTLINE double higher_order_output(const FluidView& fluid, const Output& output, const State<4>& state) {
  const auto jet = [&](Quantity quantity) {
    if (quantity != Quantity::mu && quantity != Quantity::lambda) return jet_of(quantity, state);
    if (state.two_phase()) return Jet<2, 2>::constant(1) * not_a_number;
    return transport_jet(fluid.equation, fluid.transport, quantity, state);
  };
  const Jet<2, 2> f = jet(output.quantity);
  if (!output.is_derivative()) return f.value();
  return in_terms_of(f, jet(output.x), jet(output.y)).derivative(output.order_x, output.order_y);
}

/// Calls emit(k, value) for each of `count` Quantity or Output entries. An input is handed back as it was given.
template <class Wanted, class Emit>
FENCHEL_INLINE void emit_outputs(const FluidView& fluid, const Solution& solution, Pair pair, double x, double y,
                                 const Wanted* wanted, int count, Emit&& emit) {
  State<4> higher;
  bool have_higher = false;
  for (int k = 0; k < count; ++k) {
    const Output output = as_output(wanted[k]);
    if (!has_answer(solution.status)) {
      emit(k, double{not_a_number});
    } else if (needs_higher_order(output)) {
      if (!have_higher) higher = to_higher_order(fluid, solution.state);
      have_higher = true;
      emit(k, higher_order_output(fluid, output, higher));
    } else {
      const Quantity quantity = output.quantity;
      emit(k, quantity == first_of(pair) ? x : quantity == second_of(pair) ? y : value_of(quantity, solution.state));
    }
  }
}

}  // namespace fenchel
