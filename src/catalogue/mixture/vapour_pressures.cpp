#include "src/catalogue/mixture/vapour_pressures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "fenchel/units.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/mixture/parameters.hpp"
#include "src/catalogue/spelling.hpp"
#include "src/core/embedded.hpp"
#include "src/core/lazy.hpp"

namespace fenchel {

namespace embedded {
std::span<const EmbeddedFile> vapour_pressures();
}

namespace {

constinit Lazy<Document> builtin_curves;

/// The fit to the saturation curve of the built-in fluid with that name or alias.
std::optional<VapourPressure> builtin_vapour_pressure(std::string_view name) {
  const Document* fluid = find_builtin(name);
  if (fluid == nullptr) return {};
  const Document& curves = builtin_curves.get(
      [] { return Document::from_toml(embedded::vapour_pressures().front().text, "the built-in vapour pressures"); });
  const Document::Numbers row = curves.numbers(fluid->text("name"));
  if (row.empty()) return {};  // A pseudo-pure blend.
  VapourPressure curve{.T_min = row.at(0), .T_max = row.at(1)};
  for (int k = 0; k < VapourPressure::series_terms; ++k) curve.series[k] = row.at(2 + k);
  return curve;
}

/// No unit is a default: the same three letters are published with every combination of them.
Unit read_unit(const Document& file, const std::string& key, Dimension dimension) {
  require(file.has(key), "{}: {} is missing; it must be the unit that the constants are for, one of {}", file.origin(),
          key, unit_names(dimension));
  const std::string text = file.text(key);
  const std::optional<Unit> unit = trimmed(text).empty() ? std::nullopt : find_unit(text, dimension);
  if (!unit) file.reject(key, "must be one of " + unit_names(dimension));
  if (dimension == Dimension::pressure && unit->offset != 0) file.reject(key, "must be an absolute pressure");
  return *unit;
}

/// The natural logarithm of the base of the equation's logarithm.
double read_base(const Document& file, const std::string& key) {
  constexpr const char* expected = R"(must be "log10" or "ln")";
  require(file.has(key), "{}: {} is missing; it {}", file.origin(), key, expected);
  if (same_letters(file.text(key), "ln")) return 1;
  if (!same_letters(file.text(key), "log10")) file.reject(key, expected);
  return std::numbers::ln10;
}

/// In K, from a number in the section's unit, or a text with its own.
double read_limit(const Document& file, const std::string& key, const Unit& unit) {
  require(file.has(key), "{}: {} is missing; it is an end of the range where the constants hold", file.origin(), key);
  if (!file.holds<std::string>(key)) return unit.to_si(file.number(key));
  const std::string text(trimmed(file.text(key)));
  if (text.find_last_of("0123456789.") + 1 == text.size()) file.reject(key, "must be a number, or a text with a unit");
  try {
    return parse_value(text, Dimension::temperature);
  } catch (const InputError& error) {
    refuse("{}: {}: {}", file.origin(), key, error.what());
  }
}

/// From log(p / p_unit) = A - B / (T / T_unit + C), to K, Pa and the natural logarithm.
VapourPressure read_antoine(const Document& file, const std::string& prefix) {
  const double base = read_base(file, prefix + "log");
  const Unit p = read_unit(file, prefix + "p_unit", Dimension::pressure);
  const Unit T = read_unit(file, prefix + "T_unit", Dimension::temperature);
  const VapourPressure curve{.T_min = read_limit(file, prefix + "T_min", T),
                             .T_max = read_limit(file, prefix + "T_max", T),
                             .A = base * file.number(prefix + "A") + std::log(p.scale),
                             .B = base * file.number(prefix + "B") * T.scale,
                             .C = file.number(prefix + "C") * T.scale - T.offset};
  if (curve.B <= 0) file.reject(prefix + "B", "must be positive, since the equation is log(p) = A - B / (T + C)");
  if (!(curve.T_min > 0)) file.reject(prefix + "T_min", "must be above 0 K");
  if (!(curve.T_max > curve.T_min && curve.T_max < infinity)) file.reject(prefix + "T_max", "must be above T_min");
  if (curve.T_min + curve.C <= 0) file.reject(prefix + "C", "must make T + C positive at T_min: check T_unit");
  return curve;
}

/// A warning, if a slip of units or of the logarithm would explain the curve.
std::optional<std::string> doubt_antoine(const std::string& component, const VapourPressure& curve) {
  constexpr double largest_p = 1e8;      // Pa, over four times water's critical pressure.
  constexpr double largest_ratio = 1.3;  // Less than the 1.33 between mmHg and mbar.
  if (const double p = std::exp(curve.ln_p(curve.T_max)); p > largest_p) {
    return fmt::format("{:.3g} Pa at {:.6g} K", p, curve.T_max);
  }
  const std::optional<VapourPressure> builtin = builtin_vapour_pressure(component);
  if (!builtin) return {};
  const double T = (std::max(curve.T_min, builtin->T_min) + std::min(curve.T_max, builtin->T_max)) / 2;
  if (!curve.covers(T) || !builtin->covers(T)) return {};
  if (std::abs(curve.ln_p(T) - builtin->ln_p(T)) < std::log(largest_ratio)) return {};
  return fmt::format("{:.3g} Pa at {:.6g} K, where the built-in fluid has {:.3g} Pa", std::exp(curve.ln_p(T)), T,
                     std::exp(builtin->ln_p(T)));
}

std::optional<VapourPressure> vapour_pressure(const MixtureDefinition& mixture, std::size_t i) {
  return mixture.antoine[i] ? mixture.antoine[i] : builtin_vapour_pressure(mixture.components[i]);
}

}  // namespace

Document take_antoine(Document file, MixtureDefinition& mixture) {
  const Document::Names& names = mixture.components;
  require(!file.has("antoine") && !file.has_section("antoine"), "{}: begin each component's constants with [[antoine]]",
          file.origin());
  require(!file.has_section("Antoine[1]"), "{}: write [[antoine]] in small letters", file.origin());
  mixture.antoine.resize(names.size());
  for (const std::string& section : file.listed_sections("antoine")) {
    const std::string prefix = section + '.';
    file.allow_keys(section, {"component", "A", "B", "C", "log", "p_unit", "T_unit", "T_min", "T_max"});
    const std::size_t i = component_of(file, prefix + "component", names);
    if (mixture.antoine[i]) file.reject(prefix + "component", "has Antoine's constants already");
    const VapourPressure& curve = mixture.antoine[i].emplace(read_antoine(file, prefix));
    if (const std::optional<std::string> doubt = doubt_antoine(names[i], curve)) {
      mixture.doubts.push_back(fmt::format("{}: Antoine's constants give {} {}: check log, p_unit and T_unit",
                                           file.origin(), names[i], *doubt));
    }
    file.erase(section);
  }
  return file;
}

bool has_vapour_pressures(const MixtureDefinition& mixture) {
  for (std::size_t i = 0; i < mixture.components.size(); ++i) {
    if (!vapour_pressure(mixture, i)) return false;
  }
  return true;
}

std::vector<VapourComponent> vapour_components(const MixtureDefinition& mixture) {
  std::vector<VapourComponent> components;
  for (std::size_t i = 0; i < mixture.components.size(); ++i) {
    const std::string& name = mixture.components[i];
    const std::optional<VapourPressure> curve = vapour_pressure(mixture, i);
    if (!curve) {
      refuse("{}: a flash at a pressure needs the vapour pressure of '{}': give its constants under [[antoine]], {}",
             mixture.origin, name,
             find_builtin(name) != nullptr ? "since the built-in fluid is a blend"
                                           : "or the name of a built-in fluid" + suggest_builtin(name));
    }
    components.push_back({*curve, mixture.molar_mass[i]});
  }
  return components;
}

std::vector<std::string> doubt_vapour_pressures(const MixtureDefinition& mixture, double low, double high) {
  std::vector<std::string> lines;
  const std::vector<VapourComponent> components = vapour_components(mixture);
  for (std::size_t i = 0; i < components.size(); ++i) {
    const VapourPressure& curve = components[i].pressure;
    if (curve.covers(low) && curve.covers(high)) continue;
    lines.push_back(fmt::format(
        "the vapour pressure of {} holds from {:.6g} to {:.6g} K, so a feed that has some at {:.6g} K is out of range",
        mixture.components[i], curve.T_min, curve.T_max, curve.covers(low) ? high : low));
  }
  return lines;
}

}  // namespace fenchel
