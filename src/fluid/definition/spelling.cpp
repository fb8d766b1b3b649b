#include "src/fluid/definition/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <vector>

namespace fenchel {
namespace {

/// The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& best = cost[i][j];
      best = std::max(i, j);
      if (i == 0 || j == 0) continue;
      best = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) best = std::min(best, cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

}  // namespace

std::string plain_name(std::string_view name) {
  std::string plain;
  for (const unsigned char letter : name) {
    if (std::isalnum(letter) != 0) plain += static_cast<char>(std::tolower(letter));
  }
  return plain;
}

std::string did_you_mean(std::string_view name, std::span<const std::string_view> known) {
  const std::string plain = plain_name(name);
  std::size_t least = (plain.size() + 1) / 3 + 1;
  std::string suggestion;
  for (const std::string_view candidate : known) {
    const std::size_t distance = edit_distance(plain, plain_name(candidate));
    if (distance >= least) continue;
    least = distance;
    suggestion = "; did you mean '" + std::string(candidate) + "'?";
  }
  return suggestion;
}

std::string hint(std::string_view name, std::span<const std::string_view> known) {
  const std::string suggestion = did_you_mean(name, known);
  return suggestion.empty() ? fmt::format("; the choices are {}", fmt::join(known, ", ")) : suggestion;
}

}  // namespace fenchel
