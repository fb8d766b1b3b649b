#include "src/fluid/chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fenchel::chebyshev {
namespace {

/// sin(k step) for k from -(count - 1) to count - 1 in twos. Sines keep the points symmetric to the last bit.
std::vector<double> spread(int count, double step) {
  std::vector<double> points(count);
  for (int i = 0; i < count; ++i) points[i] = std::sin((2 * i + 1 - count) * step);
  return points;
}

}  // namespace

std::vector<double> zeros(int count) { return spread(count, std::numbers::pi / (2 * count)); }
std::vector<double> extrema(int count) { return spread(count, std::numbers::pi / (2 * (count - 1))); }

// Björck and Pereyra, "Solution of Vandermonde systems of equations": divided differences, then multiplied out.
std::vector<double> interpolate(std::span<const double> points, std::span<const double> values) {
  std::vector<long double> c(values.begin(), values.end());
  const int last = static_cast<int>(c.size()) - 1;
  for (int k = 0; k < last; ++k) {
    for (int i = last; i > k; --i) c[i] = (c[i] - c[i - 1]) / (static_cast<long double>(points[i]) - points[i - k - 1]);
  }
  for (int k = last - 1; k >= 0; --k) {
    for (int i = k; i < last; ++i) c[i] -= points[k] * c[i + 1];
  }
  return {c.begin(), c.end()};
}

double tail(std::span<const double> coefficients) {
  const int degree = static_cast<int>(coefficients.size()) - 1;
  const double last = std::ldexp(coefficients[degree], 1 - degree);
  const double before = std::ldexp(coefficients[degree - 1], 2 - degree);
  return std::abs(last) + std::abs(before) / 16;
}

}  // namespace fenchel::chebyshev
