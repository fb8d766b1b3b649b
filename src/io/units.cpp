#include "fenchel/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "src/core/lazy.hpp"
#include "src/io/number.hpp"
#include "src/io/unit_kinds.hpp"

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
constexpr double calorie = 4.184;  // The thermochemical one.
constexpr double pound_mole = 1e3 * pound;

// Where two names differ only in case, the first also takes the other spellings: "mpa" is MPa.
using enum Dimension;
// clang-format off
constexpr NamedUnit usual_units[] = {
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
    {per_temperature, "1/K", {}}, {per_temperature, "1/°C", {}}, {per_temperature, "1/°F", {1 / rankine}},
    {per_temperature, "1/°R", {1 / rankine}},
    {per_pressure, "1/Pa", {}}, {per_pressure, "1/kPa", {1e-3}}, {per_pressure, "1/MPa", {1e-6}},
    {per_pressure, "1/GPa", {1e-9}}, {per_pressure, "1/bar", {1e-5}}, {per_pressure, "1/atm", {1.0 / 101325}},
    {per_pressure, "1/psi", {1 / psi}},
    {pressure_per_temperature, "Pa/K", {}}, {pressure_per_temperature, "kPa/K", {1e3}},
    {pressure_per_temperature, "MPa/K", {1e6}}, {pressure_per_temperature, "bar/K", {1e5}},
    {volume_per_pressure, "m3/(kg Pa)", {}}, {volume_per_temperature, "m3/(kg K)", {}},
    {surface_tension, "N/m", {}}, {surface_tension, "mN/m", {1e-3}}, {surface_tension, "dyn/cm", {1e-3}},
};

constexpr NamedUnit rare_units[] = {
    {pressure, "kgf/cm2", {98066.5}}, {pressure, "N/mm2", {1e6}}, {pressure, "kN/m2", {1e3}},
    {pressure, "lbf/in2", {psi}}, {pressure, "inHg", {25.4 * 133.322387415}},
    {temperature, "oC", {1, 273.15}}, {temperature, "oF", {rankine, 459.67 * rankine}},
    {specific_volume, "mL/g", {1e-3}}, {specific_volume, "dm3/kg", {1e-3}},
    {specific_energy, "kJ/g", {1e6}}, {specific_energy, "cal/g", {1e3 * calorie}},
    {specific_energy, "kcal/kg", {1e3 * calorie}}, {specific_energy, "kcal/g", {1e6 * calorie}},
    {specific_entropy, "cal/(g K)", {1e3 * calorie}}, {specific_entropy, "kcal/(kg K)", {1e3 * calorie}},
    {speed, "mph", {5280 * foot / 3600}}, {viscosity, "lb/(ft s)", {pound / foot}},
};

// To SI per mole. The first of each dimension is that unit itself.
constexpr NamedUnit molar_units[] = {
    {density, "mol/m3", {}}, {density, "mol/L", {1e3}}, {density, "mol/dm3", {1e3}}, {density, "kmol/m3", {1e3}},
    {density, "mol/cm3", {1e6}}, {density, "lbmol/ft3", {pound_mole / cubic_foot}},
    {specific_volume, "m3/mol", {}}, {specific_volume, "L/mol", {1e-3}}, {specific_volume, "dm3/mol", {1e-3}},
    {specific_volume, "m3/kmol", {1e-3}}, {specific_volume, "cm3/mol", {1e-6}}, {specific_volume, "mL/mol", {1e-6}},
    {specific_volume, "ft3/lbmol", {cubic_foot / pound_mole}},
    {specific_energy, "J/mol", {}}, {specific_energy, "kJ/mol", {1e3}}, {specific_energy, "J/kmol", {1e-3}},
    {specific_energy, "kJ/kmol", {}}, {specific_energy, "MJ/kmol", {1e3}}, {specific_energy, "cal/mol", {calorie}},
    {specific_energy, "kcal/mol", {1e3 * calorie}}, {specific_energy, "kcal/kmol", {calorie}},
    {specific_energy, "Btu/lbmol", {2.326}},
    {specific_entropy, "J/(mol K)", {}}, {specific_entropy, "kJ/(mol K)", {1e3}},
    {specific_entropy, "J/(kmol K)", {1e-3}}, {specific_entropy, "kJ/(kmol K)", {}},
    {specific_entropy, "kJ/(kmol °C)", {}}, {specific_entropy, "J/(K mol)", {}},
    {specific_entropy, "cal/(mol K)", {calorie}}, {specific_entropy, "kcal/(mol K)", {1e3 * calorie}},
    {specific_entropy, "Btu/(lbmol °R)", {4.1868}}, {specific_entropy, "Btu/(lbmol °F)", {4.1868}},
};

constexpr std::pair<std::string_view, std::string_view> respellings[] = {
    {"degrees", ""}, {"degree", ""}, {"deg", ""}, {"°", ""}, {"º", ""}, {"˚", ""}, {"℃", "C"}, {"℉", "F"},
    {"celsius", "C"}, {"fahrenheit", "F"}, {"kelvin", "K"}, {"rankine", "R"}, {"µ", "u"}, {"μ", "u"},
    {"kgmole", "kmol"}, {"kgmol", "kmol"}, {"kg-mole", "kmol"}, {"kg-mol", "kmol"}, {"gmole", "mol"}, {"gmol", "mol"},
    {"lbmole", "lbmol"}, {"lbmol", "lbmol"}, {"mole", "mol"}, {"lbm", "lb"},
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
  for (std::size_t i = plain.starts_with("1/") ? 2 : 0; i < plain.size(); ++i) {
    if (plain.compare(i, 2, "-1") == 0)
      ++i;
    else if (plain[i] != '/' && plain[i] != '-')
      symbols += plain[i];
  }
  return symbols;
}

struct KnownUnit : NamedUnit {
  io::UnitKind kind;
  std::string symbols;
};

constinit const Lazy<std::vector<KnownUnit>> all_units;

const std::vector<KnownUnit>& known_units() {
  return all_units.get([] {
    std::vector<KnownUnit> list;
    for (const NamedUnit& unit : usual_units) list.push_back({unit, io::UnitKind::usual, symbols_of(unit.name)});
    for (const NamedUnit& unit : rare_units) list.push_back({unit, io::UnitKind::rare, symbols_of(unit.name)});
    for (const NamedUnit& unit : molar_units) list.push_back({unit, io::UnitKind::molar, symbols_of(unit.name)});
    return list;
  });
}

/// For Dimension::any, among all dimensions.
const KnownUnit* look_up_unit(std::string_view text, Dimension dimension) {
  if (text.size() > 40) return nullptr;
  const std::string symbols = symbols_of(text);
  const KnownUnit* in_another_case = nullptr;
  for (const KnownUnit& known : known_units()) {
    if (known.dimension != dimension && dimension != any) continue;
    if (symbols == known.symbols) return &known;
    if (in_another_case == nullptr && same_letters(symbols, known.symbols)) in_another_case = &known;
  }
  return in_another_case;
}

bool is_gauge_unit(std::string_view text) {
  const std::string symbols = symbols_of(text.substr(0, 40));
  return std::ranges::any_of(std::array<std::string_view, 2>{"g", "gauge"}, [&](std::string_view ending) {
    const std::size_t stem = symbols.size() - ending.size();
    return symbols.size() > ending.size() && same_letters(symbols.substr(stem), ending) &&
           look_up_unit(symbols.substr(0, stem), pressure) != nullptr;
  });
}

/// The decimal with six places that is within rounding of `value`, if there is one. `size` is that of its terms.
double short_decimal(double value, double size) {
  const double decimal = std::rint(value * 1e6) / 1e6;
  return std::abs(decimal - value) <= 2 * std::numeric_limits<double>::epsilon() * std::abs(size) ? decimal : value;
}

/// A guard costs more than a conversion, and a number of ordinary size needs none.
std::optional<FloatingPointGuard> guard_if_extreme(double value) {
  if (std::isless(std::abs(value), 1e250)) return std::nullopt;
  return std::optional<FloatingPointGuard>(std::in_place);
}

}  // namespace

double Unit::to_si(double value) const {
  if (scale == 1 && offset == 0) return value;
  const auto guard = guard_if_extreme(value);
  const double si = value * scale + offset;
  return short_decimal(si, si);
}

double Unit::from_si(double value) const {
  if (scale == 1 && offset == 0) return value;
  const auto guard = guard_if_extreme(value);
  return short_decimal((value - offset) / scale, value / scale);
}

std::optional<Unit> find_unit(std::string_view text, Dimension dimension, MolarMass molar_mass) {
  if (dimension == any || trimmed(text).empty()) return Unit{};
  const KnownUnit* known = look_up_unit(text, dimension);
  if (known == nullptr) return std::nullopt;
  if (known->kind != io::UnitKind::molar) return known->unit;
  if (!molar_mass) return std::nullopt;
  return Unit{dimension == density ? known->unit.scale * *molar_mass : known->unit.scale / *molar_mass};
}

std::string unit_names(Dimension dimension, MolarMass molar_mass) {
  std::string names;
  for (const KnownUnit& known : known_units()) {
    const bool listed = known.kind == io::UnitKind::usual || (known.kind == io::UnitKind::molar && molar_mass);
    if (known.dimension == dimension && listed) names.append(names.empty() ? "" : ", ").append(known.name);
  }
  return names;
}

std::string unit_fault(std::string_view text, Dimension dimension, MolarMass molar_mass) {
  const std::string shown = io::excerpt(text);
  const std::string choices = unit_names(dimension, molar_mass);
  if (io::kind_of_unit(text, dimension) == io::UnitKind::molar) {
    return fmt::format("the unit '{}' counts moles, and no molar mass is known: use one of {}", shown, choices);
  }
  if (dimension == pressure && is_gauge_unit(text)) {
    return fmt::format("the unit '{}' is a gauge pressure: add the ambient pressure, and use one of {}", shown,
                       choices);
  }
  return fmt::format("unknown unit '{}': use one of {}", shown, choices);
}

double parse_value(std::string_view text, Dimension dimension, MolarMass molar_mass) {
  const FloatingPointGuard guard;
  const auto number = io::leading_number(text);
  require(number && (dimension != any || number->rest.empty()), "'{}' is not a number", io::excerpt(text));
  if (number->marks == io::Marks::doubtful_comma) throw InputError(io::describe_doubt(text));
  const bool digits_follow = number->rest.find_first_of("0123456789.,-") == 0;
  require(!digits_follow, "'{}' is not a number", io::excerpt(text));
  const auto unit = find_unit(number->rest, dimension, molar_mass);
  if (!unit) refuse("'{}': {}", io::excerpt(text), unit_fault(number->rest, dimension, molar_mass));
  return unit->to_si(number->value);
}

io::UnitKind io::kind_of_unit(std::string_view text, Dimension dimension) {
  const KnownUnit* known = look_up_unit(text, dimension);
  if (known != nullptr) return known->kind;
  return (dimension == pressure || dimension == any) && is_gauge_unit(text) ? UnitKind::gauge : UnitKind::unknown;
}

std::string_view io::molar_si_unit(Dimension dimension) {
  const auto* const first = std::ranges::find(molar_units, dimension, &NamedUnit::dimension);
  return first == std::end(molar_units) ? "" : first->name;
}

std::optional<Unit> find_unit(std::string_view text, Dimension dimension) { return find_unit(text, dimension, {}); }
std::string unit_names(Dimension dimension) { return unit_names(dimension, {}); }
double parse_value(std::string_view text, Dimension dimension) { return parse_value(text, dimension, {}); }

}  // namespace fenchel
