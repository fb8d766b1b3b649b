#pragma once

#include <numbers>

#include "fenchel/pointwise/cubic_energy.hpp"
#include "fenchel/pointwise/models/model.hpp"

namespace fenchel::models {

/// p = rho R T/(1 - b rho) - a alpha rho²/((1 + d1 b rho)(1 + d2 b rho)),
/// where alpha = (1 + kappa (1 - sqrt(T/Tc)))² (Tc/T)^sigma.
struct Cubic {
  static constexpr bool residual = true;
  double R, Tc, a, b, d1, d2, kappa, sigma;

  [[nodiscard]] FENCHEL_INLINE auto alpha(const auto& T) const {
    auto result = square(soave_root(kappa, sqrt(T / Tc)));
    if (sigma != 0) result = result * exp(-sigma * log(T / Tc));
    return result;
  }

  [[nodiscard]] FENCHEL_INLINE auto helmholtz(const auto& rho, const auto& T) const {
    return cubic_residual(rho, R * T, a * alpha(T), b, d1, d2);
  }
};

/// The numbers that put the critical point of one kind of cubic at a given temperature and pressure.
struct CubicShape {
  double omega_a, omega_b, d1, d2;

  [[nodiscard]] constexpr Cubic formula(double R, double Tc, double pc, double kappa, double sigma) const {
    return {R, Tc, omega_a * R * R * Tc * Tc / pc, omega_b * R * Tc / pc, d1, d2, kappa, sigma};
  }

  [[nodiscard]] constexpr Profile profile(double R, double Tc, double pc) const {
    const double z = (1 + (1 - d1 - d2) * omega_b) / 3;
    return {.R = R,
            .T_scale = Tc,
            .rho_scale = pc / (z * R * Tc),
            .range = {.T = {0.3 * Tc, 10 * Tc}, .p = {-infinity, 200 * pc}, .rho = {}},
            .has_dome = true};
  }
};

inline constexpr Parameter critical_temperature{"critical.T", "K", positive};
inline constexpr Parameter critical_pressure{"critical.p", "Pa", positive};
inline constexpr Parameter acentric_factor{"critical.acentric", "", {-0.5, 2}};

struct VanDerWaals {
  static constexpr const char* name = "van-der-waals";
  static constexpr Parameter parameters[] = {gas_constant, critical_temperature, critical_pressure};
  static constexpr CubicShape shape{27.0 / 64, 1.0 / 8, 0, 0};
  double R, Tc, pc;

  [[nodiscard]] constexpr Cubic formula() const { return shape.formula(R, Tc, pc, 0, 0); }
  [[nodiscard]] constexpr Profile profile() const { return shape.profile(R, Tc, pc); }
};

struct RedlichKwong {
  static constexpr const char* name = "redlich-kwong";
  static constexpr Parameter parameters[] = {
      gas_constant, critical_temperature, critical_pressure, {"sigma", "", not_negative, 0.5}};
  static constexpr double root = 0.25992104989487316;  // 2^(1/3) - 1
  static constexpr CubicShape shape{1 / (9 * root), root / 3, 1, 0};
  double R, Tc, pc, sigma;

  [[nodiscard]] constexpr Cubic formula() const { return shape.formula(R, Tc, pc, 0, sigma); }
  [[nodiscard]] constexpr Profile profile() const { return shape.profile(R, Tc, pc); }
};

struct SoaveRedlichKwong {
  static constexpr const char* name = "soave-redlich-kwong";
  static constexpr Parameter parameters[] = {gas_constant, critical_temperature, critical_pressure, acentric_factor};
  double R, Tc, pc, omega;

  [[nodiscard]] constexpr Cubic formula() const {
    return RedlichKwong::shape.formula(R, Tc, pc, 0.48 + 1.574 * omega - 0.176 * omega * omega, 0);
  }
  [[nodiscard]] constexpr Profile profile() const { return RedlichKwong::shape.profile(R, Tc, pc); }
};

struct PengRobinson {
  static constexpr const char* name = "peng-robinson";
  static constexpr Parameter parameters[] = {gas_constant, critical_temperature, critical_pressure, acentric_factor};
  static constexpr CubicShape shape{0.45723552892138219, 0.077796073903888456, 1 + std::numbers::sqrt2,
                                    1 - std::numbers::sqrt2};
  double R, Tc, pc, omega;

  [[nodiscard]] constexpr Cubic formula() const {
    return shape.formula(R, Tc, pc, 0.37464 + 1.54226 * omega - 0.26992 * omega * omega, 0);
  }
  [[nodiscard]] constexpr Profile profile() const { return shape.profile(R, Tc, pc); }
};

}  // namespace fenchel::models
