#pragma once

#include "fenchel/pointwise/models/model.hpp"

namespace fenchel::models {

/// p + p_inf = (gamma - 1) rho cv T and e = cv T + p_inf/rho + e_star. The entropy at rho_0 and T_0 is s_0.
struct StiffenedGas {
  static constexpr const char* name = "stiffened-gas";
  static constexpr Parameter parameters[] = {
      {"gamma", "", {1, infinity}},       {"cv", "J/(kg K)", positive},   {"p_inf", "Pa", not_negative},
      {"e_star", "J/kg", any_number, 0},  {"T_0", "K", positive, 298.15}, {"rho_0", "kg/m3", positive, 1},
      {"s_0", "J/(kg K)", any_number, 0},
  };
  double gamma, cv, p_inf, e_star, T_0, rho_0, s_0;

  [[nodiscard]] FENCHEL_INLINE auto helmholtz(const auto& rho, const auto& T) const {
    const auto s = s_0 + cv * (log(T / T_0) - (gamma - 1) * log(rho / rho_0));
    return T * (cv - s) + (p_inf / rho + e_star);
  }

  [[nodiscard]] constexpr Profile profile() const {
    const double R = (gamma - 1) * cv;
    return {.R = R, .T_scale = 300, .rho_scale = (p_inf + 1e5) / (R * 300), .range = broad_range};
  }
};

/// p = rho R T and e = cv T + e_star, with a constant cv = R/(gamma - 1).
struct PerfectGas {
  static constexpr const char* name = "perfect-gas";
  static constexpr Parameter parameters[] = {
      gas_constant,
      {"gamma", "", {1, infinity}},
      {"e_star", "J/kg", any_number, 0},
      {"T_0", "K", positive, 298.15},
      {"rho_0", "kg/m3", positive, 1},
      {"s_0", "J/(kg K)", any_number, 0},
  };
  double R, gamma, e_star, T_0, rho_0, s_0;

  [[nodiscard]] constexpr StiffenedGas formula() const { return {gamma, R / (gamma - 1), 0, e_star, T_0, rho_0, s_0}; }
  [[nodiscard]] constexpr Profile profile() const { return formula().profile(); }
};

}  // namespace fenchel::models
