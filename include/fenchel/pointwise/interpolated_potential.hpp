#pragma once

#include "fenchel/pointwise/jet.hpp"
#include "fenchel/pointwise/search.hpp"

namespace fenchel {

/// a/(RT) as a biquintic Hermite interpolant in x = ln(rho) and y = ln(T). Its second derivatives are continuous, so
/// the sound speed is.
///
/// The parameters are the counts of knots in x and in y, the knots of x, those of y, and then for each node, with y
/// running fastest, the derivatives of order i in x and j in y at [3 i + j].
struct InterpolatedPotential {
  static constexpr int node_size = 9;
  const double* parameters;

  /// Below the first density the fluid goes on as an ideal gas. Above the last it has no state.
  template <int Order>
  [[nodiscard]] FENCHEL_INLINE Jet<2, Order> jet(double rho, double T) const {
    const int x_count = static_cast<int>(parameters[0]);
    const int y_count = static_cast<int>(parameters[1]);
    const double* x_knots = parameters + 2;
    const double* y_knots = x_knots + x_count;
    const double ln_rho = log(rho);
    const double x = std::fmax(ln_rho, x_knots[0]);
    const double y = log(T);
    const int i = last_where(x_count - 1, [&](int k) { return x_knots[k] <= x; });
    const int j = last_where(y_count - 1, [&](int k) { return y_knots[k] <= y; });
    const double* node = y_knots + y_count + (Index{i} * y_count + j) * node_size;

    // First across x, for the value and two y-derivatives at each end in y; then each x-derivative across y.
    double along_y[Order + 1][6];
    for (int k = 0; k < 6; ++k) {
      const double* low = node + k / 3 * node_size + k % 3;
      const double* high = low + y_count * node_size;
      const double ends[] = {low[0], low[3], low[6], high[0], high[3], high[6]};
      const Jet<1, Order> across = quintic<Order>(ends, x_knots + i, x);
      for (int order = 0; order <= Order; ++order) along_y[order][k] = across(order);
    }
    Jet<2, Order> phi;
    for (int order = 0; order <= Order; ++order) {
      const Jet<1, Order> across = quintic<Order>(along_y[order], y_knots + j, y);
      for (int k = 0; order + k <= Order; ++k) phi(order, k) = across(k);
    }
    return ln_rho <= x_knots[x_count - 1] ? phi + (ln_rho - x) : phi * not_a_number;
  }

 private:
  /// The quintic with the given value, slope and curvature at each of two knots.
  template <int Order>
  static FENCHEL_INLINE Jet<1, Order> quintic(const double (&ends)[6], const double* knots, double at) {
    const double width = knots[1] - knots[0];
    const double slope = ends[1] * width;
    const double bend = ends[2] * width * width / 2;
    // What the parabola from the first knot leaves over at the second.
    const double value_left = ends[3] - ends[0] - slope - bend;
    const double slope_left = ends[4] * width - slope - 2 * bend;
    const double bend_left = ends[5] * width * width / 2 - bend;
    const double c[] = {ends[0],
                        slope,
                        bend,
                        10 * value_left - 4 * slope_left + bend_left,
                        -15 * value_left + 7 * slope_left - 2 * bend_left,
                        6 * value_left - 3 * slope_left + bend_left};
    return polynomial<6>(c, (Jet<1, Order>::variable(at) - knots[0]) / width);
  }
};

}  // namespace fenchel
