#pragma once

#include <cstdint>

#include "fenchel/core/dimension.hpp"
#include "fenchel/core/portability.hpp"

/// The thermodynamic quantities. Each has an enumerator and a row here, and a formula in pointwise/state.hpp; leaving
/// out the row or the formula does not compile. Names, messages, headings and help all follow from the rows.
namespace fenchel {

/// SI units, per kilogram; row_of() says what each is. The numbers are stable, so a new one goes at the end.
// clang-format off
enum class Quantity : std::uint8_t {
  p, T, rho, e, h, s, Q, c, cv, cp, z, gamma, alpha, beta_T, gruneisen, fundamental, mu, lambda, v, a, g, c_T, K_T, K_s,
  beta_s, alpha_v, alpha_s, kappa_T, eta, Pr, phase, sigma, void_fraction,
  rho_liquid, rho_vapour, v_liquid, v_vapour, e_liquid, e_vapour, h_liquid, h_vapour, s_liquid, s_vapour, c_liquid,
  c_vapour, cv_liquid, cv_vapour, cp_liquid, cp_vapour, alpha_liquid, alpha_vapour, mu_liquid, mu_vapour, lambda_liquid,
  lambda_vapour, Pr_liquid, Pr_vapour,
};
// clang-format on

/// The highest derivative of the Helmholtz energy that a quantity takes, or what it takes instead. The last two are for
/// what follows from the saturation `curves` and the fitted lines, or from the equation at a `saturated_phase`.
enum class DerivativeOrder : std::uint8_t { first, second, third, lever_rule, transport, curves, saturated_phase };

/// What a quantity's error is divided by. One that passes through zero cannot go by its own size alone.
enum class ErrorScale : std::uint8_t {
  own,
  pressure,         ///< pressure_scale()
  compressibility,  ///< That, over rho R T.
  RT,
  R,
  own_or_one,  ///< The larger of the two, as are those that follow.
  own_or_per_T,
  own_or_rho_R,
  own_or_v_per_T,
};

struct QuantityRow {
  /// The other headings that it has in files, each list parted by "|". CsvColumn says how the lists differ.
  struct Aliases {
    const char* usual = "";
    const char* spare = "";
    const char* molar = "";
  };

  /// For one phase's own property in the dome: which property, and the Q at that end of the tie line.
  struct OfAPhase {
    Quantity property = Quantity::Q;
    std::int8_t end = -1;  ///< -1 for a quantity of the whole state.
  };

  const char* name;  ///< Null for a number that is no quantity.
  const char* meaning;
  Dimension dimension;
  DerivativeOrder order;
  ErrorScale error_scale;
  Aliases aliases{};
  OfAPhase of_a_phase{};
};

namespace detail {

FENCHEL_INLINE constexpr QuantityRow of_a_phase(const char* name, const char* meaning, Dimension dimension,
                                                Quantity property, std::int8_t end) {
  const bool on_the_curves = property <= Quantity::s || property == Quantity::v;
  const DerivativeOrder order = on_the_curves ? DerivativeOrder::curves : DerivativeOrder::saturated_phase;
  return {name, meaning, dimension, order, ErrorScale::own, {}, {property, end}};
}

}  // namespace detail

FENCHEL_INLINE constexpr QuantityRow row_of(Quantity quantity) {
  using D = Dimension;
  using O = DerivativeOrder;
  using E = ErrorScale;
  using detail::of_a_phase;
  FENCHEL_EXHAUSTIVE_BEGIN
  // clang-format off
  switch (quantity) {
    case Quantity::p:           return {"p", "Pressure", D::pressure, O::first, E::pressure,
                                        {"pressure|pres", "press|press.|pres."}};
    case Quantity::T:           return {"T", "Temperature", D::temperature, O::first, E::own,
                                        {"temperature|temp", "temp."}};
    case Quantity::rho:         return {"rho", "Density", D::density, O::first, E::own,
                                        {"density|Dmass|D|dens|ρ", "dens.|rhomass|mass density",
                                         "Dmolar|rhomolar|molar density"}};
    case Quantity::e:           return {"e", "Internal energy", D::specific_energy, O::first, E::RT,
                                        {"u|Umass|energy|internal energy", "int. energy|specific internal energy",
                                         "Umolar|molar internal energy"}};
    case Quantity::h:           return {"h", "Enthalpy", D::specific_energy, O::first, E::RT,
                                        {"enthalpy|Hmass", "specific enthalpy|mass enthalpy", "Hmolar|molar enthalpy"}};
    case Quantity::s:           return {"s", "Entropy", D::specific_entropy, O::first, E::R,
                                        {"entropy|Smass", "specific entropy|mass entropy", "Smolar|molar entropy"}};
    case Quantity::Q:           return {"Q", "Vapour mass fraction; NaN outside the dome",
                                        D::dimensionless, O::lever_rule, E::own_or_one,
                                        {"quality|vapour fraction|vapor fraction",
                                         "Qmass|vapour quality|vapor quality"}};
    case Quantity::c:           return {"c", "Sound speed; inside the dome, the equilibrium one",
                                        D::speed, O::second, E::own,
                                        {"w|sound speed|speed of sound|speed_of_sound", "sound spd."}};
    case Quantity::cv:          return {"cv", "Heat capacity at constant volume",
                                        D::specific_entropy, O::second, E::own, {"Cvmass", "O", "Cvmolar"}};
    case Quantity::cp:          return {"cp", "Heat capacity at constant pressure",
                                        D::specific_entropy, O::second, E::own, {"Cpmass", "", "Cpmolar"}};
    case Quantity::z:           return {"z", "Compressibility factor, p/(rho R T)",
                                        D::dimensionless, O::first, E::compressibility};
    case Quantity::gamma:       return {"gamma", "cp/cv", D::dimensionless, O::second, E::own};
    case Quantity::alpha:       return {"alpha", "Thermal expansion at constant pressure",
                                        D::per_temperature, O::second, E::own_or_per_T,
                                        {"", "isobaric expansion coefficient"}};
    case Quantity::beta_T:      return {"beta_T", "Isothermal compressibility", D::per_pressure, O::second, E::own,
                                        {"", "isothermal compressibility"}};
    case Quantity::gruneisen:   return {"gruneisen", "(dp/de at constant rho)/rho",
                                        D::dimensionless, O::second, E::own_or_one};
    case Quantity::fundamental: return {"fundamental", "Fundamental derivative of gas dynamics, 1 + (rho/c) dc/drho at constant s",
                                        D::dimensionless, O::third, E::own_or_one,
                                        {"", "fundamental derivative of gas dynamics"}};
    case Quantity::mu:          return {"mu", "Viscosity", D::viscosity, O::transport, E::own, {"", "viscosity"}};
    case Quantity::lambda:      return {"lambda", "Thermal conductivity", D::conductivity, O::transport, E::own,
                                        {"", "conductivity|thermal conductivity|therm. cond.|L"}};
    case Quantity::v:           return {"v", "Specific volume", D::specific_volume, O::first, E::own,
                                        {"volume|specific volume", "", "molar volume"}};
    case Quantity::a:           return {"a", "Helmholtz energy", D::specific_energy, O::first, E::RT,
                                        {"", "Helmholtzmass", "Helmholtzmolar"}};
    case Quantity::g:           return {"g", "Gibbs energy", D::specific_energy, O::first, E::RT,
                                        {"", "Gmass", "Gmolar"}};
    case Quantity::c_T:         return {"c_T", "Isothermal sound speed", D::speed, O::second, E::own};
    case Quantity::K_T:         return {"K_T", "Isothermal bulk modulus", D::pressure, O::second, E::own};
    case Quantity::K_s:         return {"K_s", "Isentropic bulk modulus", D::pressure, O::second, E::own};
    case Quantity::beta_s:      return {"beta_s", "Isentropic compressibility", D::per_pressure, O::second, E::own};
    case Quantity::alpha_v:     return {"alpha_v", "dp/dT at constant rho",
                                        D::pressure_per_temperature, O::second, E::own_or_rho_R};
    case Quantity::alpha_s:     return {"alpha_s", "Thermal expansion at constant entropy",
                                        D::per_temperature, O::second, E::own};
    case Quantity::kappa_T:     return {"kappa_T", "-dv/dp at constant T", D::volume_per_pressure, O::second, E::own};
    case Quantity::eta:         return {"eta", "dv/dT at constant p",
                                        D::volume_per_temperature, O::second, E::own_or_v_per_T};
    case Quantity::Pr:          return {"Pr", "Prandtl number, mu cp/lambda", D::dimensionless, O::transport, E::own,
                                        {"", "Prandtl|Prandtl number"}};
    case Quantity::phase:       return {"phase", "1 liquid, 2 vapour, 3 two phases, 4 supercritical",
                                        D::dimensionless, O::curves, E::own};
    case Quantity::sigma:       return {"sigma", "Surface tension at T", D::surface_tension, O::curves, E::own,
                                        {"", "surface tension|surface_tension|I"}};
    case Quantity::void_fraction:
      return {"void", "Vapour volume fraction", D::dimensionless, O::curves, E::own_or_one, {"", "void fraction"}};
    case Quantity::rho_liquid:
      return of_a_phase("rho_liquid", "The liquid's density", D::density, Quantity::rho, 0);
    case Quantity::rho_vapour:
      return of_a_phase("rho_vapour", "The vapour's density", D::density, Quantity::rho, 1);
    case Quantity::v_liquid:
      return of_a_phase("v_liquid", "The liquid's specific volume", D::specific_volume, Quantity::v, 0);
    case Quantity::v_vapour:
      return of_a_phase("v_vapour", "The vapour's specific volume", D::specific_volume, Quantity::v, 1);
    case Quantity::e_liquid:
      return of_a_phase("e_liquid", "The liquid's internal energy", D::specific_energy, Quantity::e, 0);
    case Quantity::e_vapour:
      return of_a_phase("e_vapour", "The vapour's internal energy", D::specific_energy, Quantity::e, 1);
    case Quantity::h_liquid:
      return of_a_phase("h_liquid", "The liquid's enthalpy", D::specific_energy, Quantity::h, 0);
    case Quantity::h_vapour:
      return of_a_phase("h_vapour", "The vapour's enthalpy", D::specific_energy, Quantity::h, 1);
    case Quantity::s_liquid:
      return of_a_phase("s_liquid", "The liquid's entropy", D::specific_entropy, Quantity::s, 0);
    case Quantity::s_vapour:
      return of_a_phase("s_vapour", "The vapour's entropy", D::specific_entropy, Quantity::s, 1);
    case Quantity::c_liquid:
      return of_a_phase("c_liquid", "The liquid's sound speed", D::speed, Quantity::c, 0);
    case Quantity::c_vapour:
      return of_a_phase("c_vapour", "The vapour's sound speed", D::speed, Quantity::c, 1);
    case Quantity::cv_liquid:
      return of_a_phase("cv_liquid", "The liquid's cv", D::specific_entropy, Quantity::cv, 0);
    case Quantity::cv_vapour:
      return of_a_phase("cv_vapour", "The vapour's cv", D::specific_entropy, Quantity::cv, 1);
    case Quantity::cp_liquid:
      return of_a_phase("cp_liquid", "The liquid's cp", D::specific_entropy, Quantity::cp, 0);
    case Quantity::cp_vapour:
      return of_a_phase("cp_vapour", "The vapour's cp", D::specific_entropy, Quantity::cp, 1);
    case Quantity::alpha_liquid:
      return of_a_phase("alpha_liquid", "The liquid's thermal expansion", D::per_temperature, Quantity::alpha, 0);
    case Quantity::alpha_vapour:
      return of_a_phase("alpha_vapour", "The vapour's thermal expansion", D::per_temperature, Quantity::alpha, 1);
    case Quantity::mu_liquid:
      return of_a_phase("mu_liquid", "The liquid's viscosity", D::viscosity, Quantity::mu, 0);
    case Quantity::mu_vapour:
      return of_a_phase("mu_vapour", "The vapour's viscosity", D::viscosity, Quantity::mu, 1);
    case Quantity::lambda_liquid:
      return of_a_phase("lambda_liquid", "The liquid's conductivity", D::conductivity, Quantity::lambda, 0);
    case Quantity::lambda_vapour:
      return of_a_phase("lambda_vapour", "The vapour's conductivity", D::conductivity, Quantity::lambda, 1);
    case Quantity::Pr_liquid:
      return of_a_phase("Pr_liquid", "The liquid's Prandtl number", D::dimensionless, Quantity::Pr, 0);
    case Quantity::Pr_vapour:
      return of_a_phase("Pr_vapour", "The vapour's Prandtl number", D::dimensionless, Quantity::Pr, 1);
  }
  // clang-format on
  FENCHEL_EXHAUSTIVE_END
  return {};
}

namespace detail {

/// How many enumerators, from 0 on, have a row.
template <class Enumeration>
constexpr int row_count() {
  int count = 0;
  while (row_of(static_cast<Enumeration>(count)).name != nullptr) ++count;
  return count;
}

/// A bit for each quantity of that order. A lookup tests a bit sooner than it finds a row.
template <DerivativeOrder Order>
inline constexpr std::uint64_t quantities_of_order = [] {
  std::uint64_t bits = 0;
  for (int i = 0; i < row_count<Quantity>(); ++i) {
    if (row_of(static_cast<Quantity>(i)).order == Order) bits |= std::uint64_t{1} << i;
  }
  return bits;
}();

template <DerivativeOrder... Orders>
FENCHEL_INLINE constexpr bool has_order(Quantity quantity) {
  constexpr std::uint64_t bits = (quantities_of_order<Orders> | ...);
  return (bits >> (static_cast<unsigned>(quantity) % 64) & 1) != 0;
}

}  // namespace detail

inline constexpr int quantity_count = detail::row_count<Quantity>();
static_assert(quantity_count <= 64);

/// Whether it takes one derivative of the potential at most, and so is continuous across the saturation curve.
FENCHEL_INLINE constexpr bool is_state_function(Quantity quantity) {
  return detail::has_order<DerivativeOrder::first>(quantity);
}

FENCHEL_INLINE constexpr bool needs_third_derivative(Quantity quantity) {
  return detail::has_order<DerivativeOrder::third>(quantity);
}

/// Whether it takes a fluid's correlations for viscosity and conductivity.
FENCHEL_INLINE constexpr bool needs_transport(Quantity quantity) {
  return detail::has_order<DerivativeOrder::transport>(quantity);
}

/// Whether it follows from where a state lies beside the saturation curve or on a tie line. Tables give these without
/// storing them, and of them only `sigma` has derivatives.
FENCHEL_INLINE constexpr bool needs_saturation(Quantity quantity) {
  return detail::has_order<DerivativeOrder::curves, DerivativeOrder::saturated_phase>(quantity);
}

/// Whether it also takes the equation, at one end of the tie line.
FENCHEL_INLINE constexpr bool needs_saturated_phase(Quantity quantity) {
  return detail::has_order<DerivativeOrder::saturated_phase>(quantity);
}

/// `mu` for `mu_liquid`, and so on. Any other quantity is itself.
FENCHEL_INLINE constexpr Quantity without_phase(Quantity quantity) {
  const auto [property, end] = row_of(quantity).of_a_phase;
  return end < 0 ? quantity : property;
}

/// A quantity, or its derivative of order `order_x` in `x` and `order_y` in `y`, where x and y are the independent
/// variables. So dp/drho at constant e is {p, rho, e, 1, 0}. The orders add up to at most 2.
struct Output {
  Quantity quantity = Quantity::p;
  Quantity x = Quantity::rho;
  Quantity y = Quantity::T;
  std::uint8_t order_x = 0;
  std::uint8_t order_y = 0;

  [[nodiscard]] FENCHEL_HD constexpr bool is_derivative() const { return order_x + order_y > 0; }
  friend constexpr bool operator==(const Output&, const Output&) = default;
};

FENCHEL_INLINE Output as_output(Quantity quantity) { return {quantity}; }
FENCHEL_INLINE Output as_output(Output output) { return output; }

/// Whether an output takes more than a state's potential and two derivatives of it.
FENCHEL_INLINE constexpr bool needs_higher_order(const Output& output) {
  if (!output.is_derivative())
    return needs_third_derivative(output.quantity) || needs_transport(output.quantity) ||
           needs_saturation(output.quantity);
  return output.order_x + output.order_y > 1 || !is_state_function(output.quantity) || !is_state_function(output.x) ||
         !is_state_function(output.y);
}

}  // namespace fenchel
