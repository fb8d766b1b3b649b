#pragma once

#include "fenchel/pointwise/jet.hpp"

namespace fenchel::models {

inline constexpr int on_rho = 1;
inline constexpr int on_T = 2;
inline constexpr int on_both = on_rho | on_T;

/// A jet in ln(rho) and ln(T) whose type records which of them it depends on. Most of a formula depends on one, and
/// so costs a fraction of the time and the code of a full jet.
template <int On, int Order>
struct Dependent {
  Jet<On == on_both ? 2 : 1, Order> jet;

  static FENCHEL_INLINE Dependent constant(double value) { return {decltype(jet)::constant(value)}; }
  [[nodiscard]] FENCHEL_INLINE double value() const { return jet.value(); }

  /// As a function of the variables `Wider`, which include its own.
  template <int Wider>
  [[nodiscard]] FENCHEL_INLINE auto widened() const {
    if constexpr (Wider == On) {
      return jet;
    } else {
      return lift(jet, On == on_rho ? 0 : 1);
    }
  }

  template <int Other>
  FENCHEL_INLINE Dependent<On | Other, Order> operator+(const Dependent<Other, Order>& b) const {
    return {widened<On | Other>() + b.template widened<On | Other>()};
  }
  template <int Other>
  FENCHEL_INLINE Dependent<On | Other, Order> operator-(const Dependent<Other, Order>& b) const {
    return {widened<On | Other>() - b.template widened<On | Other>()};
  }
  template <int Other>
  FENCHEL_INLINE Dependent<On | Other, Order> operator*(const Dependent<Other, Order>& b) const {
    if constexpr (On == on_rho && Other == on_T) {
      return {outer(jet, b.jet)};
    } else if constexpr (On == on_T && Other == on_rho) {
      return {outer(b.jet, jet)};
    } else {
      return {widened<On | Other>() * b.template widened<On | Other>()};
    }
  }
  template <int Other>
  FENCHEL_INLINE Dependent<On | Other, Order> operator/(const Dependent<Other, Order>& b) const {
    return *this * (1.0 / b);
  }

  friend FENCHEL_INLINE Dependent operator-(const Dependent& a) { return {-a.jet}; }
  friend FENCHEL_INLINE Dependent operator+(const Dependent& a, double b) { return {a.jet + b}; }
  friend FENCHEL_INLINE Dependent operator-(const Dependent& a, double b) { return {a.jet - b}; }
  friend FENCHEL_INLINE Dependent operator*(const Dependent& a, double b) { return {a.jet * b}; }
  friend FENCHEL_INLINE Dependent operator/(const Dependent& a, double b) { return {a.jet / b}; }
  friend FENCHEL_INLINE Dependent operator+(double a, const Dependent& b) { return {a + b.jet}; }
  friend FENCHEL_INLINE Dependent operator-(double a, const Dependent& b) { return {a - b.jet}; }
  friend FENCHEL_INLINE Dependent operator*(double a, const Dependent& b) { return {a * b.jet}; }
  friend FENCHEL_INLINE Dependent operator/(double a, const Dependent& b) { return {a / b.jet}; }
  friend FENCHEL_INLINE Dependent exp(const Dependent& a) { return {exp(a.jet)}; }
  friend FENCHEL_INLINE Dependent log(const Dependent& a) { return {log(a.jet)}; }
  friend FENCHEL_INLINE Dependent sqrt(const Dependent& a) { return {sqrt(a.jet)}; }
  friend FENCHEL_INLINE Dependent pow(const Dependent& a, double exponent) { return {pow(a.jet, exponent)}; }

  /// f(a), for a function that is known by its Taylor series: f.series<Order>(value) gives the one at that value.
  template <class Function>
  friend FENCHEL_INLINE Dependent compose(const Function& f, const Dependent& a) {
    const Jet<1, Order> series = f.template series<Order>(a.value());
    return {polynomial<Order + 1>(series.coefficients, a.jet - a.value())};
  }
};

template <class Function>
FENCHEL_INLINE double compose(const Function& f, double a) {
  return f.template series<1>(a).value();
}

}  // namespace fenchel::models
