#include "fenchel/units.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "fenchel/text.hpp"
#include "src/core/require.hpp"
#include "src/io/number.hpp"

namespace fenchel {
namespace {

struct NamedUnit {
  Dimension dimension;
  std::string_view name;
  Unit unit;
};

constexpr double pound = 0.45359237;
constexpr double foot = 0.3048;
constexpr double cubic_foot = foot * foot * foot;
constexpr double psi = pound * 9.80665 / (0.0254 * 0.0254);
constexpr double rankine = 5.0 / 9;

// Where two names differ only in case, the first also takes the other spellings: "mpa" is MPa.
using enum Dimension;
// clang-format off
constexpr NamedUnit units[] = {
    {dimensionless, "-", {}}, {dimensionless, "1", {}}, {dimensionless, "%", {0.01}},
    {pressure, "Pa", {}}, {pressure, "hPa", {1e2}}, {pressure, "kPa", {1e3}}, {pressure, "MPa", {1e6}},
    {pressure, "GPa", {1e9}}, {pressure, "mPa", {1e-3}}, {pressure, "N/m2", {}}, {pressure, "bar", {1e5}},
    {pressure, "bara", {1e5}}, {pressure, "mbar", {1e2}}, {pressure, "kbar", {1e8}}, {pressure, "Mbar", {1e11}},
    {pressure, "atm", {101325}}, {pressure, "psi", {psi}}, {pressure, "psia", {psi}},
    {pressure, "Torr", {101325.0 / 760}}, {pressure, "mmHg", {133.322387415}},
    {temperature, "K", {}}, {temperature, "°C", {1, 273.15}}, {temperature, "°F", {rankine, 459.67 * rankine}},
    {temperature, "°R", {rankine}},
    {density, "kg/m3", {}}, {density, "g/cm3", {1e3}}, {density, "g/mL", {1e3}}, {density, "kg/L", {1e3}},
    {density, "kg/dm3", {1e3}}, {density, "g/L", {}}, {density, "lb/ft3", {pound / cubic_foot}},
    {specific_volume, "m3/kg", {}}, {specific_volume, "cm3/g", {1e-3}}, {specific_volume, "L/kg", {1e-3}},
    {specific_volume, "ft3/lb", {cubic_foot / pound}},
    {specific_energy, "J/kg", {}}, {specific_energy, "kJ/kg", {1e3}}, {specific_energy, "MJ/kg", {1e6}},
    {specific_energy, "J/g", {1e3}}, {specific_energy, "m2/s2", {}}, {specific_energy, "Btu/lb", {2326}},
    {specific_entropy, "J/(kg K)", {}}, {specific_entropy, "kJ/(kg K)", {1e3}}, {specific_entropy, "J/(g K)", {1e3}},
    {specific_entropy, "kJ/(kg °C)", {1e3}}, {specific_entropy, "J/(kg °C)", {}},
    {specific_entropy, "Btu/(lb °R)", {4186.8}}, {specific_entropy, "Btu/(lb °F)", {4186.8}},
    {speed, "m/s", {}}, {speed, "km/s", {1e3}}, {speed, "ft/s", {foot}},
    {viscosity, "Pa s", {}}, {viscosity, "mPa s", {1e-3}}, {viscosity, "uPa s", {1e-6}}, {viscosity, "cP", {1e-3}},
    {conductivity, "W/(m K)", {}}, {conductivity, "mW/(m K)", {1e-3}},
    {dimensionless, "kg/kg", {}}, {dimensionless, "mol/mol", {}},
};

constexpr std::pair<std::string_view, std::string_view> respellings[] = {
    {"degrees", ""}, {"degree", ""}, {"deg", ""}, {"°", ""}, {"º", ""}, {"˚", ""}, {"℃", "C"}, {"℉", "F"},
    {"celsius", "C"}, {"fahrenheit", "F"}, {"kelvin", "K"}, {"rankine", "R"}, {"lbm", "lb"}, {"µ", "u"}, {"μ", "u"},
    {"⁻¹", "-1"}, {"⁻³", "-3"}, {"²", "2"}, {"³", "3"}, {"−", "-"}, {"·", ""}, {"⋅", ""}, {"\u00a0", ""},
    {" ", ""}, {"*", ""}, {".", ""}, {"^", ""}, {"(", ""}, {")", ""}, {"_", ""},
};
// clang-format on

/// One spelling for "kJ/(kg K)", "kJ/kg/K", "kJ/kg-K" and "kJ·kg⁻¹·K⁻¹": the symbols alone, in their order.
/// Within one dimension that is enough to tell the units apart.
std::string symbols_of(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::pair step{text.substr(0, 1), text.substr(0, 1)};
    for (const auto& respelling : respellings) {
      if (!same_letters(text.substr(0, respelling.first.size()), respelling.first)) continue;
      step = respelling;
      break;
    }
    plain += step.second;
    text.remove_prefix(step.first.size());
  }
  if (plain.size() <= 1) return plain;
  std::string symbols;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    if (plain.compare(i, 2, "-1") == 0)
      ++i;
    else if (plain[i] != '/' && plain[i] != '-')
      symbols += plain[i];
  }
  return symbols;
}

}  // namespace

double Unit::to_si(double value) const {
  if (scale == 1 && offset == 0) return value;
  const double si = value * scale + offset;
  const double decimal = std::rint(si * 1e6) / 1e6;
  return std::abs(decimal - si) <= 2 * std::numeric_limits<double>::epsilon() * std::abs(si) ? decimal : si;
}

std::optional<Unit> find_unit(std::string_view text, Dimension dimension) {
  if (dimension == any || trimmed(text).empty()) return Unit{};
  if (text.size() > 40) return std::nullopt;
  const std::string symbols = symbols_of(text);
  std::optional<Unit> in_another_case;
  for (const NamedUnit& known : units) {
    if (known.dimension != dimension) continue;
    const std::string known_symbols = symbols_of(known.name);
    if (symbols == known_symbols) return known.unit;
    if (!in_another_case && same_letters(symbols, known_symbols)) in_another_case = known.unit;
  }
  return in_another_case;
}

std::string unit_names(Dimension dimension) {
  std::string names;
  for (const NamedUnit& known : units) {
    if (known.dimension == dimension) names.append(names.empty() ? "" : ", ").append(known.name);
  }
  return names;
}

double parse_value(std::string_view text, Dimension dimension) {
  const auto number = io::leading_number(text);
  require(number && (dimension != any || number->rest.empty()), "'{}' is not a number", io::excerpt(text));
  if (number->marks == io::Marks::doubtful_comma) throw InputError(io::describe_doubt(text));
  const bool digits_follow = number->rest.find_first_of("0123456789.,-") == 0;
  require(!digits_follow, "'{}' is not a number", io::excerpt(text));
  const auto unit = find_unit(number->rest, dimension);
  require(unit.has_value(), "unknown unit '{}' in '{}': use one of {}", io::excerpt(number->rest), io::excerpt(text),
          unit_names(dimension));
  return unit->to_si(number->value);
}

}  // namespace fenchel
