#pragma once

#include <cstdint>

#include "fenchel/core/portability.hpp"

namespace fenchel {

/// The most components of a mixture under an equation of state.
inline constexpr int most_mixture_components = 32;

enum class MixtureKind : std::uint8_t { cubic, multifluid };

/// The parameters of a mixture under an equation of state, in SI units per mole. It does not own them. They are one
/// array, so that a single copy takes them to a device: a column for each `Constant`, each component's ideal gas, and
/// the residual energy of the `kind`.
struct MixtureModel {
  enum class Constant : std::uint8_t {
    molar_mass,            ///< kg/mol
    critical_temperature,  ///< K. The next two and this give Wilson's K-values, which only start the searches.
    critical_pressure,     ///< Pa
    acentric_factor,
    volume_shift,  ///< c in m³/mol. The molar volume is the residual model's less sum x_i c_i (Péneloux).
    ideal_gas,     ///< Where the component's IdealGasLayout starts in `parameters`.
  };
  static constexpr int constant_count = 6;

  MixtureKind kind = MixtureKind::cubic;
  int components = 0;
  int residual_start = 0;  ///< Where the residual energy starts in `parameters`.
  int parameter_count = 0;
  const double* parameters = nullptr;

  /// A state whose temperature in K lies outside these is `out_of_range`. They also bound the search for one.
  double lowest_T = 1;
  double highest_T = 1e4;

  [[nodiscard]] FENCHEL_HD double operator()(Constant constant, int component) const {
    return parameters[static_cast<int>(constant) * components + component];
  }
  [[nodiscard]] FENCHEL_HD const double* ideal_gas(int component) const {
    return parameters + static_cast<int>((*this)(Constant::ideal_gas, component));
  }
  [[nodiscard]] FENCHEL_HD const double* residual() const { return parameters + residual_start; }
};

/// A component's Gibbs energy as an ideal gas at a pressure of 1 Pa, with T in K and R the molar gas constant:
///
///     g/(R T) = constant + over_T/T + ln_T ln(T) + ln_T_over_T ln(T)/T + sum n T^t + sum n ln(c + d exp(theta/T)).
///
/// These numbers come first, then (n, t) for each power, and then (n, theta, c, d) for each Planck-Einstein term. If
/// the heat capacity is not known, `constant`, `over_T` and `ln_T` are NaN, and so are the results that need it.
struct IdealGasLayout {
  enum : std::uint8_t { constant, over_T, ln_T, ln_T_over_T, power_count, planck_einstein_count, header_size };
};

/// The residual energy of a cubic equation with the van der Waals mixing rule:
///
///     p = R T/(v - b) - a/((v + d1 b)(v + d2 b)),    b = sum x_i b_i,    a = sum x_i x_j s_i s_j (1 - k_ij),
///     s_i = root_a_i |1 + kappa_i (1 - sqrt(T/Tc_i))|,    k_ij = k0_ij + k1_ij T + k2_ij/T.
///
/// d1 and d2 differ. Tc is the Constant above.
struct CubicLayout {
  enum : std::uint8_t {
    d1,
    d2,
    critical_packing,  ///< b/v at a component's critical point, which is omega_b/Zc.
    kij_terms,         ///< 1 if k0 alone is stored, and 3 if k1 and k2 follow it.
    header_size,
  };

  /// Where the arrays start, for n components. Each matrix of k is [n][n] and symmetric, with a diagonal of zeros.
  static FENCHEL_HD constexpr int root_a(int /*n*/) { return header_size; }
  static FENCHEL_HD constexpr int b(int n) { return header_size + n; }
  static FENCHEL_HD constexpr int kappa(int n) { return header_size + 2 * n; }
  static FENCHEL_HD constexpr int kij(int n, int term) { return header_size + 3 * n + term * n * n; }
};

}  // namespace fenchel
