#include "src/catalogue/mixture/blends.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/catalogue/spelling.hpp"
#include "src/core/embedded.hpp"
#include "src/core/lazy.hpp"

namespace fenchel {
namespace embedded {
std::span<const EmbeddedFile> blend_data();
}

namespace {

constinit Lazy<Document> parsed_pairs;
constinit Lazy<Document> parsed_departures;
constinit Lazy<std::vector<PredefinedBlend>> parsed_blends;

Document parse_blend_data(const std::string& name) {
  const std::span<const EmbeddedFile> files = embedded::blend_data();
  return Document::from_toml(std::ranges::find(files, name, &EmbeddedFile::name)->text, name);
}

void find_departure(const std::string& name, BinaryPair& pair) {
  const Document& functions = departure_functions();
  for (const std::string& section : functions.listed_sections("function")) {
    const Document::Names served = functions.names(section + ".pairs");
    const auto found = std::ranges::find(served, name);
    if (found == served.end()) continue;
    pair.F = functions.numbers(section + ".F")[found - served.begin()];
    pair.departure = section;
  }
}

std::optional<BinaryPair> find_in_order(std::string_view first, std::string_view second) {
  const Document& pairs = parsed_pairs.get([] { return parse_blend_data("pairs.toml"); });
  const std::string name = fmt::format("{}&{}", first, second);
  for (const std::string& paper : pairs.listed_sections("paper")) {
    const Document::Numbers numbers = pairs.numbers(fmt::format("{}.{}", paper, name));
    if (numbers.empty()) continue;
    BinaryPair pair{numbers[0], numbers[1], numbers[2], numbers[3]};
    find_departure(name, pair);
    return pair;
  }
  return {};
}

}  // namespace

std::optional<BinaryPair> find_pair(std::string_view first, std::string_view second) {
  if (std::optional<BinaryPair> pair = find_in_order(first, second)) return pair;
  const std::optional<BinaryPair> pair = find_in_order(second, first);
  return pair ? std::optional(pair->reversed()) : std::nullopt;
}

const Document& departure_functions() {
  return parsed_departures.get([] { return parse_blend_data("departures.toml"); });
}

const std::vector<PredefinedBlend>& predefined_blends() {
  return parsed_blends.get([] {
    const Document file = parse_blend_data("predefined.toml");
    std::vector<PredefinedBlend> blends;
    for (const std::string& blend : file.listed_sections("blend")) {
      blends.push_back({file.text(blend + ".name"), file.names(blend + ".components"), file.numbers(blend + ".z")});
    }
    return blends;
  });
}

const PredefinedBlend* find_blend(std::string_view name) {
  const std::string wanted = plain_name(name);
  for (const PredefinedBlend& blend : predefined_blends()) {
    const std::string own = plain_name(blend.name);
    if (wanted == own || wanted == own + "mix") return &blend;
  }
  return nullptr;
}

}  // namespace fenchel
