#pragma once

#include "fenchel/core/constants.hpp"
#include "kernels/common/equilibrium/phase_model.hpp"
#include "kernels/common/equilibrium/vle/feed.hpp"
#include "kernels/common/equilibrium/vle/symmetric.hpp"

namespace fenchel::vle {

/// How a phase of fixed composition responds to T and p.
template <class Real>
struct Response {
  Real h;   ///< The residual enthalpy over R T.
  Real Z;   ///< p v/(R T)
  Real TT;  ///< The residual cp/R.
  Real Tp;  ///< -Z dln(v)/dln(T)
  Real pp;  ///< -Z dln(v)/dln(p)
};

/// The length, at most 1, that keeps a step in ln(x) within the trust region of Newton's model.
template <class Real>
FENCHEL_INLINE Real trusted_length(int n, Array<Real> x, Array<Real> d_ln_x) {
  constexpr double most_growth = 0.7;            // In ln(x): a fraction may about double.
  constexpr double most_loss = most_growth / 2;  // In x, to first order.
  constexpr double dilute = 0.03;  // Up to here a fraction may grow by any factor: Henry's law makes its step exact.
  Real excess = 1.0;
  for (int i = 0; i < n; ++i) {
    excess = larger(excess, d_ln_x[i] * x[i] * (-1 / most_loss));
    if (!any(d_ln_x[i] > most_growth)) continue;
    excess = larger(excess, d_ln_x[i] / larger(log(dilute / larger(x[i], least_fraction)), most_growth));
  }
  return 1.0 / excess;
}

/// The Gibbs energy over R T at a given T and p, from a phase model's Helmholtz energy. It is counted from the pure
/// ideal gases, so mu_i = ln(x_i) + ln(phi_i).
template <class Model, class Real>
class Surface {
 public:
  FENCHEL_HD static int memory(const MixtureModel& mixture) {
    return Model::memory(mixture) + 4 * mixture.components + triangle(mixture.components);
  }

  /// It takes its memory from `work`.
  FENCHEL_INLINE Surface(const MixtureModel& mixture, Array<Real>& work)
      : model_(mixture, work.take(Model::memory(mixture))), n_(mixture.components), spare_(work.take(n_)) {
    residual_.x = work.take(n_);
    residual_.rx = work.take(n_);
    residual_.Tx = work.take(n_);
    residual_.xx = work.take(triangle(n_));
  }

  FENCHEL_INLINE void move_to(const Real& T, const Real& p) {
    model_.set_temperature(T);
    p_ = p;
    ideal_rho_ = p / (molar_gas_constant * T);
  }

  /// The root at x on the branch of `near`, or on the other if that has ended. Its rho is NaN if there is none.
  FENCHEL_INLINE Root<Real> find_root(Array<Real> x, const Root<Real>& near) {
    x_ = x;
    const PseudoCritical<Real> pseudo = model_.set_composition(x);
    const auto side_of = [&](const Real& rho) FENCHEL_INLINE_LAMBDA {
      return select(rho > pseudo.rho, Real(liquid_side), Real(vapour_side));
    };
    const MaskOf<Real> scaled = near.pseudo_rho > 0.0;
    const Real side = select(near.rho > 0.0 && !scaled, side_of(near.rho), near.side);
    // As its composition changes, a liquid keeps its reduced density better than its density.
    const Real guess = select(scaled && side > 0.0, near.rho * pseudo.rho / near.pseudo_rho, near.rho);
    const Real rho = model_.density(p_, side, guess);
    return {side_of(rho), rho, pseudo.rho, pseudo.T};
  }

  /// Writes ln(phi) at the composition of the last find_root(), and returns x . ln(phi).
  FENCHEL_INLINE Real ln_phi(const Real& rho, Derivatives wanted, Array<Real> out) {
    model_.residual(rho, wanted, residual_);
    Z_ = ideal_rho_ / rho;  // Not 1 + rho dalpha/drho, which cancels in a liquid at low pressure.
    const Real energy = residual_.alpha + (Z_ - 1.0) - log(Z_);
    const Real offset = energy - dot(n_, x_, residual_.x);
    for (int i = 0; i < n_; ++i) out[i] = residual_.x[i] + offset;
    return energy;
  }

  /// After ln_phi() with `curvature`. Writes r = sqrt(x), and the Hessian in the scale of an ideal mixture's,
  /// delta_ij + r_i r_j dln(phi_i)/dn_j. An absent component has a row of the identity.
  FENCHEL_INLINE void curvature(Array<Real> r, Array<Real> matrix) {
    const Array<Real> u = residual_.rx;
    const Array<Real> mean = spare_;
    const Real softness = 1.0 / stiffness();
    const Real mean_u = dot(n_, x_, u);
    multiply(n_, residual_.xx, x_, mean);
    const Real half = 0.5 * dot(n_, x_, mean);
    for (int i = 0; i < n_; ++i) {
      r[i] = sqrt(x_[i]);
      mean[i] = mean[i] - half;
      const Real own_r = r[i], own_mean = mean[i], own_u = (u[i] - mean_u) * softness;
      const Array<Real> from = residual_.xx + triangle(i);
      const Array<Real> row = matrix + triangle(i);
      for (int j = 0; j <= i; ++j) row[j] = own_r * r[j] * (from[j] - own_mean - mean[j] - own_u * (u[j] - mean_u));
      row[i] = row[i] + 1.0;
    }
  }

  /// After ln_phi() with `thermal`.
  [[nodiscard]] FENCHEL_INLINE Response<Real> response() const {
    const Real expansion = thermal_pressure() / stiffness();
    return {.h = Z_ - 1.0 - residual_.T,
            .Z = Z_,
            .TT = expansion * thermal_pressure() - 1.0 - 2.0 * residual_.T - residual_.TT,
            .Tp = -Z_ * expansion,
            .pp = Z_ * Z_ / stiffness()};
  }

  /// Likewise. Writes the derivatives of Response's h and -Z in the mole fractions.
  FENCHEL_INLINE void partials(Array<Real> of_h, Array<Real> of_minus_Z) const {
    const Real softness = 1.0 / stiffness();
    const Real expansion = thermal_pressure() * softness;
    for (int i = 0; i < n_; ++i) {
      of_h[i] = expansion * residual_.rx[i] - residual_.Tx[i];
      of_minus_Z[i] = -Z_ * softness * residual_.rx[i];
    }
  }

 private:
  /// dp/drho over R T, which rounding must not leave at zero at a critical point, and dp/dT over rho R.
  [[nodiscard]] FENCHEL_INLINE Real stiffness() const { return larger(1.0 + 2.0 * residual_.r + residual_.rr, 1e-14); }
  [[nodiscard]] FENCHEL_INLINE Real thermal_pressure() const { return Z_ + residual_.rT; }

  Model model_;
  int n_;
  Array<Real> spare_;
  Array<Real> x_{};
  Residual<Real> residual_{};
  Real p_ = 0.0, ideal_rho_ = 0.0, Z_ = 0.0;
};

}  // namespace fenchel::vle
