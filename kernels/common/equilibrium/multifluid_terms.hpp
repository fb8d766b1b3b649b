#pragma once

#include "fenchel/layout/multifluid.hpp"
#include "fenchel/pointwise/models/multiparameter.hpp"
#include "kernels/common/equilibrium/real.hpp"

/// The parts of MultifluidLayout: its functions of delta and tau, and its reducing functions.
namespace fenchel::vle {

/// Entries of `Fields` numbers each.
template <int Fields>
struct EntryList {
  const double* first;
  const double* end;

  /// Reads the list at `next`, and moves that past it.
  FENCHEL_INLINE explicit EntryList(const double*& next)
      : first(next + 1), end(first + static_cast<int>(*next) * Fields) {
    next = end;
  }
};

/// A component's residual energy, or a departure function.
struct MultifluidFunction {
  template <class Term>
  using Terms = EntryList<Term::fields>;

  EntryList<MultifluidLayout::pair_fields> pairs;
  Terms<multiparameter::PowerTerm> regular, irregular;
  Terms<multiparameter::DoubleExponentialTerm> double_exponential;
  Terms<multiparameter::GaussianTerm> gaussian;
  Terms<multiparameter::GaoTerm> gao;
  Terms<multiparameter::NonAnalyticTerm> non_analytic;

  FENCHEL_INLINE explicit MultifluidFunction(const double*& next)
      : pairs(next),
        regular(next),
        irregular(next),
        double_exponential(next),
        gaussian(next),
        gao(next),
        non_analytic(next) {}

  /// The sum of the regular terms, or of all the others, as a jet in ln(rho) and ln(T).
  template <int Order, class Real>
  [[nodiscard]] FENCHEL_INLINE Jet<2, Order, Real> regular_sum(const multiparameter::Reduced<Order, Real>& r) const {
    auto sum = Jet<2, Order, Real>::constant(0.0);
    add<multiparameter::PowerTerm>(regular, r, sum);
    return sum;
  }
  template <int Order, class Real>
  [[nodiscard]] FENCHEL_INLINE Jet<2, Order, Real> other_sum(const multiparameter::Reduced<Order, Real>& r) const {
    auto sum = Jet<2, Order, Real>::constant(0.0);
    add<multiparameter::PowerTerm>(irregular, r, sum);
    add<multiparameter::DoubleExponentialTerm>(double_exponential, r, sum);
    add<multiparameter::GaussianTerm>(gaussian, r, sum);
    add<multiparameter::GaoTerm>(gao, r, sum);
    add_non_analytic(r, sum);
    return sum;
  }

 private:
  template <class Term, int Order, class Real>
  static FENCHEL_INLINE Jet<2, Order, Real> term_at(const double* entry,
                                                    const multiparameter::Reduced<Order, Real>& r) {
    Real field[Term::fields];
    FENCHEL_UNROLL
    for (int f = 0; f < Term::fields; ++f) field[f] = entry[f];
    return Term::at(field, r);
  }

  template <class Term, int Order, class Real>
  static FENCHEL_INLINE void add(const Terms<Term>& terms, const multiparameter::Reduced<Order, Real>& r,
                                 Jet<2, Order, Real>& sum) {
    FENCHEL_KEEP_LOOP
    for (const double* entry = terms.first; entry != terms.end; entry += Term::fields)
      sum = sum + term_at<Term>(entry, r);
  }

  /// These cost as much as ten others each, and away from the reducing state they are lost in rounding.
  template <int Order, class Real>
  FENCHEL_INLINE void add_non_analytic(const multiparameter::Reduced<Order, Real>& r, Jet<2, Order, Real>& sum) const {
    using Term = multiparameter::NonAnalyticTerm;
    constexpr double negligible_decay = 48;
    FENCHEL_KEEP_LOOP
    for (const double* entry = non_analytic.first; entry != non_analytic.end; entry += Term::fields) {
      const double C = entry[6];
      const double D = entry[7];
      const auto matters = C * square(r.delta.value() - 1.0) + D * square(r.tau.value() - 1.0) < negligible_decay;
      if (any(matters)) sum = sum + term_at<Term>(entry, r) * select(matters, Real(1.0), Real(0.0));
    }
  }
};

/// One of v_r and T_r, as a function of the mole fractions.
template <class Real>
struct ReducingFunction {
  const double* entries;
  int n;

  /// Its value. `slopes` gets the derivatives of its logarithm.
  [[nodiscard]] FENCHEL_INLINE Real evaluate(Array<Real> x, Array<Real> slopes) const {
    Real value = 0.0;
    const double* entry = entries;
    for (int i = 0; i < n; ++i, entry += 2) {
      Real own = 0.0;
      for (int j = 0; j < i; ++j, entry += 2) {
        const Shares share(entry[0], x[i], x[j]);
        const Real skew = (1 - entry[0]) * share.i * share.j;
        own = own + entry[1] * x[j] * (share.i + share.j + skew);
        slopes[j] = slopes[j] + entry[1] * x[i] * (share.i + share.j - skew);
      }
      slopes[i] = own + 2 * entry[1] * x[i];
    }
    for (int i = 0; i < n; ++i) value = value + 0.5 * x[i] * slopes[i];  // It is homogeneous of degree 2.
    const Real inverse = 1.0 / value;
    for (int i = 0; i < n; ++i) slopes[i] = slopes[i] * inverse;
    return value;
  }

  /// Adds its second derivatives, times `weight`, to a symmetric matrix.
  FENCHEL_INLINE void add_curvature(Array<Real> x, const Real& weight, Array<Real> matrix) const {
    const double* entry = entries;
    for (int i = 0; i < n; ++i, entry += 2) {
      Real own = 0.0;
      for (int j = 0; j < i; ++j, entry += 2) {
        const double b = entry[0];
        const Shares share(b, x[i], x[j]);
        const Real scale = entry[1] * weight;
        Real& across = matrix[triangle(i) + j];
        Real& other = matrix[triangle(j) + j];
        across = across + scale * (share.i + share.j + (1 - b) * share.i * share.j * (1.0 - 2.0 * share.j));
        other = other + scale * (2 * b * (b - 1)) * share.i * share.i * share.i;
        own = own + scale * (2 * (1 - b)) * share.j * share.j * share.j;
      }
      matrix[triangle(i) + i] = matrix[triangle(i) + i] + own + 2 * entry[1] * weight;
    }
  }

 private:
  /// x_i and x_j over b x_i + x_j, or zeros if both components are absent.
  struct Shares {
    Real i, j;
    FENCHEL_INLINE Shares(double b, const Real& x_i, const Real& x_j) {
      const Real inverse = 1.0 / larger(b * x_i + x_j, 1e-300);
      i = x_i * inverse;
      j = x_j * inverse;
    }
  };
};

}  // namespace fenchel::vle
