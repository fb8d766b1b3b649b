// To leading order a bicubic's error is A w(u) + B w(v), where w is the quartic that vanishes at the nodes, scaled so
// that its humps are 1 high. The checks have measured A and B there. The derivatives of w are largest at the ends, so
// the chain rule at the cell's corners bounds the error of each derivative in the inputs, with no further solve.
#include "src/table/rough_derivatives.hpp"

#include <algorithm>

#include "fenchel/pointwise/lookup.hpp"

namespace fenchel {
namespace {

using Field = Jet<2, 2>;

/// |w'| and |w''| at an end, w being the Chebyshev polynomial T4 between its outermost zeros. The factors allow for the
/// next terms of the error, which make one end worse than the nearest hump shows.
constexpr double end_slope = 19.32 * 1.5;
constexpr double end_curvature = 225.2 * 2.2;

/// Past this share of a derivative, the leading order no longer bounds its error.
constexpr double most_derivative_error = 0.03;

/// A and B vary across the cell, by about their own size at most.
Field error_bound(const CellError& error, double value) {
  const auto [along_u, along_v, inside] = error.unscaled;
  const double unexplained = std::max(inside - along_u - along_v, 0.0) + 1e-15 * std::abs(value);
  const double A = along_u + unexplained;
  const double B = along_v + unexplained;
  return {{0, end_slope * A + B, end_slope * B + A, (end_curvature * A + B) / 2, end_slope * (A + B),
           (end_curvature * B + A) / 2}};
}

/// The fits of a cell at one of its corners, as functions of the inputs.
struct Corner {
  Inputs inputs;
  double u_x;
  Field v;
  Field fits[most_stored_quantities];

  Corner(const Band& band, const CellJob& job, std::span<const Bicubic> cell, UnitPoint at)
      : inputs(inputs_at(job, band, at)), u_x(1 / (job.x_width * job.du)) {
    const Field across_column = (Field::variable(inputs.x, 0) - job.x_low) / job.x_width;
    v = detail::band_coordinate(band, across_column, inputs.y, 0) / job.dv;
    for (std::size_t slot = 0; slot < cell.size(); ++slot)
      fits[slot] = detail::chain_rule_to_inputs(bicubic_jet(cell[slot], at.u, at.v), u_x, v);
    for (double& coefficient : v.coefficients) coefficient = std::abs(coefficient);  // From here on it adds up errors.
  }
};

}  // namespace

void find_rough_derivatives(const CellPlan& plan, const Band& band, const CellJob& job, std::span<const Bicubic> cell,
                            std::span<const CellError> errors, const Accuracy& accuracy, double aim,
                            std::span<RoughDerivatives> rough) {
  const std::span quantities(plan.quantities, plan.slot_count);
  const auto slot_of = [&](Quantity quantity) { return std::ranges::find(quantities, quantity) - quantities.begin(); };
  const Corner corners[] = {
      {band, job, cell, {0, 0}}, {band, job, cell, {0, 1}}, {band, job, cell, {1, 0}}, {band, job, cell, {1, 1}}};
  const double allowed[] = {
      aim * std::min(accuracy.of(derivative_of(Quantity::p, plan.pair, 1, 0)), most_derivative_error),
      aim * std::min(accuracy.of(derivative_of(Quantity::p, plan.pair, 2, 0)), most_derivative_error)};
  bool sound_speed_serves =
      (plan.pair == Pair::p_h || plan.pair == Pair::p_s) && slot_of(Quantity::c) < plan.slot_count;

  std::ranges::fill(rough, RoughDerivatives{});
  for (const Corner& corner : corners) {
    const auto value = [&](Quantity quantity) {
      if (quantity == first_of(plan.pair)) return corner.inputs.x;
      return quantity == second_of(plan.pair) ? corner.inputs.y : corner.fits[slot_of(quantity)].value();
    };
    const double c = errors[0].sound_speed;
    const ErrorScales scales(plan.fluid.equation.R, value(Quantity::rho), value(Quantity::T), value(Quantity::p), c);
    for (int slot = 0; slot < plan.slot_count; ++slot) {
      const Field& fit = corner.fits[slot];
      const Field bound = detail::chain_rule_to_inputs(error_bound(errors[slot], fit.value()), corner.u_x, corner.v);
      const auto holds = [&](int i, int j, double error, double size) {
        const double floor = scales.floor_of(derivative_of(quantities[slot], plan.pair, i, j), fit.value());
        return error <= allowed[i + j - 1] * (size + floor);
      };
      for (const auto& [i, j] : derivative_orders) {
        // A derivative that changes sign in the cell has only its floor there, and none is sure beyond its own error.
        const bool one_sign = fit(i, j) * corners[0].fits[slot](i, j) > 0;
        const double size = one_sign ? std::max(std::abs(fit.derivative(i, j)) - bound.derivative(i, j), 0.0) : 0;
        if (!holds(i, j, bound.derivative(i, j), size)) rough[slot].bits |= RoughDerivatives::bit(i, j);
      }
      if (sound_speed_serves && quantities[slot] == Quantity::rho) {
        const double error =
            2 * accuracy.tolerance / (c * c) + (plan.pair == Pair::p_h ? bound(0, 1) / fit.value() : 0);
        sound_speed_serves = holds(1, 0, error, std::abs(compressibility(plan.pair, fit.value(), fit(0, 1), c)));
      }
    }
  }
  if (sound_speed_serves && rough[slot_of(Quantity::rho)].has(1, 0))
    rough[slot_of(Quantity::rho)].bits ^= RoughDerivatives::bit(1, 0) | RoughDerivatives::by_sound_speed;
}

}  // namespace fenchel
