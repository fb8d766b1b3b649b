#pragma once

#include "fenchel/core/constants.hpp"
#include "kernels/common/equilibrium/multifluid_terms.hpp"
#include "kernels/common/equilibrium/outer_root.hpp"
#include "kernels/common/equilibrium/phase_model.hpp"

namespace fenchel::vle {

/// The multi-fluid model of MultifluidLayout, as a PhaseModel.
template <class Real>
class MultifluidPhase {
 public:
  static FENCHEL_INLINE int memory(const MixtureModel& model) {
    return RegularTerms<Real>::memory(model.residual()) + 4 * model.components;
  }

  FENCHEL_INLINE MultifluidPhase(const MixtureModel& model, Array<Real> memory)
      : n_(model.components),
        parameters_(model.residual()),
        ln_v_x_(memory.take(n_)),
        ln_T_x_(memory.take(n_)),
        own_u_(memory.take(n_)),
        own_w_(memory.take(n_)),
        regular_(parameters_, n_, memory),
        x_(memory) {}

  FENCHEL_INLINE void set_temperature(const Real& T) { T_ = T; }

  FENCHEL_INLINE PseudoCritical<Real> set_composition(Array<Real> x) {
    x_ = x;
    v_r_ = reducing_volume().evaluate(x, ln_v_x_);
    T_r_ = reducing_temperature().evaluate(x, ln_T_x_);
    tau_ = T_r_ / T_;
    ln_tau_ = log(tau_);
    regular_.set_tau(ln_tau_);
    has_polynomials_ = false;
    return {T_r_, 1.0 / v_r_};
  }

  [[nodiscard]] FENCHEL_INLINE Real density(const Real& p, const Real& side, const Real& guess) {
    if (!has_polynomials_) collect_polynomials();
    const Real P = p * v_r_ / (molar_gas_constant * T_);
    const Real near = guess * v_r_;
    const Mask monotone = tau_ < monotone_tau;
    Mask wanted = P > 0.0 && P < infinity && tau_ > 0.0;
    Mask dense = side > 0.0 && !monotone;
    Real root = not_a_number;
    Real gibbs = infinity;
    FENCHEL_KEEP_LOOP
    for (int branch = 0; branch < 2; ++branch) {
      OuterRoot<Real> walk(P, start_of_walk(P, near, dense, monotone), dense, monotone, wanted);
      while (walk.walks()) walk.step(isotherm(walk.delta));
      const Mask better = walk.gibbs < gibbs;
      root = select(better, walk.root, root);
      gibbs = select(better, walk.gibbs, gibbs);
      wanted = wanted && !monotone && (!better || (fabs(side) < 0.5 && root < beyond_loops()));
      dense = !dense;
    }
    return root / v_r_;
  }

  /// With u = ln(delta) and w = -ln(tau), alpha depends on x through the weights of its functions, and through u and w.
  FENCHEL_INLINE void residual(const Real& rho, Derivatives wanted, Residual<Real>& out) {
    const bool curved = wanted != Derivatives::potentials;
    for (int k = 0; curved && k < triangle(n_); ++k) out.xx[k] = 0.0;
    const Jet<2, 2, Real> alpha = sum_functions(rho * v_r_, curved, out);
    const Real u = alpha.derivative(1, 0), uu = alpha.derivative(2, 0), uw = alpha.derivative(1, 1);
    const Real w = alpha.derivative(0, 1), ww = alpha.derivative(0, 2);
    out.alpha = alpha.value();
    for (int i = 0; i < n_; ++i) out.x[i] = out.x[i] + u * ln_v_x_[i] - w * ln_T_x_[i];
    if (!curved) return;

    out.r = u;
    out.rr = uu - u;
    out.T = w;
    out.TT = ww - w;
    out.rT = uw;
    for (int i = 0; i < n_; ++i) {
      const Real u_i = ln_v_x_[i];
      const Real w_i = -ln_T_x_[i];
      const Real rx = own_u_[i] + uu * u_i + uw * w_i;
      const Real Tx = own_w_[i] + uw * u_i + ww * w_i;
      out.rx[i] = rx;
      if (wanted == Derivatives::thermal) out.Tx[i] = Tx;
      for (int j = 0; j <= i; ++j) {
        Real& xx = out.xx[triangle(i) + j];
        xx = xx + (rx - u * u_i) * ln_v_x_[j] - (Tx + w * w_i) * ln_T_x_[j] + u_i * own_u_[j] + w_i * own_w_[j];
      }
    }
    reducing_volume().add_curvature(x_, u / v_r_, out.xx);
    reducing_temperature().add_curvature(x_, -w / T_r_, out.xx);
  }

 private:
  using Layout = MultifluidLayout;
  using Mask = MaskOf<Real>;

  /// No isotherm of the built-in fluids and pairs has a loop at a tau below this.
  static constexpr double monotone_tau = 0.7;

  /// A reduced density above those of the inner loops, and near that of the saturated liquid.
  [[nodiscard]] FENCHEL_INLINE Real beyond_loops() const {
    return smaller(smaller(1.1 + tau_, 2.4 + 0.35 * tau_), 3.8);
  }

  [[nodiscard]] FENCHEL_INLINE Real start_of_walk(const Real& P, const Real& near, const Mask& dense,
                                                  const Mask& monotone) const {
    const Real reach = select(monotone, Real(3.0), Real(OuterRoot<Real>::longest_stride));
    const Real thin = select(near > 0.0 && near < reach, near, smaller(P, 0.999 * reach));
    return select(dense, select(near > beyond_loops() && near < 3.8, near, beyond_loops()), thin);
  }

  [[nodiscard]] FENCHEL_INLINE ReducingFunction<Real> reducing_volume() const {
    return {parameters_ + Layout::reducing_volume(n_), n_};
  }
  [[nodiscard]] FENCHEL_INLINE ReducingFunction<Real> reducing_temperature() const {
    return {parameters_ + Layout::reducing_temperature(n_), n_};
  }
  [[nodiscard]] FENCHEL_INLINE int function_count() const {
    return static_cast<int>(parameters_[Layout::function_count]);
  }

  template <int Order>
  [[nodiscard]] FENCHEL_INLINE multiparameter::Reduced<Order, Real> reduced(const Real& delta) const {
    using Series = Jet<1, Order, Real>;
    return {Series::exponential(delta), Series::exponential(tau_, 0, -1.0), Series::variable(log(delta)),
            -Series::variable(-ln_tau_)};
  }

  /// x_k for a component, and the sum of x_i x_j F_ij for a departure function.
  [[nodiscard]] FENCHEL_INLINE Real weight_of(int k, const MultifluidFunction& function) const {
    if (k < n_) return x_[k];
    Real weight = 0.0;
    for (const double* pair = function.pairs.first; pair != function.pairs.end; pair += Layout::pair_fields) {
      weight = weight + pair[2] * x_[static_cast<int>(pair[0])] * x_[static_cast<int>(pair[1])];
    }
    return weight;
  }

  FENCHEL_INLINE void collect_polynomials() {
    const double* next = regular_.functions();
    for (int k = 0; k < function_count(); ++k) {
      const MultifluidFunction function(next);
      regular_.add_to_polynomials(function.regular, weight_of(k, function));
    }
    has_polynomials_ = true;
  }

  [[nodiscard]] FENCHEL_INLINE IsothermPoint<Real> isotherm(const Real& delta) const {
    Jet<1, 3, Real> alpha = regular_.sum_polynomials(delta);
    const multiparameter::Reduced<3, Real> r = reduced<3>(delta);
    const double* next = regular_.functions();
    for (int k = 0; k < function_count(); ++k) {
      const MultifluidFunction function(next);
      if (!function.has_others()) continue;
      const Jet<2, 3, Real> others = function.other_sum(r);
      const Real weight = weight_of(k, function);
      FENCHEL_UNROLL
      for (int order = 0; order <= 3; ++order) alpha(order) = alpha(order) + weight * others(order, 0);
    }
    const Real Z = 1.0 + alpha.derivative(1);
    return {alpha.value(), delta * Z, Z + alpha.derivative(2), (alpha.derivative(2) + alpha.derivative(3)) / delta};
  }

  /// alpha as a jet in u and w. Its derivatives in x at fixed u and w go to out.x and out.xx, and the derivatives of
  /// out.x in u and w to `own_u_` and `own_w_`.
  FENCHEL_INLINE Jet<2, 2, Real> sum_functions(const Real& delta, bool curved, Residual<Real>& out) {
    regular_.set_delta(delta);
    const multiparameter::Reduced<2, Real> r = reduced<2>(delta);
    auto alpha = Jet<2, 2, Real>::constant(0.0);
    for (int i = 0; i < n_; ++i) out.x[i] = own_u_[i] = own_w_[i] = 0.0;
    const double* next = regular_.functions();
    for (int k = 0; k < function_count(); ++k) {
      const MultifluidFunction function(next);
      const Jet<2, 2, Real> own = regular_.sum(function.regular) + function.other_sum(r);
      alpha = alpha + own * weight_of(k, function);
      if (k < n_) add_slope(k, 1.0, own, out);
      for (const double* pair = function.pairs.first; pair != function.pairs.end; pair += Layout::pair_fields) {
        const auto i = static_cast<int>(pair[0]);
        const auto j = static_cast<int>(pair[1]);
        add_slope(i, pair[2] * x_[j], own, out);
        add_slope(j, pair[2] * x_[i], own, out);
        if (curved) out.xx[triangle(i) + j] = pair[2] * own.value();
      }
    }
    return alpha;
  }

  /// For a function whose weight has the derivative `slope` in x_i.
  FENCHEL_INLINE void add_slope(int i, const Real& slope, const Jet<2, 2, Real>& function, Residual<Real>& out) const {
    out.x[i] = out.x[i] + slope * function.value();
    own_u_[i] = own_u_[i] + slope * function(1, 0);
    own_w_[i] = own_w_[i] + slope * function(0, 1);
  }

  int n_;
  const double* parameters_;
  Array<Real> ln_v_x_, ln_T_x_;  ///< [n]: the derivatives of ln(v_r) and ln(T_r).
  Array<Real> own_u_, own_w_;    ///< [n]
  RegularTerms<Real> regular_;
  Array<Real> x_;
  Real T_ = not_a_number, v_r_ = not_a_number, T_r_ = not_a_number, tau_ = not_a_number, ln_tau_ = not_a_number;
  bool has_polynomials_ = false;
};

static_assert(PhaseModel<MultifluidPhase<double>, double>);

}  // namespace fenchel::vle
