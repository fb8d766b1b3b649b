#include "src/catalogue/mixture/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fenchel/messages.hpp"
#include "fenchel/text.hpp"

namespace fenchel {

std::vector<std::string_view> common_keys_and(std::vector<std::string_view> keys) {
  keys.insert(keys.end(), {"model", "components", "T", "molar_mass"});
  return keys;
}

std::size_t component_of(const Document& file, const std::string& key, const Document::Names& names) {
  const std::string name = file.text(key);
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find_if(names, [&](auto& own) { return same_letters(own, name); });
  if (found == names.end()) file.reject(key, fmt::format("is not among the components {}", fmt::join(names, ", ")));
  return found - names.begin();
}

Document::Numbers read_list(const Document& file, std::string_view key, const Document::Names& names) {
  const std::string expected = fmt::format("must hold a number for each of {}", fmt::join(names, ", "));
  require(file.has(key), "{}: {} is missing; it {}", file.origin(), key, expected);
  Document::Numbers list = file.numbers(key);
  if (list.size() != names.size()) file.reject(key, expected);
  return list;
}

Document::Rows read_matrix(const Document& file, std::string_view key, const Document::Names& rows,
                           const Document::Names& columns) {
  const std::string expected = fmt::format("must hold a row for each of {}", fmt::join(rows, ", "));
  require(file.has(key), "{}: {} is missing; it {}", file.origin(), key, expected);
  Document::Names labels = columns;
  for (std::string& label : labels) std::ranges::replace(label, ',', '.');  // Commas count the columns.
  Document::Rows matrix = file.rows(key, fmt::format("{}", fmt::join(labels, ", ")));
  if (matrix.size() != rows.size()) file.reject(key, expected);
  return matrix;
}

Document::Rows read_interactions(const Document& file, std::string_view key, const Document::Names& names, double own) {
  Document::Rows matrix = read_matrix(file, key, names, names);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (matrix[i][i] == own) continue;
    file.reject(key, fmt::format("must have {} on its diagonal, but has {} for {}", own, matrix[i][i], names[i]));
  }
  return matrix;
}

std::vector<PairSection> read_pairs(const Document& file, const Document::Names& names,
                                    std::vector<std::string_view> keys) {
  keys.insert(keys.end(), {"i", "j"});
  const Document::Names sections = file.listed_sections("pairs");
  std::vector<PairSection> pairs;
  for (const std::string& section : sections) {
    const std::string prefix = section + '.';
    file.allow_keys(section, keys);
    pairs.push_back({prefix, component_of(file, prefix + 'i', names), component_of(file, prefix + 'j', names)});
    if (pairs.back().i == pairs.back().j) file.reject(prefix + 'j', "must differ from i");
  }
  for (const char* other : {"pair", "pairs"}) {
    require(!file.has_section(other) && !file.has_section("pair[1]"), "{}: begin each pair with [[pairs]]",
            file.origin());
  }
  std::vector<std::string_view> allowed(sections.begin(), sections.end());
  allowed.emplace_back("");
  file.allow_sections(allowed);
  return pairs;
}

std::vector<PairSection> read_distinct_pairs(const Document& file, const Document::Names& names,
                                             const std::vector<std::string_view>& keys) {
  std::vector<PairSection> pairs = read_pairs(file, names, keys);
  for (const PairSection& pair : pairs) {
    require(find_listed(pairs, pair.i, pair.j) == &pair, "{}: pairs lists {} and {} twice", file.origin(),
            names[pair.i], names[pair.j]);
    require(std::ranges::any_of(keys, [&](std::string_view key) { return file.has(pair.prefix + std::string(key)); }),
            "{}: the pair of {} and {} has none of {}", file.origin(), names[pair.i], names[pair.j],
            fmt::join(keys, ", "));
  }
  return pairs;
}

const PairSection* find_listed(const std::vector<PairSection>& pairs, std::size_t i, std::size_t j) {
  const auto found = std::ranges::find_if(
      pairs, [&](const PairSection& pair) { return std::minmax(pair.i, pair.j) == std::minmax(i, j); });
  return found == pairs.end() ? nullptr : &*found;
}

}  // namespace fenchel
