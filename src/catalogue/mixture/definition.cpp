#include "src/catalogue/mixture/definition.hpp"

#include <algorithm>

#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "fenchel/units.hpp"
#include "src/catalogue/fluid/builtin.hpp"
#include "src/catalogue/mixture/equation_of_state.hpp"
#include "src/catalogue/mixture/interactions.hpp"
#include "src/catalogue/mixture/parameters.hpp"
#include "src/catalogue/mixture/unifac.hpp"
#include "src/catalogue/mixture/vapour_pressures.hpp"
#include "src/catalogue/spelling.hpp"

namespace fenchel {
namespace {

void append(std::vector<double>& all, const Document::Numbers& list) {
  all.insert(all.end(), list.begin(), list.end());
}

void read_nrtl(const Document& file, MixtureDefinition& mixture) {
  mixture.activity_kind = ActivityKind::nrtl;
  read_binary_parameters(take_antoine(file, mixture), common_keys_and({}), mixture);
}

void read_uniquac(const Document& file, MixtureDefinition& mixture) {
  read_binary_parameters(take_antoine(file, mixture), common_keys_and({"r", "q", "q_prime"}), mixture);
  const Document::Names& names = mixture.components;
  const std::size_t n = names.size();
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
  take_antoine(file, mixture).allow_sections({""});
  file.allow_keys(
      "", common_keys_and({"table", "groups", "subgroups", "counts", "form", "R", "Q", "a_mn", "b_mn", "c_mn"}));
  const UnifacGroups unifac = read_unifac(file, mixture.components);
  const std::size_t groups = unifac.interactions.size();
  if (unifac.dortmund) mixture.activity_kind = ActivityKind::dortmund;
  mixture.groups = static_cast<int>(groups);
  mixture.depends_on_T = true;
  mixture.parameters.resize(mixture.view().matrix_size());
  const std::size_t size = groups * groups;
  for (std::size_t k = 0; k < size; ++k) {
    // ln(tau) = -b - a/T - c T, among the terms 1, 1/T, ln(T) and T.
    const GroupInteraction& interaction = unifac.interactions[k / groups][k % groups];
    mixture.parameters[k] = -interaction.b;
    mixture.parameters[size + k] = -interaction.a;
    mixture.parameters[3 * size + k] = -interaction.c;
  }
  append(mixture.parameters, unifac.r);
  append(mixture.parameters, unifac.q);
  for (const Document::Numbers& row : unifac.area) append(mixture.parameters, row);
  mixture.molar_mass = unifac.molar_mass;
}

/// The file's own come first, then those of the groups, and then those of built-in fluids with the same names.
void read_molar_masses(const Document& file, MixtureDefinition& mixture) {
  if (file.has("molar_mass")) {
    mixture.molar_mass = read_list(file, "molar_mass", mixture.components);
    const double least = std::ranges::min(mixture.molar_mass);
    if (least <= 0) file.reject("molar_mass", "must be positive, in kg/mol");
    if (least > 1) {
      mixture.doubts.push_back(
          fmt::format("{}: molar_mass is in kg/mol, but {} looks like g/mol", file.origin(), least));
    }
  }
  if (!mixture.molar_mass.empty()) return;
  for (const std::string& name : mixture.components) {
    const Document* fluid = find_builtin(name);
    mixture.molar_mass.push_back(fluid != nullptr ? fluid->number("molar_mass") : not_a_number);
  }
}

double read_temperature(const Document& file) {
  if (!file.holds<std::string>("T")) return file.number("T", {0, infinity}, {}, "K");
  double T = not_a_number;
  try {
    T = parse_value(file.text("T"), Dimension::temperature);
  } catch (const InputError& error) {
    refuse("{}: T: {}", file.origin(), error.what());
  }
  if (!(T > 0 && T < infinity)) file.reject("T", "must be above 0 K");
  return T;
}

struct MixtureReader {
  const char* model;
  void (*read)(const Document&, MixtureDefinition&);
  std::size_t fewest = 2, most = most_components;
  const char* long_name = model;
};

constexpr MixtureReader mixture_readers[] = {
    {"NRTL", read_nrtl},
    {"UNIQUAC", read_uniquac},
    {"UNIFAC", read_groups},
    {"PR", read_cubic, 1, most_mixture_components, "Peng-Robinson"},
    {"PR78", read_cubic, 1, most_mixture_components},
    {"SRK", read_cubic, 1, most_mixture_components, "Soave-Redlich-Kwong"},
    {"multifluid", read_multifluid, 1, most_mixture_components},
};

Document::Names read_components(const Document& file, const MixtureReader& reader) {
  Document::Names names = file.names("components");
  require(names.size() >= reader.fewest && names.size() <= reader.most,
          "{}: components must list from {} to {} names, not {}", file.origin(), reader.fewest, reader.most,
          names.size());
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
  const std::string model = plain_name(file.text("model"));
  for (const MixtureReader& reader : mixture_readers) {
    if (model != plain_name(reader.model) && model != plain_name(reader.long_name)) continue;
    MixtureDefinition mixture;
    mixture.origin = origin;
    mixture.model = reader.model;
    mixture.components = read_components(file, reader);
    mixture.groups = static_cast<int>(mixture.components.size());
    if (file.has("T")) mixture.T = read_temperature(file);
    reader.read(file, mixture);
    read_molar_masses(file, mixture);
    return mixture;
  }
  file.reject("model", "must be NRTL, UNIQUAC, UNIFAC, PR, PR78, SRK or multifluid");
}

}  // namespace fenchel
