#pragma once

#include "fenchel/pointwise/dome.hpp"
#include "fenchel/pointwise/locate.hpp"

/// The edge of a table in the plane of its inputs, to which a point is clamped if the equation cannot place it.
namespace fenchel {

/// A clamped point lies on a fitted edge, so it is let through this much further out than any other.
inline constexpr double clamped_slack = 1e-5;

/// An interpolated potential puts a state on a limit of the range only to within its own error.
FENCHEL_INLINE double slack_of(const TableView& table) { return table.consistent() ? clamped_slack : range_slack; }

/// Whether what was solved on a consistent table's potential is the answer. The potential is held to the tolerance only
/// at stable states in its unmarked cells.
FENCHEL_OUTLINE bool potential_answers(const TableView& table, const Solution& solution, Phase phase) {
  if (!has_answer(solution.status)) return false;
  const State<2>& state = solution.state;
  if (state.two_phase()) return true;
  if (phase != Phase::stable &&
      locate_in_dome(table.fluid.saturation, state.R, Pair::rho_T, state.rho, state.T).inside) {
    return false;
  }
  return potential_holds(table, state.rho, state.T);
}

namespace detail {

/// The coldest and the warmest tie line of the range. There are none if low > high.
FENCHEL_INLINE Interval tie_line_temperatures(const FluidView& fluid) {
  const SaturationView& saturation = fluid.saturation;
  if (saturation.pieces == 0) return {1, 0};
  const auto boiling_point = [&](double p) {
    Coexistence at;
    const Root root = find_tie_line(saturation, {Pair::p_Q, p, 0}, at);
    return root == Root::found ? at.T : root == Root::below ? -infinity : infinity;
  };
  return {std::fmax(std::fmax(fluid.range.T.low, saturation.T[0]), boiling_point(fluid.range.p.low)),
          std::fmin(std::fmin(fluid.range.T.high, saturation.critical.T), boiling_point(fluid.range.p.high))};
}

}  // namespace detail

/// The nearest first input that the table has states for.
FENCHEL_OUTLINE double clamp_first(const TableView& table, double x) {
  if (second_of(table.pair) != Quantity::Q)
    return Interval{table.breaks[0], table.breaks[table.column_count]}.nearest(x);
  const Interval T = detail::tie_line_temperatures(table.fluid);
  if (table.pair == Pair::T_Q || T.low > T.high) return T.nearest(x);
  const auto p = [&](double temperature) {
    return coexistence_at(table.fluid.saturation, temperature).curve[Curve::p];
  };
  return Interval{p(T.low), p(T.high)}.nearest(x);
}

/// The second input of the nearest state on the edge of the range at x. In a sliver, x moves to its neighbour.
FENCHEL_OUTLINE double clamp_second(const TableView& table, double& x, double y) {
  if (table.column_count == 0) return y;
  int index = column_of(table, x);
  const int inward = index < table.column_count / 2 ? 1 : -1;
  while (table.columns[index].is_singular() && index + inward >= 0 && index + inward < table.column_count) {
    index += inward;
    x = inward > 0 ? table.breaks[index] : std::nextafter(table.breaks[index + 1], -infinity);
  }

  double nearest = infinity;
  const auto consider = [&](double candidate) {
    if (std::fabs(candidate - y) < std::fabs(nearest - y)) nearest = candidate;
  };
  const Column& column = table.columns[index];
  for (int b = 0; b < column.band_count; ++b) {
    const double u = (x - table.breaks[index]) * column.inverse_width;
    consider(edge_at(table.bands[column.first_band + b].lower, u));
    consider(edge_at(table.bands[column.first_band + b].upper, u));
  }
  const Interval T = detail::tie_line_temperatures(table.fluid);
  const bool has_level_ties = first_of(table.pair) == Quantity::p || first_of(table.pair) == Quantity::T;
  for (int end = 0; end < 2 && T.low <= T.high && !has_level_ties; ++end) {
    const Coexistence at = coexistence_at(table.fluid.saturation, end == 0 ? T.low : T.high);
    const Volumes<double> ends = volumes(at);
    const double v = detail::lever_on(at, table.fluid.equation.R, table.pair, x, y).v;
    if (v <= ends.liquid || v >= ends.vapour) continue;
    consider(
        value_of(second_of(table.pair), dome_state<2>(table.fluid.saturation, table.fluid.equation.R, at, v, 0.5)));
  }
  return std::isfinite(nearest) ? nearest : y;
}

}  // namespace fenchel
