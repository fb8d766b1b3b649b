#include "src/catalogue/fluid/lines.hpp"

#include <algorithm>

#include "fenchel/layout/fitted_lines.hpp"
#include "fenchel/messages.hpp"
#include "src/catalogue/spelling.hpp"

namespace fenchel {
namespace {

/// The forms of a pressure, in the order of LineForm.
constexpr std::string_view pressure_forms[] = {"simon", "power", "excess", "wagner", "exponential"};

/// A state is placed against a freezing line by its pressure, which must therefore give one temperature.
bool pressure_rises(const PhaseLine& line) {
  constexpr int samples = 16;
  const auto at = [&](int k) { return line.at(std::lerp(line.first, line.last, double(k) / samples)); };
  for (int k = 0; k < samples; ++k) {
    if (!(at(k) < at(k + 1) && std::isfinite(at(k + 1)))) return false;
  }
  return true;
}

PhaseLine read_line(const Document& document, const std::string& section, LineRole role) {
  const auto key = [&](const char* leaf) { return section + '.' + leaf; };
  static_cast<void>(document.text(key("source"), ""));
  PhaseLine line{.role = role};
  if (role == LineRole::surface_tension) {
    document.allow_keys(section, {"source", "T", "terms"});
  } else {
    document.allow_keys(section, {"source", "form", "span", "T", "p", "terms"});
    const std::string name = document.text(key("form"));
    const auto* found = std::ranges::find(pressure_forms, name);
    if (found == std::end(pressure_forms))
      document.reject(key("form"), "is not a known form" + hint(name, pressure_forms));
    line.form = static_cast<LineForm>(static_cast<int>(LineForm::simon) + (found - pressure_forms));
    line.p_0 = document.number(key("p"), {}, {}, "Pa");
    const Document::Numbers span = document.numbers(key("span"));
    if (span.size() != 2 || span[0] == span[1] || std::ranges::min(span) <= 0 ||
        (role != LineRole::melting && span[1] < span[0])) {
      document.reject(key("span"), "must be the line's first and last temperature, in K");
    }
    line.first = span[0];
    line.last = span[1];
  }
  line.terms = document.rows(key("terms"), "a, t");
  if (line.terms.empty()) document.reject(key("terms"), "must be a list of rows [a, t]");
  line.T_0 = document.number(key("T"), {0, infinity}, {}, "K");
  if (role == LineRole::surface_tension) line.last = line.T_0;
  if ((role == LineRole::melting || role == LineRole::sublimation) && !pressure_rises(line))
    document.reject(key("terms"), "must give a pressure that rises all along the span");
  return line;
}

}  // namespace

std::vector<PhaseLine> read_lines(const Document& document) {
  require(document.has_section("bubble") == document.has_section("dew"), "{}: a blend needs both [bubble] and [dew]",
          document.origin());
  std::vector<PhaseLine> lines;
  const auto add = [&](const std::string& section, LineRole role) {
    if (document.has_section(section)) lines.push_back(read_line(document, section, role));
  };
  add("surface_tension", LineRole::surface_tension);
  add("sublimation", LineRole::sublimation);
  const std::vector<std::string> pieces = document.listed_sections("melting");
  require(pieces.size() < FittedLine::most_pieces / 2, "{}: a melting line may have {} pieces at most",
          document.origin(), FittedLine::most_pieces / 2 - 1);
  for (const std::string& piece : pieces) lines.push_back(read_line(document, piece, LineRole::melting));
  add("bubble", LineRole::bubble);
  add("dew", LineRole::dew);
  return lines;
}

ColdReach cold_reach(const FluidDefinition& fluid) {
  constexpr double vapour_share = 0.8;
  const auto is_reached = [&](double triple) { return fluid.has_dome && fluid.range.T.low <= triple * (1 + 1e-6); };
  ColdReach reach;
  for (const PhaseLine& line : fluid.lines) {
    if (line.role == LineRole::sublimation && is_reached(line.last))
      reach.vapour = std::max(vapour_share * line.last, line.first);
    if (line.role == LineRole::melting && line.last < line.first && is_reached(line.first)) {
      reach.tie_line = line.first - supercooling;
      reach.liquid = line.last - supercooling;
    }
  }
  return reach;
}

}  // namespace fenchel
