#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "kernels/common/equilibrium/activity.hpp"

/// The reference flash's view of a phase, and the tools that its two minimisations share.
namespace fenchel::reference {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;

inline double total(const Vector& v) { return std::accumulate(v.begin(), v.end(), 0.0); }
inline double inner(const Vector& a, const Vector& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

inline Vector scaled(Vector v, double factor) {
  for (double& entry : v) entry *= factor;
  return v;
}

inline Vector fractions(const Vector& moles) { return scaled(moles, 1 / total(moles)); }

/// The mixture of those components that a feed has. Its functions take their mole numbers.
class Solution {
 public:
  Solution(const ActivityModel& model, const double* coefficients, const Vector& z) : excess_(model, coefficients) {
    for (int i = 0; i < model.components; ++i) {
      if (z[i] > 0) present_.push_back(i);
    }
  }

  /// The ideal vapour of the same components, whose pure gases have the potentials v.
  [[nodiscard]] Solution vapour(Vector v) const {
    Solution result = *this;
    result.pure_gases_ = std::move(v);
    return result;
  }

  [[nodiscard]] int size() const { return static_cast<int>(present_.size()); }
  [[nodiscard]] double rounding_error() const {
    constexpr double epsilon = 2e-16;
    double largest = 0;
    for (const double v : pure_gases_) largest = std::max(largest, std::abs(v));
    return excess_.rounding_error() + epsilon * largest;
  }
  [[nodiscard]] double potential_tolerance() const { return excess_.potential_tolerance(); }
  [[nodiscard]] double stability_tolerance() const { return excess_.stability_tolerance(); }

  /// The entries of the components that are present.
  [[nodiscard]] Vector select(const Vector& all) const {
    Vector some(size());
    for (int i = 0; i < size(); ++i) some[i] = all[present_[i]];
    return some;
  }

  /// The mole fractions of all the components, absent ones included.
  [[nodiscard]] Vector composition(const Vector& moles) const {
    Vector x(excess_.size());
    const double amount = total(moles);
    for (int i = 0; i < size(); ++i) x[present_[i]] = moles[i] / amount;
    return x;
  }

  /// G = sum(n) (sum x ln(x) + the excess Gibbs energy), over RT. A vapour has x . v in place of the excess.
  [[nodiscard]] double energy(const Vector& moles) const {
    const Vector x = composition(moles);
    double molar = is_vapour() ? inner(x, pure_gases_) : excess_.value(x.data());
    for (const double fraction : x) molar += fraction > 0 ? fraction * std::log(fraction) : 0;
    return total(moles) * molar;
  }

  /// The chemical potentials mu_i = dG/dn_i = ln(x_i) + ln(gamma_i).
  [[nodiscard]] Vector potentials(const Vector& moles) const {
    const Vector x = composition(moles);
    Vector mu = is_vapour() ? pure_gases_ : Vector(x.size());
    if (!is_vapour()) excess_.ln_gamma(x.data(), mu.data());
    for (const int i : present_) mu[i] += std::log(x[i]);
    return select(mu);
  }

  /// dmu_i/dn_j = delta_ij / n_i - 1 / sum(n) + d ln(gamma_i)/dn_j.
  [[nodiscard]] Matrix hessian(const Vector& moles) const {
    Symmetric<most_components> of_excess{};
    if (!is_vapour()) excess_.hessian(composition(moles).data(), of_excess);
    const double amount = total(moles);
    Matrix result(size(), Vector(size()));
    for (int i = 0; i < size(); ++i) {
      for (int j = 0; j < size(); ++j) result[i][j] = (of_excess(present_[i], present_[j]) - 1) / amount;
      result[i][i] += 1 / moles[i];
    }
    return result;
  }

 private:
  [[nodiscard]] bool is_vapour() const { return !pure_gases_.empty(); }

  ExcessGibbsAtT<most_components> excess_;
  std::vector<int> present_;
  Vector pure_gases_;  ///< [all components]; empty for a liquid.
};

/// Newton's step for positive variables, with as little of 1/variable added to the diagonal as makes it go downhill.
Vector newton_step(const Matrix& hessian, const Vector& gradient, const Vector& variables);

/// Moves the variables along the step, keeping them positive, as far as Armijo's condition allows.
bool line_search(Vector& variables, const Vector& step, double slope, double rounding_error,
                 const std::function<double(const Vector&)>& function);

struct TrialPhase {
  Vector x;
  double tpd;  ///< The tangent-plane distance.
};

/// The composition of least tangent-plane distance that descents from many starts find.
TrialPhase least_tpd(const Solution& solution, const Matrix& liquids, const Vector& lambda);

}  // namespace fenchel::reference
