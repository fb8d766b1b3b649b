#pragma once

#include <cmath>

#include "kernels/common/equilibrium/liquid.hpp"

/// An ideal vapour over an activity model. With energies counted from the pure liquids, it is one more Liquid: an ideal
/// one whose pure components have the potentials v_i = ln(p / p_sat,i).
///
///     mu_i = ln(x_i) + v_i
///
/// Equal potentials are then the modified Raoult's law, x_i p = x'_i gamma_i p_sat,i, with a liquid x'.
namespace fenchel::flash {

template <class Workspace>
struct IdealVapour {
  Vector<Workspace> v;  ///< From read_vapour().

  /// What v adds to the rounding error of an energy.
  [[nodiscard]] FENCHEL_INLINE double rounding_error(int n) const {
    constexpr double epsilon = 4e-16;  // A few roundings of a double.
    double largest = 0;
    for (int i = 0; i < n; ++i) largest = larger(largest, std::abs(v[i]));
    return epsilon * largest;
  }

  /// The molar Gibbs energy at positive mole fractions.
  [[nodiscard]] FENCHEL_INLINE double energy(int n, const auto& x) const {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += x[i] * (std::log(x[i]) + v[i]);
    return sum;
  }

  /// Its energy is convex, so the least tangent-plane distance is known: D = -ln(sum_i exp(lambda_i - v_i)), where the
  /// fractions are in proportion to the sum's terms. Writes that vapour, with no amount, and returns D.
  FENCHEL_OUTLINE double least_tpd(int n, const Vector<Workspace>& lambda, Liquid<Workspace>& lowest) const {
    double largest = -infinity;  // Taken out of the sum, which could overflow.
    for (int i = 0; i < n; ++i) largest = larger(largest, lambda[i] - v[i]);
    for (int i = 0; i < n; ++i) lowest.x[i] = std::exp(lambda[i] - v[i] - largest);
    lowest.amount = lowest.theta = 0;
    return -largest - std::log(evaluate(n, lowest));
  }

  /// Normalises x and computes mu. Returns what x added up to.
  FENCHEL_OUTLINE double evaluate(int n, Liquid<Workspace>& phase) const {
    const double total = normalise(n, phase.x);
    for (int i = 0; i < n; ++i) phase.mu[i] = std::log(phase.x[i]) + v[i];
    return total;
  }
};

/// What projected_inverse_hessian() is for an ideal phase: P = diag(x) - x x'.
FENCHEL_INLINE void ideal_inverse_hessian(int n, const auto& x, auto& P) {
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) P(i, j) = x[i] * (static_cast<double>(i == j) - x[j]);
  }
}

}  // namespace fenchel::flash
