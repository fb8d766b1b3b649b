#pragma once

#include <cmath>

#include "fenchel/core/portability.hpp"

namespace fenchel {

/// A pure liquid's vapour pressure from T_min to T_max, in K and Pa:
///
///     ln(p) = A - B / (T + C) + sum_k series[k] T_k(s) / T,    s = 2 sqrt((T_max - T) / (T_max - T_min)) - 1,
///
/// where T_k is Chebyshev's polynomial. Antoine's equation has no series. A built-in fluid has only the series, whose
/// square root follows the curve to the critical point at T_max.
struct VapourPressure {
  static constexpr int series_terms = 32;

  double T_min = 0;
  double T_max = 0;
  double A = 0;
  double B = 0;
  double C = 0;
  double series[series_terms] = {};

  [[nodiscard]] FENCHEL_HD bool covers(double T) const { return T >= T_min && T <= T_max; }

  /// At a temperature that it covers. The series is summed by Clenshaw's recurrence.
  [[nodiscard]] FENCHEL_HD double ln_p(double T) const {
    const double s = 2 * std::sqrt((T_max - T) / (T_max - T_min)) - 1;
    double next = 0;
    double after_next = 0;
    for (int k = series_terms - 1; k > 0; --k) {
      const double sum = series[k] + 2 * s * next - after_next;
      after_next = next;
      next = sum;
    }
    return A - B / (T + C) + (series[0] + s * next - after_next) / T;
  }
};

/// What an ideal vapour needs to know of a component.
struct VapourComponent {
  VapourPressure pressure;
  double molar_mass = not_a_number;  ///< kg/mol. It serves only for the vapour's density.
};

}  // namespace fenchel
