#pragma once

#include <cstdint>

#include "fenchel/core/portability.hpp"

namespace fenchel {

enum class Dimension : std::uint8_t {
  any,  ///< Whatever unit is written is left as it is.
  dimensionless,
  pressure,
  temperature,
  density,
  specific_volume,
  specific_energy,
  specific_entropy,  ///< Heat capacities too.
  speed,
  viscosity,
  conductivity,
  per_temperature,
  per_pressure,
  pressure_per_temperature,
  volume_per_pressure,
  volume_per_temperature,
  surface_tension,
};

/// In ASCII; "1" for a pure number.
constexpr const char* si_unit(Dimension dimension) {
  FENCHEL_EXHAUSTIVE_BEGIN
  // clang-format off
  switch (dimension) {
    case Dimension::any:                      break;
    case Dimension::dimensionless:            return "1";
    case Dimension::pressure:                 return "Pa";
    case Dimension::temperature:              return "K";
    case Dimension::density:                  return "kg/m^3";
    case Dimension::specific_volume:          return "m^3/kg";
    case Dimension::specific_energy:          return "J/kg";
    case Dimension::specific_entropy:         return "J/(kg K)";
    case Dimension::speed:                    return "m/s";
    case Dimension::viscosity:                return "Pa s";
    case Dimension::conductivity:             return "W/(m K)";
    case Dimension::per_temperature:          return "1/K";
    case Dimension::per_pressure:             return "1/Pa";
    case Dimension::pressure_per_temperature: return "Pa/K";
    case Dimension::volume_per_pressure:      return "m^3/(kg Pa)";
    case Dimension::volume_per_temperature:   return "m^3/(kg K)";
    case Dimension::surface_tension:          return "N/m";
  }
  // clang-format on
  FENCHEL_EXHAUSTIVE_END
  return "";
}

}  // namespace fenchel
