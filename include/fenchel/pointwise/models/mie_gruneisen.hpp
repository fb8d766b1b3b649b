#pragma once

#include <numbers>

#include "fenchel/pointwise/models/model.hpp"

/// The Mie-Grüneisen family, as in section V of Benjelloun's "Thermodynamic identities and thermodynamic consistency
/// of Equations of State": p - p_K(rho) = rho k(rho) (e - e_K(rho)), where p_K and e_K follow one isentrope.
namespace fenchel::models {

/// Debye's function 3/x³ times the integral from 0 to x of t³/(exp(t) - 1).
FENCHEL_OUTLINE double debye_function(double x) {
  if (x <= 1) {
    // The term in x^n is 3 B_n/((n + 3) n!), with the Bernoulli numbers.
    constexpr double even[] = {1.0,
                               1.0 / 20,
                               -1.0 / 1680,
                               1.0 / 90720,
                               -1.0 / 4435200,
                               1.0 / 207567360,
                               -691.0 / 6538371840000,
                               1.0 / 423437414400,
                               -3617.0 / 67580611338240000.0,
                               43867.0 / 35763659520196608000.0};
    return polynomial<10>(even, x * x) - 0.375 * x;
  }
  constexpr double pi = std::numbers::pi;
  double integral = pi * pi * pi * pi / 15;
  const double ratio = exp(-x);
  double weight = 1;
  for (int n = 1; n * x < 50; ++n) {
    weight *= ratio;
    const double y = n * x;
    integral -= weight * (((y + 3) * y + 6) * y + 6) / square(static_cast<double>(n * n));
  }
  return 3 * integral / (x * x * x);
}

/// The thermal part of a, over capacity * T, as a function of u = ln(theta/T).
struct LatticeHeat {
  static constexpr double classical = 0, einstein = 1, debye = 2;
  double kind;

  template <int Order>
  [[nodiscard]] FENCHEL_INLINE Jet<1, Order> series(double u) const {
    if (kind == classical) return Jet<1, Order>::variable(u) + 1.0;
    const auto x = Jet<1, Order>::exponential(exp(u));
    Jet<1, Order> f = log(1.0 - exp(-x));
    f(0) = x.value() < 1 ? log(-std::expm1(-x.value())) : std::log1p(-exp(-x.value()));
    if (kind == einstein) return f;
    // Debye's is f - D/3, where dD/du = 3 (df/du - D).
    double D = debye_function(x.value());
    FENCHEL_UNROLL
    for (int k = 0; k <= Order; ++k) {
      const double next = k < Order ? 3 * (f(k + 1) - D / (k + 1)) : 0;
      f(k) -= D / 3;
      D = next;
    }
    return f;
  }
};

/// The reference isentrope is Murnaghan's, p_K = p_0 + (K_0/n)((rho/rho_0)^n - 1), and k = k_0 (rho_0/rho)^q.
struct MieGruneisen {
  double rho_0, p_0, e_0, K_0, n, k_0, q;
  double theta_0;    ///< K
  double capacity;   ///< cv when hot, J/(kg K).
  double kind;       ///< Of LatticeHeat.
  double thermal_0;  ///< The thermal energy at the reference state, J/kg.
  double s_offset;   ///< J/(kg K)

  [[nodiscard]] FENCHEL_INLINE auto helmholtz(const auto& rho, const auto& T) const {
    const auto x = log(rho / rho_0);
    const auto e_K = e_0 + ((p_0 - K_0 / n) * (1 - rho_0 / rho) + K_0 / n * growth(x, n - 1)) / rho_0;
    const auto ln_theta = k_0 * growth(x, -q);
    const auto heat = compose(LatticeHeat{kind}, ln_theta - log(T / theta_0));
    return T * (capacity * heat - s_offset) + (e_K - thermal_0 * exp(ln_theta));
  }

  /// Far from the reference density, such an equation has no stable states.
  [[nodiscard]] constexpr Profile profile(double T_0) const {
    return {.R = capacity / 3,
            .T_scale = T_0,
            .rho_scale = rho_0,
            .range = {.T = {T_0 / 10, 5 * T_0}, .p = {-infinity, p_0 + K_0}, .rho = {0.8 * rho_0, 2 * rho_0}}};
  }

 private:
  /// The integral of exp(rate x) from 0.
  template <class Number>
  static FENCHEL_INLINE Number growth(const Number& x, double rate) {
    return rate == 0 ? x : (exp(rate * x) - 1) / rate;
  }
};

/// Constant k and cv.
struct Gruneisen {
  static constexpr const char* name = "gruneisen";
  static constexpr Parameter parameters[] = {
      {"rho_0", "kg/m3", positive},
      {"T_0", "K", positive, 298.15},
      {"p_0", "Pa", any_number, 1e5},
      {"e_0", "J/kg", any_number, 0},
      {"s_0", "J/(kg K)", any_number, 0},
      {"K_0", "Pa", positive},
      {"n", "", positive},
      {"k", "", positive},
      {"cv", "J/(kg K)", positive},
  };
  double rho_0, T_0, p_0, e_0, s_0, K_0, n, k, cv;

  [[nodiscard]] constexpr MieGruneisen formula() const {
    return {rho_0, p_0, e_0, K_0, n, k, 0, T_0, cv, LatticeHeat::classical, cv * T_0, s_0};
  }
  [[nodiscard]] constexpr Profile profile() const { return formula().profile(T_0); }
};

/// cv is a function of theta(rho)/T that rises to 3 R for each atom. The entropy is 0 at 0 K.
template <bool Debye>
struct QuantumMieGruneisen {
  static constexpr const char* name = Debye ? "mie-gruneisen-debye" : "mie-gruneisen-einstein";
  static constexpr Parameter parameters[] = {
      gas_constant,
      {"atoms", "", positive, 1},
      {"rho_0", "kg/m3", positive},
      {"T_0", "K", positive, 298.15},
      {"p_0", "Pa", any_number, 1e5},
      {"e_0", "J/kg", any_number, 0},
      {"K_0", "Pa", positive},
      {"n", "", positive},
      {"k_0", "", positive},
      {"q", "", not_negative, 0},
      {"theta_0", "K", positive},
  };
  double R, atoms, rho_0, T_0, p_0, e_0, K_0, n, k_0, q, theta_0;

  [[nodiscard]] MieGruneisen formula() const {
    const LatticeHeat heat{Debye ? LatticeHeat::debye : LatticeHeat::einstein};
    const double capacity = 3 * atoms * R;
    const double thermal_0 = capacity * T_0 * heat.series<1>(log(theta_0 / T_0))(1);
    return {rho_0, p_0, e_0, K_0, n, k_0, q, theta_0, capacity, heat.kind, thermal_0, 0};
  }
  [[nodiscard]] Profile profile() const {
    Profile result = formula().profile(T_0);
    result.R = R;
    return result;
  }
};

using MieGruneisenDebye = QuantumMieGruneisen<true>;
using MieGruneisenEinstein = QuantumMieGruneisen<false>;

}  // namespace fenchel::models
