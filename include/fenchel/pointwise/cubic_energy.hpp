#pragma once

#include <cmath>

#include "fenchel/core/portability.hpp"

/// The Helmholtz energy of every cubic equation, pure or mixed:
///
///     p = rho R T/(1 - b rho) - a alpha rho²/((1 + d1 b rho)(1 + d2 b rho)),
///
/// for the unit of amount that rho counts. Any argument but d1 and d2 may be a jet or a SIMD vector, so a mixture can
/// pass an a alpha and a b that depend on its composition.
namespace fenchel::models {

/// The square root of Soave's alpha, with its sign, at sqrt(T/Tc).
[[nodiscard]] FENCHEL_INLINE auto soave_root(double kappa, const auto& root_of_reduced_T) {
  return 1 + kappa * (1 - root_of_reduced_T);
}

/// What multiplies -a alpha in the energy: the integral of 1/((1 + d1 b rho)(1 + d2 b rho)) over rho.
[[nodiscard]] FENCHEL_INLINE auto cubic_attraction(const auto& rho, const auto& b, double d1, double d2) {
  using std::log;
  auto attraction = rho / (1 + d2 * b * rho);
  if (d1 != d2) attraction = log(1 + (d1 - d2) * b * attraction) / ((d1 - d2) * b);
  return attraction;
}

/// The residual Helmholtz energy, for a caller that has cubic_attraction() already.
[[nodiscard]] FENCHEL_INLINE auto cubic_residual(const auto& rho, const auto& RT, const auto& a_alpha, const auto& b,
                                                 const auto& attraction) {
  using std::log;
  return -RT * log(1 - b * rho) - a_alpha * attraction;
}

[[nodiscard]] FENCHEL_INLINE auto cubic_residual(const auto& rho, const auto& RT, const auto& a_alpha, const auto& b,
                                                 double d1, double d2) {
  return cubic_residual(rho, RT, a_alpha, b, cubic_attraction(rho, b, d1, d2));
}

}  // namespace fenchel::models
