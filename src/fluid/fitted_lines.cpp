#include "src/fluid/fitted_lines.hpp"

#include <algorithm>
#include <numeric>

#include "fenchel/pointwise/saturation.hpp"
#include "src/fluid/chebyshev.hpp"

namespace fenchel {
namespace {

/// A published line between two temperatures, and the polynomial through it. A freezing line is inverted by taking its
/// pressures as the points.
struct Arc {
  const PhaseLine* line;
  double first, last;
  FittedLine::Piece piece{};
  double error = 0;

  Arc(const PhaseLine& published, double first_T, double last_T) : line(&published), first(first_T), last(last_T) {
    const bool inverted = line->role == LineRole::melting || line->role == LineRole::sublimation;
    std::vector<double> x;
    std::vector<double> y;
    for (const double t : chebyshev::extrema(FittedLine::terms)) {
      (inverted ? y : x).push_back(std::lerp(first, last, (t + 1) / 2));
      (inverted ? x : y).push_back(line->at((inverted ? y : x).back()));
    }
    piece.from = x.front();
    piece.to = x.back();
    for (double& point : x) point = ((point - piece.from) + (point - piece.to)) / (piece.to - piece.from);
    const std::vector<double> coefficients = chebyshev::interpolate(x, y);
    std::ranges::copy(coefficients, piece.coefficients);
    // A surface tension falls to zero, and is held to a share of a usual one there.
    constexpr double least_scale = 1e-6;
    error = chebyshev::tail(coefficients) / std::max({std::abs(y.front()), std::abs(y.back()), least_scale});
    if (std::isnan(error)) error = infinity;
  }
};

/// Halves the worst arc while there is room. Lines that end in a root of T - Tc use all of it.
FittedLine fit_line(std::vector<Arc> arcs) {
  constexpr double tolerance = 1e-9;
  while (!arcs.empty() && arcs.size() < FittedLine::most_pieces) {
    const auto worst = std::ranges::max_element(arcs, {}, &Arc::error);
    if (worst->error <= tolerance) break;
    const double middle = (worst->first + worst->last) / 2;
    const Arc upper(*worst->line, middle, worst->last);
    *worst = {*worst->line, worst->first, middle};
    arcs.insert(worst + 1, upper);
  }
  FittedLine line{.count = static_cast<int>(arcs.size())};
  std::ranges::transform(arcs, line.pieces, &Arc::piece);
  return line;
}

/// Some fits fall through zero short of their critical temperature: sulphur dioxide's by 13 K.
double end_of_tension(const PhaseLine& line) {
  Interval T{line.last / 2, line.last};
  for (int halving = 0; halving < 52; ++halving) {
    const double middle = std::midpoint(T.low, T.high);
    (line.at(middle) > 0 ? T.low : T.high) = middle;
  }
  return T.high;
}

}  // namespace

FittedLines fit_lines(const FluidDefinition& fluid, const SaturationView& saturation) {
  constexpr double coldest = 0.7;  // Of the triple point: below any state that is answered.
  std::vector<Arc> freezing;
  FittedLines lines{
      .coldest_liquid = fluid.reach.liquid, .coldest_vapour = fluid.reach.vapour, .deepest_solid = fluid.deepest_solid};
  for (const PhaseLine& line : fluid.lines) {
    if (line.role == LineRole::surface_tension) lines.surface_tension = fit_line({{line, 0, end_of_tension(line)}});
    if (line.role == LineRole::bubble) lines.bubble = fit_line({{line, coldest * line.first, line.last}});
    if (line.role == LineRole::dew) lines.dew = fit_line({{line, coldest * line.first, line.last}});
    if (line.role == LineRole::sublimation)
      freezing.emplace_back(line, std::max(line.first, coldest * line.last), line.last);
    if (line.role == LineRole::melting) freezing.emplace_back(line, line.first, line.last);
  }
  lines.freezing = fit_line(freezing);

  // Helium's melting line never meets its vapour, hydrogen's is a fit to high pressures, and deuterium's starts in the
  // gas.
  const auto melting = std::ranges::find(fluid.lines, LineRole::melting, &PhaseLine::role);
  if (melting == fluid.lines.end()) return lines;
  const double boiling = coexistence_at(saturation, melting->first).curve[Curve::p];
  if (Interval{0.9 * boiling, saturation.critical.p}.contains(melting->at(melting->first))) {
    lines.triple_T = melting->first;
    lines.triple_p = melting->at(melting->first);
  }
  return lines;
}

}  // namespace fenchel
