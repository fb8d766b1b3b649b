#include "src/catalogue/fluid/models.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "fenchel/core/constants.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/equation.hpp"
#include "src/catalogue/fluid/terms.hpp"
#include "src/catalogue/fluid/transport.hpp"
#include "src/catalogue/spelling.hpp"

namespace fenchel {
namespace {

using namespace models;

double read_gas_constant(const Document& document) {
  if (!document.has("parameters.R")) {
    return document.number("gas_constant", {8.2, 8.4}, molar_gas_constant, "J/(mol K)") /
           document.number("molar_mass", positive, {}, "kg/mol, unless parameters.R is given");
  }
  if (document.has("molar_mass")) document.reject("parameters.R", "cannot be given as well as molar_mass");
  return document.number("parameters.R", positive, {}, gas_constant.unit);
}

double read_parameter(const Document& document, const Parameter& parameter) {
  const std::string key = parameter.key;
  if (key == gas_constant.key) return read_gas_constant(document);
  const auto fallback = std::isnan(parameter.fallback) ? std::nullopt : std::optional(parameter.fallback);
  const bool has_section = key.find('.') != std::string::npos;
  return document.number(has_section ? key : "parameters." + key, parameter.bounds, fallback, parameter.unit);
}

std::vector<double> read_parameters(const Document& document, std::span<const Parameter> parameters) {
  std::vector<std::string_view> keys;
  for (const Parameter& parameter : parameters) {
    const std::string_view key = parameter.key;
    if (key.find('.') == std::string_view::npos) keys.push_back(key);
  }
  document.allow_keys("parameters", keys);
  std::vector<double> values;
  for (const Parameter& parameter : parameters) values.push_back(read_parameter(document, parameter));
  return values;
}

Interval read_interval(const Document& document, const std::string& quantity, std::string_view unit, Interval allowed,
                       Interval fallback) {
  const std::string low_key = "range." + quantity + "_min";
  const std::string high_key = "range." + quantity + "_max";
  const auto read = [&](const std::string& key, double usual) {
    return document.number(key, allowed, std::isnan(usual) ? std::nullopt : std::optional(usual), unit);
  };
  const Interval interval{read(low_key, fallback.low), read(high_key, fallback.high)};
  if (interval.low < interval.high) return interval;
  if (document.has(high_key)) document.reject(high_key, fmt::format("must be above {}, {}", low_key, interval.low));
  document.reject(low_key, fmt::format("must be below {}, {}", high_key, interval.high));
}

FluidDefinition from_profile(const Document& document, const Profile& profile) {
  document.allow_keys("range", {"T_min", "T_max", "p_min", "p_max", "rho_min", "rho_max", "T_min_of_melting"});
  FluidDefinition fluid;
  fluid.R = profile.R;
  fluid.range = {read_interval(document, "T", "K", positive, profile.range.T),
                 read_interval(document, "p", "Pa", any_number, profile.range.p),
                 read_interval(document, "rho", "kg/m3", positive, profile.range.rho)};
  if (fluid.range.p.high <= 0) document.reject("range.p_max", "must be above 0");
  fluid.has_dome = profile.has_dome;
  fluid.T_scale = profile.T_scale;
  fluid.rho_scale = profile.rho_scale;
  return fluid;
}

void allow_sections_beside_the_common(const Document& document, std::vector<std::string_view> sections) {
  sections.insert(sections.end(), {"parameters", "range", "critical", "transport", "reference", "surface_tension",
                                   "sublimation", "bubble", "dew"});
  const Document::Names parts = document.listed_sections("correlation");
  const Document::Names pieces = document.listed_sections("melting");
  sections.insert(sections.end(), parts.begin(), parts.end());
  sections.insert(sections.end(), pieces.begin(), pieces.end());
  document.allow_sections(sections);
}

template <class Model>
FluidDefinition read(const Document& document) {
  using Formula = typename detail::FormulaOf<Model>::Type;
  constexpr std::size_t count = std::size(Model::parameters);
  static_assert(count == detail::doubles_in<Model>, "A model describes each of its doubles, and has no other data.");
  std::vector<std::string_view> sections;
  if (detail::Residual<Formula>) sections = {"reducing", "ideal"};
  allow_sections_beside_the_common(document, sections);

  const std::vector<double> given = read_parameters(document, Model::parameters);
  const auto model = detail::from_doubles<Model>(given.data());
  FluidDefinition fluid = from_profile(document, model.profile());
  fluid.parameters = given;
  if constexpr (!std::is_same_v<Formula, Model>) {
    const auto doubles = std::bit_cast<std::array<double, detail::doubles_in<Formula>>>(model.formula());
    fluid.parameters.assign(doubles.begin(), doubles.end());
  }
  if (detail::Residual<Formula>) append_terms(document, fluid.R, fluid.range.T, fluid.parameters);
  return fluid;
}

template <>
FluidDefinition read<multiparameter::Model>(const Document& document) {
  allow_sections_beside_the_common(document, {"reducing", "ideal", "residual"});
  const double R = read_parameters(document, std::array{gas_constant}).front();
  const bool has_dome = document.has_section("critical");
  const double T_r = document.number("reducing.T", positive, {}, "K");
  const double rho_r = document.number("reducing.rho", positive, {}, "kg/m3");
  const Range stated{.T = {not_a_number, not_a_number}, .p = {-infinity, not_a_number}, .rho = {}};
  FluidDefinition fluid =
      from_profile(document, {R, document.number("critical.T", positive, T_r, "K"),
                              document.number("critical.rho", positive, rho_r, "kg/m3"), stated, has_dome});
  append_terms(document, R, fluid.range.T, fluid.parameters);
  return fluid;
}

struct Reader {
  std::string_view name;
  FluidDefinition (*read)(const Document&);
};

template <class... Model>
constexpr auto readers_of(ModelList<Model...> /*models*/) {
  return std::array{Reader{Model::name, read<Model>}...};
}

/// The models that need no more than a fluid's ideal gas and its critical point, and their initials.
constexpr std::pair<std::string_view, std::string_view> simpler_models[] = {{PengRobinson::name, "PR"},
                                                                            {SoaveRedlichKwong::name, "SRK"},
                                                                            {RedlichKwong::name, "RK"},
                                                                            {VanDerWaals::name, "vdW"},
                                                                            {IdealGas::name, "ideal"}};

}  // namespace

FluidDefinition read_model(const Document& document) {
  std::vector<std::string_view> names;
  for (const Reader& reader : readers_of(Models{})) {
    if (plain_name(reader.name) == plain_name(document.text("model"))) {
      FluidDefinition fluid = reader.read(document);
      fluid.model = static_cast<int>(names.size());
      fluid.model_name = reader.name;
      return fluid;
    }
    names.push_back(reader.name);
  }
  document.reject("model", "is not a known model" + hint(document.text("model"), names));
}

Document with_model(Document fluid, std::string_view model) {
  std::vector<std::string_view> choices;
  for (const auto& [name, initials] : simpler_models) {
    choices.push_back(initials);
    if (plain_name(model) != plain_name(name) && plain_name(model) != plain_name(initials)) continue;
    fluid.set("source", fmt::format("{} with the constants and the ideal gas of {}", name,
                                    fluid.text("source", fluid.text("name"))));
    fluid.set("name", fmt::format("{}:{}", fluid.text("name"), initials));
    fluid.set("model", std::string(name));
    fluid.erase("aliases");
    fluid.erase("residual");
    fluid.erase("parameters.sigma");
    // A reference correlation holds only with the equation that it was fitted to.
    erase_correlations(fluid);
    if (fluid.has("transport.model")) fluid.set("transport.model", "chung");
    return fluid;
  }
  refuse("{} cannot be had as '{}'; the choices are {}", fluid.text("name"), model, fmt::join(choices, ", "));
}

}  // namespace fenchel
