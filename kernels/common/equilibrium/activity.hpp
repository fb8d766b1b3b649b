#pragma once

#include <cmath>
#include <cstdint>
#include <type_traits>

#include "fenchel/layout/activity_model.hpp"
#include "kernels/common/equilibrium/symmetric.hpp"

/// Activity models. At one temperature, each one's excess Gibbs energy over RT is a short sum in the mole numbers n:
///
///     NRTL               sum_k n_k (a_k.n) / (b_k.n)
///     UNIQUAC, UNIFAC    c.n + sum_k (a_k.n) ln(b_k.n)
///
/// so temperature enters only through the vectors a, b and c, and two sets of derivatives serve all three. The models
/// are those of Renon and Prausnitz (NRTL), Abrams and Prausnitz (UNIQUAC), and Fredenslund, Jones and Prausnitz
/// (UNIFAC).
namespace fenchel {

namespace detail {

/// b_ki = G_ik = exp(-alpha_ik tau_ik), and a_ki = tau_ik G_ik. Writes c, which is zero, and after it each a_k and b_k.
FENCHEL_HD inline void nrtl_coefficients(const ActivityModel& model,
                                         const double (&powers)[ActivityModel::temperature_terms], auto* c) {
  const int n = model.components;
  for (int k = 0; k < n; ++k) {
    c[k] = 0;
    auto* a = c + n + 2 * n * k;
    for (int i = 0; i < n; ++i) {
      const double tau = model.entry(model.parameters, i, k, powers);
      const double alpha = model.entry(model.parameters + model.matrix_size(), i, k, powers);
      a[n + i] = i == k ? 1 : std::exp(-alpha * tau);
      a[i] = tau * a[n + i];
    }
  }
}

/// With the area Q_ik that component i has in group k, and q'_i = sum_k Q_ik, the terms are
///
///     residual        - sum_k (Q_k.n) ln(sum_m tau_mk Q_m.n) + (q'.n) ln(q'.n)
///     combinatorial   ((z/2) q.n - e.n) ln(r.n) - (z/2) (q.n) ln(q.n) + (e.n) ln(e.n),   e = (1, ..., 1)
///
/// and c.n collects all that is linear in n. Modified UNIFAC (Dortmund) has r^(3/4) for r in -(e.n) ln(r.n), which is
/// then a term of its own. Writes c, and after it each a_k and b_k.
FENCHEL_HD inline void uniquac_coefficients(const ActivityModel& model,
                                            const double (&powers)[ActivityModel::temperature_terms], auto* c) {
  constexpr double half_coordination = 5;  // z/2, for the coordination number z = 10.
  const int n = model.components;
  const double* r = model.parameters + model.matrix_size();
  const double* q = r + n;
  const double* area = q + n;
  const bool modified = model.kind == ActivityKind::dortmund;
  const auto set = [&](int term, int i, double a, double b) {
    c[n + 2 * n * term + i] = a;
    c[2 * n + 2 * n * term + i] = b;
  };
  for (int k = 0; k < model.groups; ++k) {
    for (int i = 0; i < n; ++i) set(k, i, -area[i * model.groups + k], 0);
    for (int m = 0; m < model.groups; ++m) {
      const double tau = std::exp(model.entry(model.parameters, m, k, powers));
      for (int i = 0; i < n; ++i) c[2 * n + 2 * n * k + i] += area[i * model.groups + m] * tau;
    }
  }
  for (int i = 0; i < n; ++i) {
    double whole_area = 0;
    for (int k = 0; k < model.groups; ++k) whole_area += area[i * model.groups + k];
    set(model.groups, i, whole_area, whole_area);
    set(model.groups + 1, i, half_coordination * q[i] - (modified ? 0 : 1), r[i]);
    set(model.groups + 2, i, -half_coordination * q[i], q[i]);
    set(model.groups + 3, i, 1, 1);
    if (modified) set(model.groups + 4, i, -1, std::sqrt(r[i] * std::sqrt(r[i])));
    c[i] = 0;  // A pure liquid has no excess.
    for (int k = 0; k < model.terms(); ++k) c[i] -= c[n + 2 * n * k + i] * std::log(c[2 * n + 2 * n * k + i]);
  }
}

}  // namespace detail

/// Writes the model.coefficient_count() numbers that an ExcessGibbsAtT reads. Returns false if they overflow at T (K).
FENCHEL_OUTLINE bool coefficients_at(const ActivityModel& model, double T, auto* coefficients) {
  // The Hessian has products and quotients of up to three entries of b, which must stay finite.
  constexpr double least_b = 1e-100;
  constexpr double largest_b = 1e100;
  constexpr double ideal_magnitude = 4;  // Allows for the rounding of ln(x).
  const double powers[] = {1, 1 / T, std::log(T), T, 1 / (T * T)};
  if (model.kind == ActivityKind::nrtl) {
    detail::nrtl_coefficients(model, powers, coefficients + 1);
  } else {
    detail::uniquac_coefficients(model, powers, coefficients + 1);
  }
  const int n = model.components;
  bool usable = true;
  coefficients[0] = 0;  // Becomes the largest sum of the magnitudes of the terms in any one chemical potential.
  for (int i = 0; i < n; ++i) {
    double magnitude = ideal_magnitude;
    for (int k = 0; k < model.terms(); ++k) {
      const double a = coefficients[1 + n + 2 * n * k + i];
      const double b = coefficients[1 + 2 * n + 2 * n * k + i];
      usable = usable && b > least_b && b < largest_b && std::isfinite(a);
      magnitude += std::abs(model.kind == ActivityKind::nrtl ? a / b : 2 * a);
    }
    if (magnitude > coefficients[0]) coefficients[0] = magnitude;
  }
  return usable;
}

/// The excess Gibbs energy over RT of up to N components at one temperature. Compositions are mole fractions.
/// `Coefficient` is double, or a cell that holds one.
template <int N, class Coefficient = double>
class ExcessGibbsAtT {
 public:
  FENCHEL_HD ExcessGibbsAtT(const ActivityModel& model, const Coefficient* coefficients)
      : coefficients_(coefficients), components_(model.components), terms_(model.terms()), kind_(model.kind) {}

  /// Ternaries are the common case, and have code of their own with every loop unrolled.
  [[nodiscard]] FENCHEL_INLINE int size() const { return N == 3 ? 3 : components_; }

  /// The rounding error to expect in an energy or a chemical potential.
  [[nodiscard]] FENCHEL_INLINE double rounding_error() const {
    constexpr double epsilon = 2e-16;  // About that of a double.
    return epsilon * coefficients_[0];
  }

  /// Chemical potentials that agree to this are equal. It grows for large molecules, so that it can still be reached.
  [[nodiscard]] FENCHEL_INLINE double potential_tolerance() const {
    constexpr double usual = 1e-12;
    constexpr double roundings = 20;
    return roundings * rounding_error() > usual ? roundings * rounding_error() : usual;
  }

  /// A tangent-plane distance must be below minus this to show instability. It is well above the error of the plane,
  /// so that a liquid of the split is not taken for a new one.
  [[nodiscard]] FENCHEL_INLINE double stability_tolerance() const { return 10 * potential_tolerance(); }

  /// The energy of one mole. Each x[i] is a double, or several lanes that behave like one.
  [[nodiscard]] FENCHEL_INLINE auto value(const auto& x) const {
    using Scalar = std::remove_cvref_t<decltype(x[0])>;
    using std::log;
    const auto weigh = [&](const Coefficient* weights) __attribute__((always_inline)) {
      Scalar sum = x[0] * weights[0];
      for (int i = 1; i < size(); ++i) sum = sum + x[i] * weights[i];
      return sum;
    };
    Scalar sum = weigh(c());
    for (int k = 0; k < terms_; ++k) {
      const Scalar A = weigh(a(k));
      const Scalar B = weigh(b(k));
      sum = sum + (kind_ == ActivityKind::nrtl ? x[k] * A / B : A * log(B));
    }
    return sum;
  }

  /// Its gradient in the mole numbers: the logarithms of the activity coefficients.
  FENCHEL_INLINE void ln_gamma(const auto& x, auto&& result) const {
    const int n = size();
    for (int i = 0; i < n; ++i) result[i] = c()[i];
    if (kind_ == ActivityKind::nrtl) {
      for (int k = 0; k < n; ++k) {
        const double over_B = 1 / dot(n, b(k), x);
        const double ratio = dot(n, a(k), x) * over_B;
        result[k] += ratio;
        const double weight = x[k] * over_B;
        for (int i = 0; i < n; ++i) result[i] += weight * (a(k)[i] - ratio * b(k)[i]);
      }
      return;
    }
    for (int k = 0; k < terms_; ++k) {
      const double B = dot(n, b(k), x);
      const double ratio = dot(n, a(k), x) / B;
      const double ln_B = std::log(B);
      for (int i = 0; i < n; ++i) result[i] += a(k)[i] * ln_B + ratio * b(k)[i];
    }
  }

  /// Its Hessian in the mole numbers, for one mole.
  template <class Workspace = flash::StackWorkspace<N>>
  FENCHEL_INLINE void hessian(const auto& x, flash::Matrix<Workspace>& result, Workspace work = {}) const {
    result.clear(size());
    if (kind_ == ActivityKind::nrtl) {
      for (int k = 0; k < size(); ++k) add_term_hessian<true>(k, x, result, work);
    } else {
      for (int k = 0; k < terms_; ++k) add_term_hessian<false>(k, x, result, work);
    }
  }

 private:
  [[nodiscard]] FENCHEL_INLINE const Coefficient* c() const { return coefficients_ + 1; }
  [[nodiscard]] FENCHEL_INLINE const Coefficient* a(int term) const { return c() + size() * (1 + 2 * term); }
  [[nodiscard]] FENCHEL_INLINE const Coefficient* b(int term) const { return a(term) + size(); }

  /// With A = a.x and B = b.x, either kind of term has the Hessian u v' + v u':
  ///
  ///     x_k A / B    u = (a - (A / B) b) / B,      v = e_k - (x_k / B) b
  ///     A ln(B)      u = (a - (A / 2B) b) / B,     v = b
  template <bool Ratio, class Workspace>
  FENCHEL_INLINE void add_term_hessian(int k, const auto& x, flash::Matrix<Workspace>& sum, Workspace work) const {
    const int n = size();
    const double over_B = 1 / dot(n, b(k), x);
    const double ratio = dot(n, a(k), x) * over_B;
    const double weight = Ratio ? x[k] * over_B : 0;
    auto&& u = flash::take<flash::Vector>(work);
    auto&& v = flash::take<flash::Vector>(work);
    for (int i = 0; i < n; ++i) {
      const double b_i = b(k)[i];
      u[i] = (a(k)[i] - (Ratio ? ratio : ratio / 2) * b_i) * over_B;
      v[i] = Ratio ? static_cast<double>(i == k) - weight * b_i : b_i;
    }
    for (int i = 0; i < n; ++i) {
      const double u_i = u[i];
      const double v_i = v[i];
      for (int j = 0; j <= i; ++j) sum(i, j) += u_i * v[j] + v_i * u[j];
    }
  }

  const Coefficient* coefficients_;
  int components_;
  int terms_;
  ActivityKind kind_;
};

}  // namespace fenchel
