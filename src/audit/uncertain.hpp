#pragma once

#include <cmath>

#include "fenchel/pointwise/jet.hpp"

namespace fenchel::auditing {

/// A number and a bound on its error. A NaN value is a quantity that the data do not have; an error that is not finite
/// is one that they cannot resolve.
struct Uncertain {
  double value;
  double error;

  Uncertain(double number = not_a_number, double bound = 0) : value(number), error(bound) {}

  [[nodiscard]] bool known() const { return !std::isnan(value); }
  [[nodiscard]] bool usable() const { return std::isfinite(value) && std::isfinite(error); }

  Uncertain operator-() const { return {-value, error}; }
  friend Uncertain operator+(Uncertain a, Uncertain b) { return {a.value + b.value, a.error + b.error}; }
  friend Uncertain operator-(Uncertain a, Uncertain b) { return a + -b; }
  friend Uncertain operator*(Uncertain a, Uncertain b) {
    return {a.value * b.value, (std::abs(a.value) + a.error) * b.error + a.error * std::abs(b.value)};
  }
  friend Uncertain operator/(Uncertain a, Uncertain b) {
    const double ratio = a.value / b.value;
    const double room = std::abs(b.value) - b.error;
    return {ratio, room > 0 ? (a.error + std::abs(ratio) * b.error) / room : infinity};
  }
};

/// A quantity at a node, and its changes over one step along each axis.
using Field = Jet<2, 1, Uncertain>;

/// dX/dY at constant Z.
inline Uncertain slope(const Field& X, const Field& Y, const Field& Z) {
  return (X(1, 0) * Z(0, 1) - X(0, 1) * Z(1, 0)) / (Y(1, 0) * Z(0, 1) - Y(0, 1) * Z(1, 0));
}

}  // namespace fenchel::auditing
