#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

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
};

struct Unit {
  double scale = 1;
  double offset = 0;

  /// value * scale + offset. A result within rounding of a short decimal is that decimal: 1.1 bar is 110000 Pa.
  [[nodiscard]] double to_si(double value) const;

  bool operator==(const Unit&) const = default;
};

/// The unit spelled `text`, such as "bar", "°C" or "kJ/(kg K)". An empty text is the SI unit.
std::optional<Unit> find_unit(std::string_view text, Dimension dimension);

/// The dimension's units as a list for a message: "K, °C, °F, °R".
std::string unit_names(Dimension dimension);

/// A number with an optional unit ("80bar", "25 °C", "8e6") in SI, or InputError.
double parse_value(std::string_view text, Dimension dimension);

}  // namespace fenchel
