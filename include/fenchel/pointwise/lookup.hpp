#pragma once

#include <type_traits>

#include "fenchel/pointwise/cell_lookup.hpp"
#include "fenchel/pointwise/dome_lookup.hpp"
#include "fenchel/pointwise/floating_point.hpp"
#include "fenchel/pointwise/locate.hpp"
#include "fenchel/pointwise/nearest_state.hpp"
#include "fenchel/pointwise/outputs.hpp"
#include "fenchel/pointwise/solve.hpp"

/// One state from a table, inside your own loop or CUDA kernel. Nothing here allocates, throws, locks or raises a
/// floating-point exception.
///
///     const Quantity wanted[] = {Quantity::p, Quantity::c};
///     double values[2];
///     const Status status = lookup(view, rho, e, wanted, values);
///
/// `wanted` holds Quantity entries, or Output entries for derivatives with respect to the inputs. The inputs come in
/// the order of the view's pair. Asking for what the table lacks gives `bad_input`.
namespace fenchel {

struct LookupOptions {
  Phase phase = Phase::stable;
  bool clamp = false;  ///< Answer a point out of range from the nearest state in it, with the status `clamped`.
};

namespace detail {

FENCHEL_INLINE bool has_two_phase_region(const TableView& table) {
  return table.fluid.saturation.pieces > 0 && table.pair != Pair::p_T;
}

/// The dome answers by itself whatever takes only two derivatives of its potential.
template <class Wanted, class Emit>
FENCHEL_INLINE Status from_dome(const TableView& table, const NewtonDomePlace& dome, double x, double y,
                                const Wanted* wanted, int count, Emit& emit) {
  const FluidView& fluid = table.fluid;
  State<2> state = dome_state<2>(fluid.saturation, fluid.equation.R, dome.at, dome.lever.v, dome.lever.Q);
  if (!in_range(fluid.range, state)) return Status::out_of_range;
  for (int k = 0; k < count; ++k) {
    const Output output = as_output(wanted[k]);
    if (output.is_derivative() || needs_third_derivative(output.quantity) || needs_saturated_phase(output.quantity))
      return Status::needs_exact;
    const int slot = table.slot(output.quantity);
    // Otherwise nvcc computes the terms of every quantity before the loop, and runs out of registers.
    state.rho = optimisation_barrier(state.rho);
    state.T = optimisation_barrier(state.T);
    for (double& term : state.phi.coefficients) term = optimisation_barrier(term);
    emit(k, slot == TableView::is_x ? x : slot == TableView::is_y ? y : value_of(output.quantity, state));
  }
  FENCHEL_KEEP_LOOP
  for (int k = 0; k < count; ++k) {
    const Quantity quantity = as_output(wanted[k]).quantity;
    if (needs_saturation(quantity)) emit(k, output_on_tie_line(fluid, quantity, state.T, state.Q.value()));
  }
  return status_of_tie_line(fluid, state.T);
}

/// The status of a point that the saturation curves have answered, refused or left to the equation; or else that they
/// have found it to be of one phase.
struct CurvesVerdict {
  Status status;
  bool single_phase = false;
};

template <class Wanted, class Emit>
FENCHEL_INLINE CurvesVerdict look_up_on_curves(const TableView& table, double x, double y, Phase phase,
                                               const Wanted* wanted, int count, Emit& emit) {
  if (!inputs_are_valid(table.fluid, table.pair, x, y, phase)) return {Status::bad_input};
  if (phase != Phase::stable || table.fold.holds(x, y)) return {Status::needs_exact};
  if (!has_two_phase_region(table)) return {Status::needs_exact, true};
  const NewtonDomePlace dome =
      locate_in_dome_by_newton(table.fluid.saturation, table.fluid.equation.R, table.pair, x, y);
  if (dome.lever.inside) return {from_dome(table, dome, x, y, wanted, count, emit)};
  return {Status::needs_exact, dome.decided};
}

/// The lean lookup of a point that is known to be of one phase.
template <class Wanted, class Emit>
FENCHEL_INLINE Status look_up_single_phase(const TableView& table, const CellPlace<NumberFor<Wanted>>& place, double x,
                                           double y, const Wanted* wanted, int count, Emit& emit) {
  if (is_in_a_cell(place.site) || place.site == Site::near_saturation)
    return look_up_in_cell(table, place, x, y, wanted, count, emit);
  return place.site == Site::outside && table.column_count > 0 ? Status::out_of_range : Status::needs_exact;
}

/// The lean lookup of a point that has been located. What it has emitted counts only if the status has an answer.
template <class Wanted, class Emit>
FENCHEL_INLINE Status look_up_located(const TableView& table, const CellPlace<NumberFor<Wanted>>& place, double x,
                                      double y, Phase phase, const Wanted* wanted, int count, Emit& emit) {
  if (!is_in_a_cell(place.site)) {
    const CurvesVerdict verdict = without_traps(
        [&]() FENCHEL_INLINE_LAMBDA { return look_up_on_curves(table, x, y, phase, wanted, count, emit); });
    if (!verdict.single_phase) return verdict.status;
  }
  return look_up_single_phase(table, place, x, y, wanted, count, emit);
}

/// Solves on a consistent table's potential where that holds, and else on the equation itself. It starts from the
/// table's value if there is one.
FENCHEL_OUTLINE Solution solve_from_table(const TableView& table, double x, double y, Phase phase) {
  const CellPlace<double> place = locate(table, x, y, phase);
  Seed seed;
  if (place.cell >= 0) {
    seed.rho = first_of(table.pair) == Quantity::rho ? x : stored_value(table, place, Quantity::rho);
    const int slot = table.slot(Quantity::T);
    seed.T = slot >= 0 ? stored_value(table, place, Quantity::T) : slot == TableView::is_x ? x : y;
  }
  if (table.consistent()) {
    const Solution solution = solve_in_steps(table.fluid, table.pair, x, y, phase, seed, slack_of(table));
    if (potential_answers(table, solution, phase)) return solution;
  }
  return solve_in_steps(table.exact, table.pair, x, y, phase, seed);
}

template <class Emit>
FENCHEL_INLINE Status blank_unless_answered(Status status, int count, Emit& emit) {
  for (int k = 0; k < count && !has_answer(status); ++k) emit(k, double{not_a_number});
  return status;
}

/// Whether look_up_by_equation() has anything to add to the lean lookup.
FENCHEL_INLINE bool needs_the_equation(Status status, const LookupOptions& options) {
  return status == Status::needs_exact || (status == Status::out_of_range && options.clamp);
}

template <class Wanted>
FENCHEL_INLINE CellPlace<NumberFor<Wanted>> locate_for(const TableView& table, double x, double y, Phase phase) {
  return locate(table, input<NumberFor<Wanted>>(x, 0), input<NumberFor<Wanted>>(y, 1), phase);
}

struct BracketedSolver {
  FENCHEL_INLINE Solution operator()(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                     double slack) const {
    return solve_in_steps(fluid, pair, x, y, phase, {}, slack);
  }
};

/// Completes a lookup that the lean one has left unfinished.
template <class Wanted, class Emit>
FENCHEL_INLINE Status look_up_by_equation(const TableView& table, double x, double y, const LookupOptions& options,
                                          const Wanted* wanted, int count, Emit& emit) {
  Solution solution = solve_from_table(table, x, y, options.phase);
  if (solution.status == Status::out_of_range && options.clamp)
    solution = nearest_state(table, x, y, options.phase, BracketedSolver{});
  emit_outputs(table.exact, solution, table.pair, x, y, wanted, count, emit);
  if constexpr (std::is_same_v<Wanted, Output>) {
    // What the cell can give stays the cell's, so that no output depends on which others were asked for.
    const auto place = locate_for<Wanted>(table, x, y, options.phase);
    if (has_answer(solution.status) && solution.status != Status::clamped && is_in_a_cell(place.site))
      look_up_in_cell(table, place, x, y, wanted, count, emit);
  }
  return solution.status;
}

}  // namespace detail

/// Whether a table has the quantity and, for a derivative, whether that is one in the table's inputs.
FENCHEL_INLINE bool offers(const TableView& table, const Output& output) {
  if (static_cast<int>(output.quantity) >= quantity_count || table.slot(output.quantity) == TableView::absent)
    return false;
  const Quantity x = first_of(table.pair);
  const Quantity y = second_of(table.pair);
  const bool has_derivatives = !needs_saturation(output.quantity) || output.quantity == Quantity::sigma;
  return !output.is_derivative() || (has_derivatives && output.order_x + output.order_y <= 2 &&
                                     ((output.x == x && output.y == y) || (output.x == y && output.y == x)));
}

/// The lookup without the exact polish, and so without its code and registers. It gives `needs_exact` for the states
/// and the derivatives that need the equation itself: hand those to lookup().
template <class Wanted>
FENCHEL_INLINE Status lookup_lean(const TableView& table, double x, double y, const Wanted* wanted, int count,
                                  double* values, Phase phase = Phase::stable) {
  const auto emit = [values](int k, double value) { values[k] = value; };
  if (table.layout != view_layout) return detail::blank_unless_answered(Status::bad_input, count, emit);
  for (int k = 0; k < count; ++k) {
    if (!offers(table, as_output(wanted[k]))) return detail::blank_unless_answered(Status::bad_input, count, emit);
  }
  const auto place = detail::locate_for<Wanted>(table, x, y, phase);
  return detail::blank_unless_answered(detail::look_up_located(table, place, x, y, phase, wanted, count, emit), count,
                                       emit);
}

/// Gives what a batch query gives, to rounding.
template <class Wanted>
FENCHEL_HD inline Status lookup(const TableView& table, double x, double y, const Wanted* wanted, int count,
                                double* values, const LookupOptions& options = {}) {
  const Status status = lookup_lean(table, x, y, wanted, count, values, options.phase);
  if (!detail::needs_the_equation(status, options)) return status;
  const auto emit = [values](int k, double value) { values[k] = value; };
  return detail::without_traps(
      [&]() FENCHEL_INLINE_LAMBDA { return detail::look_up_by_equation(table, x, y, options, wanted, count, emit); });
}

template <class Wanted, int Count>
FENCHEL_INLINE Status lookup_lean(const TableView& table, double x, double y, const Wanted (&wanted)[Count],
                                  double (&values)[Count], Phase phase = Phase::stable) {
  return lookup_lean(table, x, y, wanted, Count, values, phase);
}

template <class Wanted, int Count>
FENCHEL_INLINE Status lookup(const TableView& table, double x, double y, const Wanted (&wanted)[Count],
                             double (&values)[Count], const LookupOptions& options = {}) {
  return lookup(table, x, y, wanted, Count, values, options);
}

}  // namespace fenchel
