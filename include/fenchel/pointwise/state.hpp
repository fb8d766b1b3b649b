#pragma once

#include <bit>

#include "fenchel/core/pair.hpp"
#include "fenchel/core/quantity.hpp"
#include "fenchel/core/range.hpp"
#include "fenchel/pointwise/jet.hpp"

/// Every thermodynamic quantity, from the reduced Helmholtz energy phi = a/(RT) as a function of x = ln(rho) and
/// y = ln(T). With subscripts for derivatives, da = -s dT + p drho/rho² gives
///
///     p = rho R T phi_x            (dp/drho)_T = R T (phi_x + phi_xx)       gruneisen = (dp/dT)_rho / (rho cv)
///     e = -R T phi_y               (dp/dT)_rho = rho R (phi_x + phi_xy)     c² = (dp/drho)_T + gruneisen² cv T
///     s = -R (phi + phi_y)         cv = -R (phi_y + phi_yy)                 cp = cv c² / (dp/drho)_T
///
/// as in Benjelloun, "Thermodynamic identities and thermodynamic consistency of Equation of States". The formulas serve
/// one phase and two alike. They are evaluated on jets, which is forward automatic differentiation, so each quantity
/// comes with as many derivatives in x and y as the potential's jet allows.
namespace fenchel {

/// `Scalar` is double, or SIMD lanes that behave like one.
template <int Order, class Scalar = double>
struct State {
  Scalar R;                   ///< J/(kg K)
  Scalar rho;                 ///< kg/m³
  Scalar T;                   ///< K
  Jet<2, Order, Scalar> phi;  ///< a/(RT)
  Jet<2, Order - 2, Scalar> Q = Jet<2, Order - 2, Scalar>::constant(not_a_number);

  /// A saturated phase, with Q at 0 or 1, is a single phase.
  [[nodiscard]] FENCHEL_INLINE bool two_phase() const { return Q.value() > 0 && Q.value() < 1; }

  /// (dp/drho at constant T)/(RT) and cv/R. A single phase is stable where both are positive.
  template <int K = 0>
  [[nodiscard]] FENCHEL_INLINE Jet<2, K, Scalar> reduced_dp_drho_T() const {
    return phi.template partial<1, 0, K>() + phi.template partial<2, 0, K>();
  }
  template <int K = 0>
  [[nodiscard]] FENCHEL_INLINE Jet<2, K, Scalar> cv_over_R() const {
    return -(phi.template partial<0, 1, K>() + phi.template partial<0, 2, K>());
  }

  /// (dp/dT at constant rho)/(rho R)
  template <int K = 0>
  [[nodiscard]] FENCHEL_INLINE Jet<2, K, Scalar> thermal_pressure() const {
    return phi.template partial<1, 0, K>() + phi.template partial<1, 1, K>();
  }

  // Released names.
  template <int K = 0>
  [[nodiscard]] FENCHEL_INLINE Jet<2, K, Scalar> stiffness() const {
    return reduced_dp_drho_T<K>();
  }
  template <int K = 0>
  [[nodiscard]] FENCHEL_INLINE Jet<2, K, Scalar> capacity() const {
    return cv_over_R<K>();
  }
};

static_assert(std::popcount(detail::quantities_of_order<DerivativeOrder::first>) == 10,
              "a quantity of the first order has been added: give it a formula in state_function(), and count it here");

/// The quantities that take one derivative of the potential at most; NaN for any other. c, cv and the like are
/// functions of the state too, but this name is kept for those that are continuous across the saturation curve.
template <int K, int Order, class Scalar>
FENCHEL_INLINE Jet<2, K, Scalar> state_function(Quantity quantity, const State<Order, Scalar>& state) {
  const auto rho = Jet<2, K, Scalar>::exponential(state.rho, 0);
  const auto T = Jet<2, K, Scalar>::exponential(state.T, 1);
  const auto phi = state.phi.template partial<0, 0, K>();
  const auto phi_x = state.phi.template partial<1, 0, K>();
  const auto phi_y = state.phi.template partial<0, 1, K>();
  const auto RT = state.R * T;
  // clang-format off
  switch (quantity) {
    case Quantity::p:   return rho * RT * phi_x;
    case Quantity::T:   return T;
    case Quantity::rho: return rho;
    case Quantity::e:   return -RT * phi_y;
    case Quantity::h:   return RT * (phi_x - phi_y);
    case Quantity::s:   return -state.R * (phi + phi_y);
    case Quantity::z:   return phi_x;
    case Quantity::v:   return 1.0 / rho;
    case Quantity::a:   return RT * phi;
    case Quantity::g:   return RT * (phi + phi_x);
    default:            return Jet<2, K, Scalar>::constant(not_a_number);
  }
  // clang-format on
}

/// What the potential does not give, as jets in ln(rho) and ln(T). NaN unless a caller has worked it out.
template <class Number>
struct TransportJets {
  Number mu = Number::constant(not_a_number);      ///< Pa s
  Number lambda = Number::constant(not_a_number);  ///< W/(m K)
};

namespace detail {

/// `flat_isotherm` says that dp/drho at constant T is zero.
template <int K, int Order, class Scalar>
FENCHEL_INLINE Jet<2, K, Scalar> property_of(Quantity quantity, const State<Order, Scalar>& state, bool two_phase,
                                             bool flat_isotherm,
                                             const TransportJets<Jet<2, K, Scalar>>& transport = {}) {
  using Number = Jet<2, K, Scalar>;
  if (is_state_function(quantity)) return state_function<K>(quantity, state);
  const Number rho = Number::exponential(state.rho, 0);
  const Number T = Number::exponential(state.T, 1);
  const Number RT = state.R * T;
  const Number cv = state.R * state.template cv_over_R<K>();
  const Number gruneisen = state.template thermal_pressure<K>() / state.template cv_over_R<K>();
  const Number c_T2 = flat_isotherm ? Number::constant(0) : RT * state.template reduced_dp_drho_T<K>();
  const Number c2 = c_T2 + square(gruneisen) * cv * T;
  const auto over_c_T2 = [&](const Number& x) FENCHEL_INLINE_LAMBDA { return two_phase ? x * not_a_number : x / c_T2; };
  FENCHEL_EXHAUSTIVE_BEGIN
  // clang-format off
  switch (quantity) {
    case Quantity::Q:         return state.Q.template partial<0, 0, K>();
    case Quantity::c:         return sqrt(c2);
    case Quantity::cv:        return cv;
    case Quantity::cp:        return over_c_T2(cv * c2);
    case Quantity::gamma:     return over_c_T2(c2);
    case Quantity::alpha:     return over_c_T2(gruneisen * cv);
    case Quantity::beta_T:    return over_c_T2(1.0 / rho);
    case Quantity::gruneisen: return gruneisen;
    case Quantity::c_T:       return flat_isotherm ? c_T2 : sqrt(c_T2);
    case Quantity::K_T:       return rho * c_T2;
    case Quantity::K_s:       return rho * c2;
    case Quantity::beta_s:    return 1.0 / (rho * c2);
    case Quantity::alpha_v:   return rho * gruneisen * cv;
    case Quantity::alpha_s:   return -1.0 / (gruneisen * T);
    case Quantity::kappa_T:   return over_c_T2(1.0 / square(rho));
    case Quantity::eta:       return over_c_T2(gruneisen * cv / rho);
    case Quantity::mu:        return transport.mu;
    case Quantity::lambda:    return transport.lambda;
    case Quantity::Pr:        return transport.mu * over_c_T2(cv * c2) / transport.lambda;
    // jet_of() has the formula of the first, state_function() those of the next ten, and outputs.hpp the rest.
    case Quantity::fundamental:
    case Quantity::p: case Quantity::T: case Quantity::rho: case Quantity::e: case Quantity::h:
    case Quantity::s: case Quantity::z: case Quantity::v:   case Quantity::a: case Quantity::g:
    case Quantity::phase: case Quantity::sigma: case Quantity::void_fraction: case Quantity::rho_liquid:
    case Quantity::rho_vapour: case Quantity::v_liquid: case Quantity::v_vapour: case Quantity::e_liquid:
    case Quantity::e_vapour: case Quantity::h_liquid: case Quantity::h_vapour: case Quantity::s_liquid:
    case Quantity::s_vapour: case Quantity::c_liquid: case Quantity::c_vapour: case Quantity::cv_liquid:
    case Quantity::cv_vapour: case Quantity::cp_liquid: case Quantity::cp_vapour: case Quantity::alpha_liquid:
    case Quantity::alpha_vapour: case Quantity::mu_liquid: case Quantity::mu_vapour: case Quantity::lambda_liquid:
    case Quantity::lambda_vapour: case Quantity::Pr_liquid: case Quantity::Pr_vapour:
      break;
  }
  // clang-format on
  FENCHEL_EXHAUSTIVE_END
  return Number::constant(not_a_number);
}

}  // namespace detail

/// Any quantity but `fundamental`. Those that divide by dp/drho at constant T, which is zero in the dome, are NaN
/// there.
template <int K, int Order>
FENCHEL_INLINE Jet<2, K> property(Quantity quantity, const State<Order>& state,
                                  const TransportJets<Jet<2, K>>& transport = {}) {
  // Rounding can leave dp/drho just below zero at the critical point.
  return detail::property_of<K>(quantity, state, state.two_phase(),
                                state.two_phase() || state.reduced_dp_drho_T().value() < 0, transport);
}

FENCHEL_INLINE double value_of(Quantity quantity, const State<2>& state) {
  return property<0>(quantity, state).value();
}

/// Any quantity, with its first and second derivatives in ln(rho) and ln(T). The second
/// derivatives of `fundamental` are NaN.
FENCHEL_OUTLINE Jet<2, 2> jet_of(Quantity quantity, const State<4>& state,
                                 const TransportJets<Jet<2, 2>>& transport = {}) {
  const bool fundamental = quantity == Quantity::fundamental;
  const Jet<2, 2> jet = property<2>(fundamental ? Quantity::c : quantity, state, transport);
  if (!fundamental) return jet;
  // Along an isentrope, d ln(T) = gruneisen * d ln(rho).
  const Jet<2, 1> gruneisen = state.thermal_pressure<1>() / state.cv_over_R<1>();
  const Jet<2, 1> result = 1.0 + (jet.partial<1, 0>() + gruneisen * jet.partial<0, 1>()) / jet.partial<0, 0, 1>();
  return {{result(0, 0), result(1, 0), result(0, 1), not_a_number, not_a_number, not_a_number}};
}

}  // namespace fenchel
