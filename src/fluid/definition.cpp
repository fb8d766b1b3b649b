#include "src/fluid/definition.hpp"

#include <filesystem>
#include <fstream>
#include <iterator>

#include "src/core/require.hpp"
#include "src/fluid/definition/builtin.hpp"
#include "src/fluid/definition/coolprop.hpp"
#include "src/fluid/definition/terms.hpp"

namespace fenchel {
namespace {

FluidDefinition define(const Document& document) {
  document.allow_keys("", {"name", "aliases", "source", "model", "molar_mass", "gas_constant"});
  document.allow_sections({"range", "critical", "reducing", "ideal", "residual"});
  document.allow_keys("range", {"T_min", "T_max", "p_max"});
  document.allow_keys("critical", {"T", "p", "rho", "acentric"});
  FluidDefinition fluid;
  fluid.name = document.text("name");
  fluid.source = document.text("source", "");
  fluid.model_name = document.text("model");
  if (fluid.model_name != multiparameter::Model::name) document.reject("model", "is not a known model");
  fluid.text = document.to_toml();
  fluid.R = document.number("gas_constant", positive) / document.number("molar_mass", positive);
  fluid.parameters = multiparameter_terms(document);
  fluid.range.T.low = document.number("range.T_min", positive);
  fluid.range.T.high = document.number("range.T_max", {fluid.range.T.low, infinity});
  fluid.range.p.high = document.number("range.p_max", positive);
  fluid.has_dome = true;
  fluid.T_scale = document.number("critical.T", positive);
  fluid.rho_scale = document.number("critical.rho", positive);
  return fluid;
}

bool is_json(const std::filesystem::path& path, std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n[\xEF\xBB\xBF");
  return path.extension() == ".json" || (first != std::string_view::npos && text[first] == '{');
}

}  // namespace

FluidDefinition find_fluid(const std::string& name_or_path, int alternative) {
  const std::filesystem::path path = name_or_path;
  const bool is_name = !path.has_parent_path() && !path.has_extension();
  if (const Document* builtin = is_name ? find_builtin(name_or_path) : nullptr) {
    require(alternative == 0, "{} has no alternative {}: only a CoolProp file has any", name_or_path, alternative);
    return define(*builtin);
  }
  std::ifstream file(path);
  require(file || !is_name, "'{}' is neither a file nor a built-in fluid (see fenchel fluids){}", name_or_path,
          suggest_builtin(name_or_path));
  require(file && !std::filesystem::is_directory(path), "cannot read {}", name_or_path);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  if (is_json(path, text)) return define(from_coolprop(text, name_or_path, alternative));
  require(alternative == 0, "{} has no alternative {}: only a CoolProp file has any", name_or_path, alternative);
  return parse_fluid(text, name_or_path);
}

FluidDefinition parse_fluid(std::string_view text, const std::string& origin) {
  return define(Document::from_toml(text, origin));
}

}  // namespace fenchel
