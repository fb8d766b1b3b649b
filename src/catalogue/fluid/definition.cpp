#include "src/catalogue/fluid/definition.hpp"

#include <algorithm>
#include <filesystem>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/models/model.hpp"
#include "fenchel/pointwise/potential.hpp"
#include "fenchel/text.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/fluid/coolprop.hpp"
#include "src/catalogue/fluid/lines.hpp"
#include "src/catalogue/fluid/models.hpp"
#include "src/catalogue/fluid/terms.hpp"
#include "src/catalogue/fluid/transport.hpp"

namespace fenchel {
namespace {

/// Checks the keys that any model allows, whether or not this one reads them.
void check_common_keys(const Document& document) {
  document.allow_keys("", {"name", "aliases", "source", "model", "molar_mass", "gas_constant"});
  document.allow_keys("critical", {"T", "p", "rho", "acentric"});
  static_cast<void>(document.names("aliases"));
  for (const char* key : {"molar_mass", "gas_constant", "critical.T", "critical.p", "critical.rho"}) {
    if (document.has(key)) static_cast<void>(document.number(key, models::positive));
  }
}

Document from_toml(std::string_view text, const std::string& origin) {
  Document document = Document::from_toml(text, origin);
  if (!document.has("name")) document.set("name", std::filesystem::path(origin).stem().string());
  return document;
}

bool is_json(const std::filesystem::path& path, std::string_view text) {
  const auto first = text.find_first_not_of(" \t\n[");
  return path.extension() == ".json" || (first != std::string_view::npos && text[first] == '{');
}

bool exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

Document find_document(const std::string& name_or_path, int alternative) {
  const std::filesystem::path path = name_or_path;
  const bool is_name = !path.has_parent_path() && !path.has_extension() && name_or_path != "-";
  const Document* builtin = is_name ? find_builtin(name_or_path) : nullptr;
  if (is_name && builtin == nullptr && !exists(name_or_path)) {
    refuse("'{}' is neither a file nor a built-in fluid (see fenchel fluids){}", name_or_path,
           suggest_builtin(name_or_path));
  }
  const std::string text = builtin == nullptr ? read_text(path) : "";
  if (is_json(path, text)) return from_coolprop(text, name_or_path, alternative);
  require(alternative == 0, "{} has no equation {}: only a CoolProp file has more than one", name_or_path, alternative);
  return builtin == nullptr ? from_toml(text, name_or_path) : *builtin;
}

}  // namespace

std::string_view FluidDefinition::lack_of(Quantity quantity) const {
  if (needs_transport(without_phase(quantity)) && transport.empty()) return "transport data";
  if (needs_saturation(quantity) && !has_dome) return "dome";
  const bool has_tension = std::ranges::count(lines, LineRole::surface_tension, &PhaseLine::role) > 0;
  return quantity == Quantity::sigma && !has_tension ? "fit of its surface tension" : "";
}

FluidDefinition define_fluid(const Document& document) {
  check_common_keys(document);
  FluidDefinition fluid = read_model(document);
  read_transport(document, fluid);
  fluid.lines = read_lines(document);
  fluid.reach = cold_reach(fluid);
  fluid.deepest_solid = document.number("range.T_min_of_melting", {0, 1}, 0.0);
  fluid.name = document.text("name");
  fluid.source = document.text("source", "");
  fluid.text = document.to_toml();

  // Parameters that are each allowed may still make no sense together.
  const double T = fluid.range.T.nearest(1.5 * fluid.T_scale);
  const Jet<2, 2> phi = potential<2>(fluid.equation(), fluid.rho_scale, T);
  require(std::ranges::all_of(phi.coefficients, [](double x) { return std::isfinite(x); }),
          "{}: the parameters give no finite Helmholtz energy at {:.6g} kg/m3 and {:.6g} K", document.origin(),
          fluid.rho_scale, T);
  return fluid;
}

FluidDefinition find_fluid(const std::string& name_or_path, int alternative) {
  const FloatingPointGuard guard;
  const auto colon = name_or_path.rfind(':');
  const bool has_suffix = colon != std::string::npos && name_or_path.find_first_of("/.", colon) == std::string::npos &&
                          !exists(name_or_path);
  if (!has_suffix) return define_fluid(find_document(name_or_path, alternative));
  if (colon > 1 && name_or_path[colon - 1] == ':') {
    refuse("'{}' is CoolProp's spelling: write {}, or with a cubic equation {}:PR", name_or_path,
           name_or_path.substr(colon + 1), name_or_path.substr(colon + 1));
  }
  return define_fluid(
      with_model(find_document(name_or_path.substr(0, colon), alternative), name_or_path.substr(colon + 1)));
}

FluidDefinition parse_fluid(std::string_view text, const std::string& origin) {
  const FloatingPointGuard guard;
  return define_fluid(from_toml(text, origin));
}

FluidDefinition shifted(const FluidDefinition& fluid, double energy, double entropy) {
  const FloatingPointGuard guard;
  Document document = from_toml(fluid.text, fluid.name);
  shift_ideal_gas(document, energy / fluid.R, entropy / fluid.R);
  return define_fluid(document);
}

}  // namespace fenchel
