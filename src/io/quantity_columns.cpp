#include "src/io/quantity_columns.hpp"

#include "fenchel/names.hpp"

namespace fenchel {

CsvColumn column_of(Quantity quantity) {
  using enum Quantity;
  const auto column = [&](Dimension dimension, std::vector<std::string> aliases = {}) {
    return CsvColumn{std::string(name(quantity)), dimension, std::move(aliases)};
  };
  // clang-format off
  switch (quantity) {
    case p:   return column(Dimension::pressure, {"pressure", "pres"});
    case T:   return column(Dimension::temperature, {"temperature", "temp"});
    case rho: return column(Dimension::density, {"density", "Dmass", "D", "dens", "ρ"});
    case e:   return column(Dimension::specific_energy, {"u", "Umass", "energy", "internal energy"});
    case h:   return column(Dimension::specific_energy, {"enthalpy", "Hmass"});
    case s:   return column(Dimension::specific_entropy, {"entropy", "Smass"});
    case Q:   return column(Dimension::dimensionless, {"quality", "vapour fraction", "vapor fraction"});
    case c:   return column(Dimension::speed, {"w", "sound speed", "speed of sound", "speed_of_sound"});
    case cv:  return column(Dimension::specific_entropy, {"Cvmass"});
    case cp:  return column(Dimension::specific_entropy, {"Cpmass"});
    case v:   return column(Dimension::specific_volume, {"volume", "specific volume"});
    case a:
    case g:   return column(Dimension::specific_energy);
    case c_T: return column(Dimension::speed);
    case K_T:
    case K_s: return column(Dimension::pressure);
    default:  return column(Dimension::any);
  }
  // clang-format on
}

}  // namespace fenchel
