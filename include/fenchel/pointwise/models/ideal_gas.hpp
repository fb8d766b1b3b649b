#pragma once

#include "fenchel/pointwise/models/model.hpp"

namespace fenchel::models {

/// p = rho R T, with the cv(T) of the fluid file's ideal gas.
struct IdealGas {
  static constexpr const char* name = "ideal-gas";
  static constexpr Parameter parameters[] = {gas_constant};
  static constexpr bool residual = true;
  double R;

  [[nodiscard]] static FENCHEL_INLINE auto helmholtz(const auto& /*rho*/, const auto& T) { return 0.0 * T; }

  [[nodiscard]] constexpr Profile profile() const {
    return {.R = R, .T_scale = 300, .rho_scale = 1e5 / (R * 300), .range = broad_range};
  }
};

}  // namespace fenchel::models
