#include "src/catalogue/mixture/unifac.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <sstream>

#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"
#include "src/catalogue/mixture/parameters.hpp"
#include "src/catalogue/spelling.hpp"
#include "src/core/embedded.hpp"

namespace fenchel {

namespace embedded {
std::span<const EmbeddedFile> unifac_tables();
}

namespace {

/// Bounds the matrices that a file can ask for, which grow with the square of this.
constexpr std::size_t most_subgroups = 64;

struct Subgroups {
  Document::Names names;
  Document::Rows counts;  ///< [component][subgroup]
  Document::Numbers R;
  Document::Numbers Q;
  GroupInteractions interactions;
  Document::Numbers molar_mass;  ///< kg/mol
  bool dortmund = false;
};

/// Whether a mixture's file, or a table, is for modified UNIFAC.
bool is_dortmund(const Document& file) {
  const std::string form = file.text("form", "original");
  if (same_letters(form, "Dortmund")) return true;
  if (!same_letters(form, "original")) file.reject("form", R"(must be "original" or "Dortmund")");
  return false;
}

std::optional<int> whole_number(std::string_view text) {
  int number = 0;
  const auto parsed = std::from_chars(text.begin(), text.end(), number);
  return parsed.ec == std::errc{} && parsed.ptr == text.end() ? std::optional(number) : std::nullopt;
}

/// Adds a component that is written like "CH3 + 5 CH2 + OH".
void add_formula(const Document& file, std::string formula, std::size_t component, Subgroups& subgroups) {
  std::ranges::replace(formula, '+', ' ');
  std::istringstream words(formula);
  for (std::string word; words >> word;) {
    const std::optional<int> count = whole_number(word);
    if (count && (*count < 1 || !(words >> word) || whole_number(word))) {
      file.reject("groups", "must be written like \"CH3 + 5 CH2 + OH\", with #14 for the subgroup of that number");
    }
    const std::size_t column = std::ranges::find(subgroups.names, word) - subgroups.names.begin();
    if (column == subgroups.names.size()) subgroups.names.push_back(word);
    require(column < most_subgroups, "{}: the limit is {} subgroups", file.origin(), most_subgroups);
    for (Document::Numbers& row : subgroups.counts) row.resize(subgroups.names.size());
    subgroups.counts[component][column] += count.value_or(1);
  }
}

Subgroups read_counts(const Document& file, const Document::Names& components) {
  Subgroups subgroups;
  subgroups.names = file.names("subgroups");
  require(subgroups.names.size() <= most_subgroups, "{}: the limit is {} subgroups", file.origin(), most_subgroups);
  require(file.has("groups") != file.has("counts"), "{}: give either groups, or subgroups and counts", file.origin());
  require(!subgroups.names.empty() || (file.has("groups") && file.has("table")),
          "{}: subgroups is missing; it names the entries of counts, R, Q and a_mn", file.origin());
  if (file.has("counts")) {
    subgroups.counts = read_matrix(file, "counts", components, subgroups.names);
    return subgroups;
  }
  const Document::Names formulas = file.names("groups");
  if (formulas.size() != components.size()) file.reject("groups", "must hold a text for each component");
  subgroups.counts.resize(components.size());
  for (std::size_t i = 0; i < formulas.size(); ++i) add_formula(file, formulas[i], i, subgroups);
  return subgroups;
}

Document open_table(const Document& file) {
  const std::string name = file.text("table");
  for (const EmbeddedFile& table : embedded::unifac_tables()) {
    if (same_letters(table.name, name + ".toml")) return Document::from_toml(table.text, name);
  }
  file.reject("table", R"(must be "original", "LLE" or "Dortmund")");
}

/// The subgroup's row of the table: its number, its main group, R, Q, and its molar mass in g/mol.
Document::Numbers find_subgroup(const Document& file, const Document& table, const std::string& name) {
  const Document::Names names = table.names("names");
  Document::Rows rows = table.rows("subgroups", "number, main group, R, Q");
  const Document::Numbers molar_masses = table.numbers("molar_masses");
  Document::Rows found;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    rows[k].push_back(molar_masses[k]);
    if (same_letters(names[k], name) || name == fmt::format("#{}", rows[k][0])) found.push_back(rows[k]);
  }
  const std::vector<std::string_view> known(names.begin(), names.end());
  require(!found.empty(), "{}: the {} UNIFAC table has no subgroup '{}'{}", file.origin(), table.origin(), name,
          suggest_substance(name, known));
  if (found.size() > 1) {
    refuse("{}: two subgroups are called {}: write #{} for the aldehyde or #{} for the ether", file.origin(), name,
           found[0][0], found[1][0]);
  }
  return found[0];
}

void look_up(const Document& file, Subgroups& subgroups) {
  for (const char* key : {"form", "R", "Q", "a_mn", "b_mn", "c_mn"}) {
    if (file.has(key)) file.reject(key, "cannot be given beside a table");
  }
  const Document table = open_table(file);
  subgroups.dortmund = is_dortmund(table);
  Document::Numbers main_groups;
  for (const std::string& name : subgroups.names) {
    const Document::Numbers row = find_subgroup(file, table, name);
    main_groups.push_back(row[1]);
    subgroups.R.push_back(row[2]);
    subgroups.Q.push_back(row[3]);
    subgroups.molar_mass.push_back(row[4] / 1000);
  }
  const Document::Rows pairs =
      table.rows("interactions", subgroups.dortmund ? "m, n, a_mn, a_nm, b_mn, b_nm, c_mn, c_nm" : "m, n, a_mn, a_nm");
  subgroups.interactions.assign(main_groups.size(), std::vector<GroupInteraction>(main_groups.size()));
  for (std::size_t m = 0; m < main_groups.size(); ++m) {
    for (std::size_t n = 0; n < main_groups.size(); ++n) {
      if (main_groups[m] >= main_groups[n]) continue;
      const auto pair = std::ranges::find_if(
          pairs, [&](const Document::Numbers& row) { return row[0] == main_groups[m] && row[1] == main_groups[n]; });
      require(pair != pairs.end(), "{}: the {} UNIFAC table has no interaction between {} and {}: give {}",
              file.origin(), table.origin(), subgroups.names[m], subgroups.names[n],
              subgroups.dortmund ? R"(form = "Dortmund", R, Q, a_mn, b_mn and c_mn)" : "R, Q and a_mn");
      Document::Numbers row = *pair;
      row.resize(8);  // Without b and c, they are zero.
      subgroups.interactions[m][n] = {row[2], row[4], row[6]};
      subgroups.interactions[n][m] = {row[3], row[5], row[7]};
    }
  }
}

void read_own_parameters(const Document& file, Subgroups& subgroups) {
  const std::size_t count = subgroups.names.size();
  subgroups.dortmund = is_dortmund(file);
  subgroups.R = read_list(file, "R", subgroups.names);
  subgroups.Q = read_list(file, "Q", subgroups.names);
  subgroups.interactions.assign(count, std::vector<GroupInteraction>(count));
  const auto read_term = [&](const char* key, double GroupInteraction::* term) {
    const Document::Rows matrix = read_interactions(file, key, subgroups.names, 0);
    for (std::size_t m = 0; m < count; ++m) {
      for (std::size_t n = 0; n < count; ++n) subgroups.interactions[m][n].*term = matrix[m][n];
    }
  };
  read_term("a_mn", &GroupInteraction::a);
  for (const auto& [key, term] : {std::pair{"b_mn", &GroupInteraction::b}, {"c_mn", &GroupInteraction::c}}) {
    if (!file.has(key)) continue;
    if (!subgroups.dortmund) file.reject(key, R"(belongs to modified UNIFAC, which needs form = "Dortmund")");
    read_term(key, term);
  }
  if (std::ranges::min(subgroups.R) <= 0) file.reject("R", "must be positive");
  if (std::ranges::min(subgroups.Q) < 0) file.reject("Q", "must not be negative");
}

bool interact_alike(const GroupInteractions& all, std::size_t m, std::size_t n) {
  return all[m] == all[n] && std::ranges::all_of(all, [&](const auto& row) { return row[m] == row[n]; });
}

UnifacGroups merged(const Subgroups& subgroups) {
  const std::size_t components = subgroups.counts.size();
  UnifacGroups result{Document::Numbers(components), Document::Numbers(components), Document::Rows(components), {}};
  std::vector<std::size_t> leaders;
  for (std::size_t k = 0; k < subgroups.names.size(); ++k) {
    const auto alike = [&](std::size_t leader) { return interact_alike(subgroups.interactions, leader, k); };
    const std::size_t group = std::ranges::find_if(leaders, alike) - leaders.begin();
    if (group == leaders.size()) leaders.push_back(k);
    for (std::size_t i = 0; i < components; ++i) {
      result.r[i] += subgroups.counts[i][k] * subgroups.R[k];
      result.q[i] += subgroups.counts[i][k] * subgroups.Q[k];
      result.area[i].resize(leaders.size());
      result.area[i][group] += subgroups.counts[i][k] * subgroups.Q[k];
    }
  }
  for (const std::size_t m : leaders) {
    std::vector<GroupInteraction>& row = result.interactions.emplace_back();
    for (const std::size_t n : leaders) row.push_back(subgroups.interactions[m][n]);
  }
  result.dortmund = subgroups.dortmund;
  return result;
}

}  // namespace

UnifacGroups read_unifac(const Document& file, const Document::Names& components) {
  require(file.has("table") || file.has("a_mn"),
          R"({}: UNIFAC needs table = "original", "LLE" or "Dortmund", or R, Q and a_mn)", file.origin());
  Subgroups subgroups = read_counts(file, components);
  if (file.has("table")) {
    look_up(file, subgroups);
  } else {
    read_own_parameters(file, subgroups);
  }
  for (const Document::Numbers& row : subgroups.counts) {
    if (!row.empty() && std::ranges::min(row) < 0) file.reject("counts", "must not be negative");
  }
  UnifacGroups groups = merged(subgroups);
  for (std::size_t i = 0; i < components.size(); ++i) {
    require(groups.q[i] > 0, "{}: {} has no subgroup with a surface", file.origin(), components[i]);
    if (subgroups.molar_mass.empty()) continue;
    const Document::Numbers& counts = subgroups.counts[i];
    groups.molar_mass.push_back(std::inner_product(counts.begin(), counts.end(), subgroups.molar_mass.begin(), 0.0));
  }
  return groups;
}

}  // namespace fenchel
