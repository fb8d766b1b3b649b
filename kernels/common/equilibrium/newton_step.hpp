#pragma once

#include "kernels/common/equilibrium/ideal_vapour.hpp"

/// The Newton step on a split. Numbers in brackets are the equations of Amundson, Caboussat, He and Seinfeld, "An
/// optimization problem related to the modeling of atmospheric organic aerosols"; our lambda is the negative of theirs.
///
/// The feed z is split among liquids a, of amounts y_a and compositions x_a. With a barrier nu >= 0 the problem is
///
///     minimise  sum_a y_a g(x_a) - nu sum_a ln(y_a)    subject to  sum_a y_a x_a = z.                          (6)
///
/// The multipliers lambda of the mass balance are a tangent plane, and D_a = x_a . (mu_a - lambda) is a liquid's
/// distance above it. With the multipliers theta_a of y_a >= 0, the Karush-Kuhn-Tucker (KKT) conditions are
///
///     mu_a - lambda = D_a (1, ..., 1),    D_a = theta_a,    y_a theta_a = nu,    sum_a y_a x_a = z.            (7)
///
/// At nu = 0 they say that all the liquids present have the same chemical potentials, lambda.
namespace fenchel::flash {

/// One more than the phase rule allows, while a new liquid drives another out.
template <class Workspace>
inline constexpr int most_liquids = Workspace::capacity + 1;

/// A number for each liquid.
template <class Workspace>
using LiquidVector = std::array<Real<Workspace>, most_liquids<Workspace>>;

/// A row and a column for each liquid.
template <class Workspace>
using LiquidMatrix = Symmetric<most_liquids<Workspace>, Real<Workspace>>;

template <class Workspace>
struct Split {
  Integer<Workspace> count;
  Integer<Workspace> vapours;  ///< 1 if the last of the `count` is an ideal vapour, and otherwise 0.
  Liquid<Workspace> liquids[most_liquids<Workspace>];

  /// How many are liquids in fact, which is also the position of a vapour.
  [[nodiscard]] FENCHEL_INLINE int condensed() const { return count - vapours; }

  /// Makes room for one more liquid, and returns it.
  FENCHEL_INLINE Liquid<Workspace>& append() {
    const int position = condensed();
    if (vapours > 0) liquids[position + 1].assign(liquids[position]);
    count += 1;
    return liquids[position];
  }

  /// Makes room for the vapour, which it must lack, and returns it.
  FENCHEL_INLINE Liquid<Workspace>& append_vapour() {
    vapours = 1;
    count += 1;
    return liquids[count - 1];
  }

  FENCHEL_INLINE void remove(int position) {
    const int last_liquid = condensed() - 1;
    count -= 1;
    if (position > last_liquid) {
      vapours = 0;
      return;
    }
    liquids[position].assign(liquids[last_liquid]);
    if (vapours > 0) liquids[last_liquid].assign(liquids[last_liquid + 1]);
  }

  /// Copies only the liquids that are present.
  FENCHEL_INLINE void assign(const auto& other) {
    count = other.count;
    vapours = other.vapours;
    for (int a = 0; a < count; ++a) liquids[a].assign(other.liquids[a]);
  }
};

template <class Workspace>
struct NewtonStep {
  Vector<Workspace> d_ln_x[most_liquids<Workspace>];
  LiquidVector<Workspace> d_amount;
  Real<Workspace> slope;  ///< The derivative of the objective (6) along the step.
};

/// Whether every entry of a residual is within the tolerance.
FENCHEL_INLINE bool is_negligible(int n, const auto& r, double tolerance) {
  bool all = true;
  for (int i = 0; i < n; ++i) all &= std::abs(r[i]) < tolerance;
  return all;
}

/// The weight s = y / (1 + theta) of the change of variables below.
template <class Workspace>
FENCHEL_INLINE double augmentation(const Liquid<Workspace>& liquid) {
  return liquid.amount / (1 + liquid.theta);
}

/// Solves equation (B) below for w, and subtracts X w from b.
///
/// With more liquids than components, X' S⁻¹ X is singular. Its floored pivot then makes w a long exchange among the
/// liquids, which the line search ends where the first of them runs out: a pivot of the simplex method.
template <class Workspace>
FENCHEL_INLINE void solve_for_amounts(int n, const Split<Workspace>& split, const Matrix<Workspace>& S_inverse,
                                      const auto& D, double nu, auto& b, auto& w, Workspace work) {
  constexpr double least_pivot = 1e-14;  // Relative, and above the rounding error that stands for a zero pivot.
  auto&& matrix = take<LiquidMatrix>(work);
  auto&& right_side = take<LiquidVector>(work);
  auto&& S_inverse_x = take<Vector>(work);
  for (int a = 0; a < split.count; ++a) {
    const Liquid<Workspace>& liquid = split.liquids[a];
    S_inverse.multiply(n, liquid.x, S_inverse_x);
    for (int other = 0; other <= a; ++other) matrix(a, other) = dot(n, S_inverse_x, split.liquids[other].x);
    right_side[a] = dot(n, S_inverse_x, b) - D[a];
    if (nu > 0) {
      matrix(a, a) += liquid.theta / augmentation(liquid);
      right_side[a] += nu / augmentation(liquid);
    }
  }
  matrix.invert(split.count, least_pivot, work);
  matrix.multiply(split.count, right_side, w);
  for (int a = 0; a < split.count; ++a) {
    for (int i = 0; i < n; ++i) b[i] -= w[a] * split.liquids[a].x[i];
  }
}

/// Solves the KKT system: the conditions (7), linearised about a split that holds the feed and a plane lambda. With
/// r_a = lambda - mu_a and the projected inverse Hessian P_a, it is
///
///     dx_a = P_a (r_a + dlambda)                                                                         (8), (10)
///     D_a - x_a . dlambda + (theta_a / y_a) dy_a = nu / y_a                                              (9)
///     sum_a (y_a dx_a + x_a dy_a) = 0                                                                    (11)
///
/// The paper's products of r_a with dy_a in (8) and with dx_a in (9) are left out; they are of second order.
///
/// The first elimination puts dx_a into (11). That alone would leave the matrix sum_a y_a P_a, which is singular since
/// P_a (1, ..., 1) = 0. So dy_a = w_a - s_a (D_a - x_a . dlambda) is substituted too, with s_a = y_a / (1 + theta_a):
///
///     S dlambda = b - X w,    S = sum_a (y_a P_a + s_a x_a x_a'),    b = sum_a (s_a D_a x_a - y_a P_a r_a)     (A)
///
/// The Schur complement S is positive definite, and the columns of X are the x_a. The second elimination puts dlambda
/// into (9), which leaves one unknown for each liquid:
///
///     (X' S⁻¹ X + diag(theta / s)) w = X' S⁻¹ b - D + nu / s                                                   (B)
///
/// A liquid whose whole residual is within `tolerance` counts as having none.
template <class Workspace>
FENCHEL_INLINE void find_newton_step(const auto& excess, const Split<Workspace>& split, const auto& lambda, double nu,
                                     double tolerance, NewtonStep<Workspace>& step, Workspace work) {
  constexpr double least_pivot = 1e-15;  // Relative. S is definite, so only rounding can bring a pivot this low.
  const int n = excess.size();
  auto&& P = take<Matrix, most_liquids<Workspace>>(work);
  auto&& S = take<Matrix>(work);
  auto&& b = take<Vector>(work);
  auto&& D = take<LiquidVector>(work);
  auto&& P_r = take<Vector>(work);
  auto& r = step.d_ln_x;  // The residuals borrow the step's storage, which keeps the workspace small.

  // (A): assemble S and b.
  S.clear(n);
  for (int i = 0; i < n; ++i) b[i] = 0;
  for (int a = 0; a < split.count; ++a) {
    const Liquid<Workspace>& liquid = split.liquids[a];
    if (a < split.condensed()) {
      projected_inverse_hessian(excess, liquid.x, P[a], work);
    } else {
      ideal_inverse_hessian(n, liquid.x, P[a]);
    }
    potential_residual(n, liquid, lambda, r[a]);
    // Chasing the rounding errors of a large liquid would swamp a new one that is made of a trace.
    const bool converged = is_negligible(n, r[a], tolerance);
    for (int i = 0; i < n && converged; ++i) r[a][i] = 0;
    D[a] = -dot(n, liquid.x, r[a]);
    P[a].multiply(n, r[a], P_r);
    const double y = liquid.amount;
    const double s = augmentation(liquid);
    for (int i = 0; i < n; ++i) {
      const double s_x = s * liquid.x[i];
      b[i] += s_x * D[a] - y * P_r[i];
      for (int j = 0; j <= i; ++j) S(i, j) += y * P[a](i, j) + s_x * liquid.x[j];
    }
  }

  // (B) gives w, which waits in d_amount. Then (A) gives dlambda = S⁻¹ (b - X w).
  S.invert(n, least_pivot, work);
  auto&& d_lambda = take<Vector>(work);
  solve_for_amounts(n, split, S, D, nu, b, step.d_amount, work);
  S.multiply(n, b, d_lambda);

  auto&& new_r = take<Vector>(work);
  auto&& dx = take<Vector>(work);
  step.slope = 0;
  for (int a = 0; a < split.count; ++a) {
    const Liquid<Workspace>& liquid = split.liquids[a];
    // dy = w - s (D - x . dlambda)
    step.d_amount[a] -= augmentation(liquid) * (D[a] - dot(n, liquid.x, d_lambda));
    // (8): dx = P (r + dlambda)
    for (int i = 0; i < n; ++i) new_r[i] = r[a][i] + d_lambda[i];
    P[a].multiply(n, new_r, dx);
    // The slope of (6) is the sum of (D - nu / y) dy - y r . dx.
    const double nu_over_y = nu > 0 ? nu / liquid.amount : 0;
    step.slope += (D[a] - nu_over_y) * step.d_amount[a] - liquid.amount * dot(n, r[a], dx);
    for (int i = 0; i < n; ++i) step.d_ln_x[a][i] = dx[i] / liquid.x[i];
  }
}

}  // namespace fenchel::flash
