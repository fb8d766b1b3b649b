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

using RegularList = EntryList<MultifluidLayout::regular_fields>;

/// The regular terms of all functions at one tau. An exponential for each term would take most of a flash's time, so
/// they share their factors, and on an isotherm all those of one l add up to one polynomial in delta.
template <class Real>
class RegularTerms {
 public:
  static FENCHEL_INLINE int memory(const double* header) {
    return static_cast<int>(header[Layout::exponent_count]) + (Layout::decays + 1) * Layout::degrees +
           2 * Layout::decays;
  }

  /// It takes its memory off the front of the array.
  FENCHEL_INLINE RegularTerms(const double* header, int n, Array<Real>& memory)
      : header_(header),
        exponents_(header + Layout::exponents(n)),
        delta_to_(memory.take(Layout::degrees)),
        decay_(memory.take(2 * Layout::decays)),
        polynomials_(memory.take(Layout::decays * Layout::degrees)),
        tau_to_(memory.take(exponent_count())) {}

  /// Where the layout's functions start.
  [[nodiscard]] FENCHEL_INLINE const double* functions() const { return exponents_ + exponent_count(); }

  /// It empties the polynomials.
  FENCHEL_INLINE void set_tau(const Real& ln_tau) {
    FENCHEL_KEEP_LOOP
    for (int k = 0, count = exponent_count(); k < count; ++k) tau_to_[k] = exp(exponents_[k] * ln_tau);
    for (int l = 0; l < Layout::decays; ++l) {
      for (int d = polynomial_size(l); d-- > 0;) polynomials_[l * Layout::degrees + d] = 0.0;
    }
  }

  FENCHEL_INLINE void add_to_polynomials(const RegularList& terms, const Real& weight) {
    for (const double* entry = terms.first; entry != terms.end; entry += Layout::regular_fields) {
      const Term term(entry);
      Real& coefficient = polynomials_[term.l * Layout::degrees + term.d];
      coefficient = coefficient + weight * entry[0] * tau_to_[term.k];
    }
  }

  /// The polynomials with their exponentials, as a jet in ln(delta).
  [[nodiscard]] FENCHEL_INLINE Jet<1, 3, Real> sum_polynomials(const Real& delta) const {
    using Series = Jet<1, 3, Real>;
    Series sum = polynomial_at(0, delta);
    Real delta_to_l = delta;
    FENCHEL_KEEP_LOOP
    for (int l = 1; l < Layout::decays; ++l, delta_to_l = delta_to_l * delta) {
      if (polynomial_size(l) > 0) sum = sum + polynomial_at(l, delta) * exp(Series::exponential(-delta_to_l, 0, l));
    }
    return sum;
  }

  /// Before sum().
  FENCHEL_INLINE void set_delta(const Real& delta) {
    delta_to_[0] = decay_[0] = 1.0;
    decay_[1] = 0.0;
    for (int d = 1; d < Layout::degrees; ++d)
      delta_to_[d] = delta_to_[d / 2] * delta_to_[d / 2] * (d % 2 == 1 ? delta : Real(1.0));
    FENCHEL_KEEP_LOOP
    for (int l = 1; l < Layout::decays; ++l) {
      if (polynomial_size(l) == 0) continue;
      decay_[2 * l] = exp(-delta_to_[l]);
      decay_[2 * l + 1] = static_cast<double>(l) * delta_to_[l];
    }
  }

  /// One function's, as a jet in ln(rho) and ln(T).
  [[nodiscard]] FENCHEL_INLINE Jet<2, 2, Real> sum(const RegularList& terms) const {
    Real a = 0.0, u = 0.0, w = 0.0, uu = 0.0, uw = 0.0, ww = 0.0;
    FENCHEL_KEEP_LOOP
    for (const double* entry = terms.first; entry != terms.end; entry += Layout::regular_fields) {
      const Term term(entry);
      const Real t = exponents_[term.k];
      const Real fall = decay_[2 * term.l + 1];
      const Real rate = entry[1] - fall;
      const Real value = entry[0] * tau_to_[term.k] * delta_to_[term.d] * decay_[2 * term.l];
      const Real by_w = value * t;
      a = a + value;
      u = u + value * rate;
      w = w - by_w;
      uu = uu + value * (rate * rate - entry[3] * fall);
      uw = uw - by_w * rate;
      ww = ww + by_w * t;
    }
    return {{a, u, w, 0.5 * uu, uw, 0.5 * ww}};
  }

 private:
  using Layout = MultifluidLayout;

  struct Term {
    int d, k, l;
    FENCHEL_INLINE explicit Term(const double* entry)
        : d(static_cast<int>(entry[1])), k(static_cast<int>(entry[2])), l(static_cast<int>(entry[3])) {}
  };

  [[nodiscard]] FENCHEL_INLINE int exponent_count() const { return static_cast<int>(header_[Layout::exponent_count]); }
  [[nodiscard]] FENCHEL_INLINE int polynomial_size(int l) const {
    return static_cast<int>(header_[Layout::polynomial_sizes + l]);
  }

  /// Horner's rule gives the Taylor series in delta, which then becomes one in ln(delta).
  [[nodiscard]] FENCHEL_INLINE Jet<1, 3, Real> polynomial_at(int l, const Real& delta) const {
    Real value = 0.0, first = 0.0, second = 0.0, third = 0.0;
    for (int d = polynomial_size(l); d-- > 0;) {
      third = third * delta + second;
      second = second * delta + first;
      first = first * delta + value;
      value = value * delta + polynomials_[l * Layout::degrees + d];
    }
    first = first * delta;
    second = second * delta * delta;
    return {{value, first, 0.5 * first + second, (1.0 / 6) * first + second + third * delta * delta * delta}};
  }

  const double* header_;
  const double* exponents_;
  Array<Real> delta_to_;     ///< [d]
  Array<Real> decay_;        ///< [l][2]: exp(-delta^l) and l delta^l, or 1 and 0 for l = 0.
  Array<Real> polynomials_;  ///< [l][d]
  Array<Real> tau_to_;       ///< [k]
};

/// A component's residual energy, or a departure function.
struct MultifluidFunction {
  template <class Term>
  using Terms = EntryList<Term::fields>;

  EntryList<MultifluidLayout::pair_fields> pairs;
  RegularList regular;
  Terms<multiparameter::PowerTerm> irregular;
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

  [[nodiscard]] FENCHEL_INLINE bool has_others() const { return non_analytic.end - regular.end > other_lists; }

  /// The sum of the terms that are not regular, as a jet in ln(rho) and ln(T).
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
  static constexpr int other_lists = 5;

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
