#pragma once

#include <cmath>

#include "kernels/common/equilibrium/activity.hpp"

/// One liquid, and its part in a Newton step. Energies are over RT, and are zero for the pure liquids.
///
///     mu_i = ln(x_i) + ln(gamma_i)    the chemical potentials
///     g = x . mu                      the molar Gibbs energy of mixing
///     r_i = lambda_i - mu_i           the residual against the tangent plane x -> lambda . x
///     dx = P r                        Newton's step towards that plane, which keeps sum(x) = 1
///
/// P is the projected inverse Hessian. It stands for the solution of (8) and (10), with sum(dx) = 0, in Amundson,
/// Caboussat, He and Seinfeld, "An optimization problem related to the modeling of atmospheric organic aerosols".
namespace fenchel::flash {

/// No mole fraction goes below this, so that its logarithm and its reciprocal exist.
inline constexpr double least_fraction = 1e-200;

/// Armijo's condition: a step must lower its function by this share of what the slope predicts. It is well below the
/// 1/2 that a full Newton step achieves near the solution.
inline constexpr double armijo_c1 = 0.05;

/// A line search gives up at 1e-12 of its first length.
inline constexpr int most_halvings = 40;

FENCHEL_INLINE double smaller(double a, double b) { return b < a ? b : a; }
FENCHEL_INLINE double larger(double a, double b) { return b > a ? b : a; }

template <class Workspace>
struct Liquid {
  Vector<Workspace> x;     ///< The mole fractions.
  Vector<Workspace> mu;    ///< The chemical potentials.
  Real<Workspace> amount;  ///< y, the liquid's share of the feed's moles.
  Real<Workspace> theta;   ///< The interior-point method's multiplier for y >= 0, and zero once that method has ended.

  /// Copies a liquid from any kind of workspace.
  FENCHEL_INLINE void assign(const auto& other) {
    for (int i = 0; i < Workspace::capacity; ++i) x[i] = other.x[i];
    for (int i = 0; i < Workspace::capacity; ++i) mu[i] = other.mu[i];
    amount = other.amount;
    theta = other.theta;
  }
};

/// Makes mole fractions of x. Returns what it added up to.
FENCHEL_INLINE double normalise(int n, auto& x) {
  double total = 0;
  for (int i = 0; i < n; ++i) total += x[i];
  const double scale = 1 / total;
  for (int i = 0; i < n; ++i) x[i] = larger(x[i] * scale, least_fraction);
  return total;
}

/// Normalises x and computes mu. Returns what x added up to.
template <class Workspace>
FENCHEL_INLINE double evaluate(const auto& excess, Liquid<Workspace>& liquid) {
  const int n = excess.size();
  const double total = normalise(n, liquid.x);
  excess.ln_gamma(liquid.x, liquid.mu);
  for (int i = 0; i < n; ++i) liquid.mu[i] += std::log(liquid.x[i]);
  return total;
}

/// r = lambda - mu, or zero for a component that is on its lower bound and would go lower.
template <class Workspace>
FENCHEL_INLINE void potential_residual(int n, const Liquid<Workspace>& liquid, const auto& lambda, auto& r) {
  for (int i = 0; i < n; ++i) {
    r[i] = lambda[i] - liquid.mu[i];
    if (liquid.x[i] <= least_fraction && r[i] < 0) r[i] = 0;
  }
}

/// With e = (1, ..., 1), the Hessian in the mole numbers is H - e e', where H = diag(1/x) + d ln(gamma)/dn. It is
/// singular, by the Gibbs-Duhem equation, and H agrees with it where sum(dx) = 0. This writes
///
///     P = H⁻¹ - H⁻¹ e e' H⁻¹ / (e' H⁻¹ e),
///
/// the inverse of H on the steps that keep sum(x) = 1. Returns whether H is positive definite, which is to say that the
/// liquid is outside the spinodal. Inside it, H + shift diag(1/x) takes the place of H, so that P r still descends.
template <class Workspace>
FENCHEL_INLINE bool projected_inverse_hessian(const auto& excess, const auto& x, Matrix<Workspace>& P, Workspace work) {
  constexpr double least_pivot = 1e-10;       // Relative. A smaller pivot counts as being on the spinodal.
  constexpr double largest_shift = 1e30;      // Ends the loop if H is not finite.
  constexpr double least_inverse_trace = 10;  // Holds the first shift below a fifth of an ideal liquid's curvature.
  const int n = excess.size();
  auto&& excess_hessian = take<Matrix>(work);
  excess.hessian(x, excess_hessian, work);

  // P = (H + shift diag(1/x))⁻¹. The trace of a failed inverse shows how near to singular the matrix was, which keeps
  // the shift within a few times what is needed.
  double shift = 0;
  while (true) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) P(i, j) = excess_hessian(i, j);
      P(i, i) += (1 + shift) / x[i];
    }
    if (P.invert(n, least_pivot, work) || !(shift < largest_shift)) break;
    double inverse_trace = least_inverse_trace;
    for (int i = 0; i < n; ++i) inverse_trace += P(i, i) / x[i];
    shift = 2 * shift + 2 / inverse_trace;
  }

  // P -= P e e' P / (e' P e)
  auto&& row_sums = take<Vector>(work);
  double total = 0;
  for (int i = 0; i < n; ++i) {
    double sum = 0;
    for (int j = 0; j < n; ++j) sum += P(i, j);
    row_sums[i] = sum;
    total += sum;
  }
  const double scale = 1 / total;
  for (int i = 0; i < n; ++i) {
    const double multiple = row_sums[i] * scale;
    for (int j = 0; j <= i; ++j) P(i, j) -= multiple * row_sums[j];
  }
  return shift == 0;
}

/// The step length, at most 1, that keeps a step in ln(x) within the trust region of Newton's model.
FENCHEL_INLINE double trust_region_length(int n, const auto& x, const auto& d_ln_x) {
  constexpr double most_growth = 0.7;            // In ln(x): a fraction may about double.
  constexpr double most_loss = most_growth / 2;  // In x, to first order.
  constexpr double dilute = 0.03;  // Up to here a fraction may grow by any factor: Henry's law makes its step exact.
  double length = 1;
  for (int i = 0; i < n; ++i) {
    if (d_ln_x[i] > most_growth) length = smaller(length, larger(most_growth, std::log(dilute / x[i])) / d_ln_x[i]);
    if (d_ln_x[i] * x[i] < -most_loss) length = smaller(length, -most_loss / (d_ln_x[i] * x[i]));
  }
  return length;
}

/// The factor that a step in ln(x) applies to x. A short step takes the Taylor polynomial of exp, which is cheaper and
/// keeps Newton's convergence quadratic.
FENCHEL_INLINE double approximate_exp(double step) {
  constexpr double short_step = 0.25;  // The polynomial is within 3e-4 of exp up to here.
  constexpr double least_step = -200;  // Keeps least_fraction times the factor from underflowing.
  return std::abs(step) < short_step ? 1 + step * (1 + step * (0.5 + step / 6)) : std::exp(larger(step, least_step));
}

/// d² = sum (a - b)² / (a + b), which is about 2 |sqrt(a) - sqrt(b)|². In an ideal liquid, the tangent-plane distance
/// from one composition to another nearby is also about d².
FENCHEL_INLINE double squared_distance(int n, const auto& a, const auto& b) {
  double sum = 0;
  for (int i = 0; i < n; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]) / (a[i] + b[i]);
  return sum;
}

}  // namespace fenchel::flash
