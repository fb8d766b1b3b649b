#include "src/equilibrium/definition.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/text.hpp"
#include "src/core/require.hpp"
#include "src/equilibrium/parameters.hpp"
#include "src/equilibrium/unifac.hpp"

namespace fenchel {
namespace {

/// What a parameter's name ends in, for each of ActivityModel's temperature terms.
constexpr const char* suffixes[ActivityModel::temperature_terms] = {"", "_over_T", "_ln_T", "_T", "_over_T2"};

void allow_keys(const Document& file, std::vector<std::string_view> keys, const std::vector<std::string>& stems) {
  keys.insert(keys.end(), {"model", "components", "T"});
  std::vector<std::string> terms;
  for (const std::string& stem : stems) {
    for (const char* suffix : suffixes) terms.push_back(stem + suffix);
  }
  keys.insert(keys.end(), terms.begin(), terms.end());
  file.allow_keys("", keys);
  file.allow_sections({""});
}

void append(std::vector<double>& all, const Document::Numbers& list) {
  all.insert(all.end(), list.begin(), list.end());
}

/// Appends the matrices of a parameter's temperature terms, and returns whether the file has any.
bool append_terms(const Document& file, const std::string& stem, MixtureDefinition& mixture) {
  const Document::Names& names = mixture.components;
  bool found = false;
  for (int t = 0; t < ActivityModel::temperature_terms; ++t) {
    const std::string key = stem + suffixes[t];
    Document::Rows matrix(names.size(), Document::Numbers(names.size()));
    if (file.has(key)) {
      // The diagonal of alpha multiplies zero, and tables fill it in either way.
      matrix = stem == "alpha" ? read_matrix(file, key, names, names) : read_interactions(file, key, names, 0);
      found = true;
      mixture.depends_on_T = mixture.depends_on_T || t > 0;
    }
    for (const Document::Numbers& row : matrix) append(mixture.parameters, row);
  }
  return found;
}

void read_nrtl(const Document& file, MixtureDefinition& mixture) {
  allow_keys(file, {}, {"tau", "alpha"});
  for (const char* stem : {"tau", "alpha"}) {
    require(append_terms(file, stem, mixture), "{}: {} is missing; it must hold a row for each component",
            file.origin(), stem);
  }
}

void read_uniquac(const Document& file, MixtureDefinition& mixture) {
  allow_keys(file, {"r", "q", "q_prime", "tau"}, {"ln_tau"});
  const Document::Names& names = mixture.components;
  const std::size_t n = names.size();
  require(append_terms(file, "ln_tau", mixture) != file.has("tau"),
          "{}: give either tau, or terms of its logarithm such as ln_tau_over_T", file.origin());
  if (file.has("tau")) {
    const Document::Rows tau = read_interactions(file, "tau", names, 1);
    for (std::size_t k = 0; k < n * n; ++k) {
      require(tau[k / n][k % n] > 0, "{}: tau between {} and {} is {}, but must be positive", file.origin(),
              names[k / n], names[k % n], tau[k / n][k % n]);
      mixture.parameters[k] = std::log(tau[k / n][k % n]);
    }
  }
  const auto sizes = [&](const char* key) {
    Document::Numbers list = read_list(file, key, names);
    if (std::ranges::min(list) <= 0) file.reject(key, "must be positive");
    return list;
  };
  append(mixture.parameters, sizes("r"));
  append(mixture.parameters, sizes("q"));
  const Document::Numbers area = sizes(file.has("q_prime") ? "q_prime" : "q");
  for (std::size_t k = 0; k < n * n; ++k) mixture.parameters.push_back(k / n == k % n ? area[k / n] : 0);
}

void read_groups(const Document& file, MixtureDefinition& mixture) {
  allow_keys(file, {"table", "groups", "subgroups", "counts", "R", "Q", "a_mn"}, {});
  const UnifacGroups unifac = read_unifac(file, mixture.components);
  const std::size_t groups = unifac.a.size();
  mixture.groups = static_cast<int>(groups);
  mixture.depends_on_T = true;
  mixture.parameters.resize(mixture.view().matrix_size());
  double* over_T = &mixture.parameters[groups * groups];
  for (std::size_t k = 0; k < groups * groups; ++k) over_T[k] = -unifac.a[k / groups][k % groups];
  append(mixture.parameters, unifac.r);
  append(mixture.parameters, unifac.q);
  for (const Document::Numbers& row : unifac.area) append(mixture.parameters, row);
}

Document::Names read_components(const Document& file) {
  Document::Names names = file.names("components");
  require(names.size() >= 2 && names.size() <= most_components, "{}: components must list from 2 to {} names, not {}",
          file.origin(), most_components, names.size());
  for (const std::string& name : names) {
    const bool plain = std::ranges::none_of(name, [](unsigned char letter) { return letter < ' '; });
    if (name.empty() || trimmed(name) != name || !plain) {
      file.reject("components", "has a name that is empty, or has a control character or a space at one end");
    }
    if (std::ranges::count(names, name) > 1) file.reject("components", fmt::format("has '{}' twice", name));
    for (const char* column : {"T", "feed", "phase", "amount", "G", "margin", "iterations", "status"}) {
      if (name == column) file.reject("components", fmt::format("has '{}', which names a column of a flash", name));
    }
  }
  return names;
}

}  // namespace

MixtureDefinition read_mixture(std::string_view toml, const std::string& origin) {
  const Document file = Document::from_toml(toml, origin);
  constexpr std::pair<const char*, void (*)(const Document&, MixtureDefinition&)> models[] = {
      {"NRTL", read_nrtl}, {"UNIQUAC", read_uniquac}, {"UNIFAC", read_groups}};
  for (const auto& [name, read] : models) {
    if (!same_letters(file.text("model"), name)) continue;
    MixtureDefinition mixture;
    mixture.origin = origin;
    mixture.model = name;
    mixture.components = read_components(file);
    mixture.groups = static_cast<int>(mixture.components.size());
    if (file.has("T")) mixture.T = file.number("T", {0, infinity});
    read(file, mixture);
    return mixture;
  }
  file.reject("model", "must be NRTL, UNIQUAC or UNIFAC");
}

}  // namespace fenchel
