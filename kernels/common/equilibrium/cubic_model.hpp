#pragma once

#include "fenchel/core/constants.hpp"
#include "fenchel/pointwise/cubic_energy.hpp"
#include "kernels/common/equilibrium/phase_model.hpp"

namespace fenchel::vle {

/// The cubic equation in Z = p v/(R T), for A = a p/(R T)² and B = b p/(R T). Its physical roots lie in (B, 1 + B].
template <class Real>
class CubicInZ {
 public:
  using Mask = MaskOf<Real>;

  FENCHEL_INLINE CubicInZ(const Real& A, const Real& B, double d1, double d2)
      : B_(B),
        c2_((d1 + d2 - 1) * B - 1.0),
        c1_(A + B * ((d1 * d2 - d1 - d2) * B - (d1 + d2))),
        c0_(-B * (A + d1 * d2 * B * (B + 1.0))) {
    const Real inflection = c2_ * (-1.0 / 3);
    const Real discriminant = inflection * inflection - c1_ * (1.0 / 3);
    half_gap_ = sqrt(larger(discriminant, 0.0));
    trough_ = inflection + half_gap_;
    // The product of the turning points gives the lower one without cancellation, however low the pressure.
    crest_ = select(discriminant > 0.0 && inflection > 0.0, c1_ / (3.0 * trough_), inflection - half_gap_);
    has_low_ = crest_ > B && value(crest_) > 0.0;
  }

  /// Whether there is a root below the crest, and one above the trough. Without turning points, both stand for the
  /// inflection. There is always one of the two.
  [[nodiscard]] FENCHEL_INLINE Mask has_low() const { return has_low_; }
  [[nodiscard]] FENCHEL_INLINE Mask has_high() const { return !has_low_ || value(trough_) < 0.0; }

  /// Halley's method, from beyond the root. Nothing changes sign between there and the root, so it cannot stray.
  [[nodiscard]] FENCHEL_INLINE Real root(const Mask& low) const {
    constexpr int most_steps = 50;         // A triple root halves the error at each.
    constexpr double last_step = 0x1p-19;  // Relative. Its cube is below the rounding error.
    const Real turn = select(low, crest_, trough_);
    const Real reach = sqrt(fabs(value(turn)) / (3.0 * half_gap_ + 1e-300));
    Real Z = select(low, larger(B_, turn - reach), smaller(B_ + 1.0, turn + reach));
    Mask moving = Z > 0.0;
    for (int k = 0; k < most_steps && any(moving); ++k) {
      const Real f = value(Z);
      const Real half_curvature = 3.0 * Z + c2_;
      const Real slope = (half_curvature + c2_) * Z + c1_;
      const Real step = f * slope / (slope * slope - f * half_curvature + 1e-300);
      Z = select(moving, Z - step, Z);
      moving = moving && fabs(step) > last_step * smaller(Z - B_, fabs(Z - turn));
    }
    return Z;
  }

 private:
  [[nodiscard]] FENCHEL_INLINE Real value(const Real& Z) const { return ((Z + c2_) * Z + c1_) * Z + c0_; }

  Real B_, c2_, c1_, c0_;
  Real half_gap_, trough_, crest_;
  Mask has_low_;
};

/// The phase model of CubicLayout. With A = a/(R T) and eta = b rho,
///
///     alpha = -ln(1 - eta) - A f,    f = ln((1 + d1 eta)/(1 + d2 eta))/((d1 - d2) b),
///
/// which are the pure fluids' cubic_residual() and cubic_attraction(). Their derivatives are written out here.
///
/// The composition enters only through A = sum x_i x_j sigma_i sigma_j (1 - k_ij) and b, and the temperature only
/// through A. No matrix is kept for a state, so the k_ij are read from the parameters that all states share.
template <class Real>
class CubicModel {
 public:
  FENCHEL_HD static int memory(const MixtureModel& model) { return 6 * model.components; }

  FENCHEL_INLINE CubicModel(const MixtureModel& model, Array<Real> memory)
      : model_(&model), parameters_(model.residual()), n_(model.components), memory_(memory) {}

  FENCHEL_INLINE void set_temperature(const Real& T) {
    T_ = T;
    over_RT_ = 1.0 / (molar_gas_constant * T);
    const Real root = sqrt(over_RT_);
    for (int i = 0; i < n_; ++i) {
      const double root_a = parameters_[CubicLayout::root_a(n_) + i];
      const double kappa = parameters_[CubicLayout::kappa(n_) + i];
      const double Tc = (*model_)(MixtureModel::Constant::critical_temperature, i);
      const Real falling = root_a * (1 + kappa) * root;
      const Real signed_sigma = root_a * root * models::soave_root(kappa, T * root * sqrt(molar_gas_constant / Tc));
      sigma()[i] = fabs(signed_sigma);
      sigma_T()[i] = select(signed_sigma < 0.0, 0.5 * falling, -0.5 * falling);
    }
  }

  FENCHEL_INLINE PseudoCritical<Real> set_composition(Array<Real> x) {
    x_ = x;
    Real b = 0.0, Tc = 0.0;
    for (int i = 0; i < n_; ++i) {
      weighted()[i] = x[i] * sigma()[i];
      b = b + x[i] * covolume(i);
      Tc = Tc + x[i] * (*model_)(MixtureModel::Constant::critical_temperature, i);
    }
    couple(weighted(), coupled());
    Real A = 0.0;
    for (int i = 0; i < n_; ++i) A = A + weighted()[i] * coupled()[i];
    A_ = A;
    b_ = b;
    over_b_ = 1.0 / b;
    return {Tc, parameters_[CubicLayout::critical_packing] * over_b_};
  }

  [[nodiscard]] FENCHEL_INLINE Real density(const Real& p, const Real& side, const Real& /*guess*/) const {
    const Real ideal = p * over_RT_;
    const CubicInZ<Real> cubic(A_ * ideal, b_ * ideal, d1(), d2());
    const MaskOf<Real> both = cubic.has_low() && cubic.has_high();
    const Real Z = cubic.root(cubic.has_low() && !(both && side < 0.0));
    const Real rho = ideal / Z;
    const MaskOf<Real> compared = both && fabs(side) < 0.5;
    if (!any(compared)) return rho;
    const Real high_Z = cubic.root(!cubic.has_high());
    const Real thin = ideal / high_Z;
    const Real excess = log(Z * (1.0 - b_ * rho) / (high_Z * (1.0 - b_ * thin))) + high_Z - Z -
                        A_ * (attraction(thin) - attraction(rho));
    return select(compared && excess < 0.0, thin, rho);
  }

  FENCHEL_INLINE void residual(const Real& rho, Derivatives wanted, Residual<Real>& out) const {
    const Real eta = b_ * rho;
    const Real e = eta / (1.0 - eta);  // rho d/drho of the repulsion, and b d/db too.
    const Real f = attraction(rho);
    const Real over_product = 1.0 / ((1.0 + d1() * eta) * (1.0 + d2() * eta));
    const Real f_r = rho * over_product;
    const Real f_b = (f_r - f) * over_b_;
    const Real alpha_b = e * over_b_ - A_ * f_b;
    out.alpha = models::cubic_residual(rho, 1.0, A_, b_, f);
    for (int i = 0; i < n_; ++i) out.x[i] = alpha_b * covolume(i) - f * A_x(i);
    if (wanted == Derivatives::potentials) return;

    const Real f_rr = -f_r * over_product * eta * (d1() + d2() + 2 * d1() * d2() * eta);
    out.r = e - A_ * f_r;
    out.rr = e * e - A_ * f_rr;
    const Real alpha_rb = (e + out.rr) * over_b_;
    const Real alpha_bb = (out.rr * over_b_ + 2.0 * A_ * f_b) * over_b_;
    for (int i = 0; i < n_; ++i) {
      out.rx[i] = alpha_rb * covolume(i) - f_r * A_x(i);
      spare(0)[i] = 0.5 * alpha_bb * covolume(i) - f_b * A_x(i);
      const Real own = spare(0)[i];
      const Real pull = 2.0 * f * sigma()[i];
      const Array<Real> row = out.xx + triangle(i);
      for (int j = 0; j <= i; ++j)
        row[j] = own * covolume(j) + spare(0)[j] * covolume(i) - pull * sigma()[j] * (1 - k(0)[i * n_ + j]);
      if (!k_varies()) continue;
      for (int j = 0; j <= i; ++j) row[j] = row[j] + pull * sigma()[j] * varying_k(i, j, T_, over_T());
    }
    if (wanted == Derivatives::thermal) add_thermal(f, f_r, f_b, out);
  }

 private:
  [[nodiscard]] FENCHEL_INLINE double d1() const { return parameters_[CubicLayout::d1]; }
  [[nodiscard]] FENCHEL_INLINE double d2() const { return parameters_[CubicLayout::d2]; }
  [[nodiscard]] FENCHEL_INLINE double covolume(int i) const { return parameters_[CubicLayout::b(n_) + i]; }
  [[nodiscard]] FENCHEL_INLINE const double* k(int term) const { return parameters_ + CubicLayout::kij(n_, term); }
  [[nodiscard]] FENCHEL_INLINE bool k_varies() const { return parameters_[CubicLayout::kij_terms] > 1; }
  [[nodiscard]] FENCHEL_INLINE Real over_T() const { return molar_gas_constant * over_RT_; }

  [[nodiscard]] FENCHEL_INLINE Array<Real> sigma() const { return memory_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> sigma_T() const { return memory_ + n_; }       ///< T dsigma/dT
  [[nodiscard]] FENCHEL_INLINE Array<Real> weighted() const { return memory_ + 2 * n_; }  ///< x sigma
  [[nodiscard]] FENCHEL_INLINE Array<Real> coupled() const { return memory_ + 3 * n_; }   ///< (1 - k) x sigma
  [[nodiscard]] FENCHEL_INLINE Array<Real> spare(int which) const { return memory_ + (4 + which) * n_; }

  [[nodiscard]] FENCHEL_INLINE Real A_x(int i) const { return 2.0 * sigma()[i] * coupled()[i]; }

  [[nodiscard]] FENCHEL_INLINE Real attraction(const Real& rho) const {
    return models::cubic_attraction(rho, b_, d1(), d2());
  }

  [[nodiscard]] FENCHEL_INLINE Real varying_k(int i, int j, const Real& of_k1, const Real& of_k2) const {
    return k(1)[i * n_ + j] * of_k1 + k(2)[i * n_ + j] * of_k2;
  }

  /// out = (1 - k) in. Zeros at either end of `in` are skipped, which makes a pure component cheap.
  FENCHEL_INLINE void couple(Array<Real> in, Array<Real> out) const {
    int first = 0, last = n_;
    while (first < last && !any(fabs(in[first]) > 0.0)) ++first;
    while (first < last && !any(fabs(in[last - 1]) > 0.0)) --last;
    Real total = 0.0;
    for (int j = first; j < last; ++j) total = total + in[j];
    // Two rows at a time share their loads. An odd last row is done twice.
    for (int i = 0; i < n_; i += 2) {
      const int next = i + 1 < n_ ? i + 1 : i;
      Real upper = total, lower = total;
      for (int j = first; j < last; ++j) {
        upper = upper - k(0)[i * n_ + j] * in[j];
        lower = lower - k(0)[next * n_ + j] * in[j];
      }
      out[i] = upper;
      out[next] = lower;
    }
    if (!k_varies()) return;
    for (int i = 0; i < n_; ++i) {
      for (int j = first; j < last; ++j) out[i] = out[i] - varying_k(i, j, T_, over_T()) * in[j];
    }
  }

  /// T² d²sigma/dT² is -3/2 of T dsigma/dT.
  FENCHEL_INLINE void add_thermal(const Real& f, const Real& f_r, const Real& f_b, Residual<Real>& out) const {
    const Array<Real> weighted_T = spare(0);
    const Array<Real> coupled_T = spare(1);
    for (int i = 0; i < n_; ++i) weighted_T[i] = x_[i] * sigma_T()[i];
    couple(weighted_T, coupled_T);
    Real A_T = 0.0, A_TT = 0.0;
    for (int i = 0; i < n_; ++i) {
      Real by_k_T = 0.0, by_k_TT = 0.0;
      for (int j = 0; j < n_ && k_varies(); ++j) {
        by_k_T = by_k_T - varying_k(i, j, T_, -over_T()) * weighted()[j];
        by_k_TT = by_k_TT - varying_k(i, j, 0.0, 2.0 * over_T()) * weighted()[j];
      }
      A_T = A_T + 2.0 * weighted_T[i] * coupled()[i] + weighted()[i] * by_k_T;
      A_TT = A_TT + weighted_T[i] * (2.0 * coupled_T[i] - 3.0 * coupled()[i] + 4.0 * by_k_T) + weighted()[i] * by_k_TT;
      out.Tx[i] = -2.0 * f * (sigma_T()[i] * coupled()[i] + sigma()[i] * (coupled_T[i] + by_k_T));
    }
    for (int i = 0; i < n_; ++i) out.Tx[i] = out.Tx[i] - A_T * f_b * covolume(i);
    out.T = -A_T * f;
    out.TT = -A_TT * f;
    out.rT = -A_T * f_r;
  }

  const MixtureModel* model_;
  const double* parameters_;
  int n_;
  Array<Real> memory_;
  Array<Real> x_{};
  Real T_ = 0.0, over_RT_ = 0.0;
  Real A_ = 0.0, b_ = 0.0, over_b_ = 0.0;
};

static_assert(PhaseModel<CubicModel<double>, double>);

}  // namespace fenchel::vle
