#include "src/table/range_boundary.hpp"

#include <algorithm>
#include <limits>

#include "kernels/common/table/operations.hpp"
#include "src/core/dispatch.hpp"
#include "src/fluid/chebyshev.hpp"
#include "src/fluid/substance.hpp"

namespace fenchel {
namespace {

constexpr int samples_per_segment = 96;

/// A segment that is shorter than this share of its p or T is a corner, which rounding has opened.
constexpr double shortest_segment = 1e-10;

/// The p at which each limit of T boils and the T at which each limit of p does: +inf above the dome, 0 below it.
struct BoilingPoints {
  double p[2] = {infinity, infinity};
  double T[2] = {infinity, infinity};
};

BoilingPoints boiling_points(const FluidView& fluid, const Range& range, const Execution& execution) {
  if (fluid.saturation.pieces == 0) return {};
  const std::vector<StateRequest> limits{{Pair::T_Q, range.T.low, 1},
                                         {Pair::T_Q, range.T.high, 1},
                                         {Pair::p_Q, range.p.low, 1},
                                         {Pair::p_Q, range.p.high, 1}};
  const auto found = solve_columns(execution, unbounded(fluid, {0, infinity}), limits, {{Quantity::p}, {Quantity::T}});
  const auto at = [&](int output, int limit, double critical) {
    const double given = limits[limit].x;
    if (!std::isnan(found[output][limit]) && given < critical) return found[output][limit];
    return given > 0.999 * critical ? infinity : 0;
  };
  const CriticalPoint& critical = fluid.saturation.critical;
  const double highest_boils_at = at(1, 3, critical.p);
  if (highest_boils_at == 0) return {.T = {0, 0}};  // It is all vapour, even where it is colder than the dome.
  return {{at(0, 0, critical.T), at(0, 1, critical.T)}, {at(1, 2, critical.p), highest_boils_at}};
}

/// The lowest temperature that is covered at p.
double coldest_at(const CoveredRange& range, double p) {
  if (range.cut_by == nullptr) return range.T.low;
  return range.T.nearest(range.cut_by->deepest_solid * freezing_point(*range.cut_by, p, true));
}

/// The highest pressure that is covered at T.
double highest_at(const CoveredRange& range, double T) {
  return range.cut_by == nullptr ? range.p.high : highest_pressure(*range.cut_by, range.p, T);
}

/// The isotherms and isobars that bound the range, cut where they meet the saturation curve, and that curve itself.
std::vector<BoundarySegment> segments_of(const SaturationView& dome, const CoveredRange& range,
                                         const BoilingPoints& boiling, Pair pair) {
  const auto& [p_boiling, T_boiling] = boiling;
  std::vector<BoundarySegment> segments;
  const auto add = [&](BoundarySegment::Kind kind, Phase phase, double fixed, Interval span) {
    const bool vertical = (kind == BoundarySegment::Kind::isobar && first_of(pair) == Quantity::p) ||
                          (kind == BoundarySegment::Kind::isotherm && first_of(pair) == Quantity::T);
    if (!vertical && span.high > span.low * (1 + shortest_segment))
      segments.push_back({pair, kind, phase, fixed, span});
  };
  for (const int i : {0, 1}) {
    const double T = i == 0 ? range.T.low : range.T.high;
    add(BoundarySegment::Kind::isotherm, Phase::vapour, T, {range.p.low, std::min(p_boiling[i], highest_at(range, T))});
    add(BoundarySegment::Kind::isotherm, Phase::liquid, T, {range.p.nearest(p_boiling[i]), highest_at(range, T)});
    const double p = i == 0 ? range.p.low : range.p.high;
    add(BoundarySegment::Kind::isobar, Phase::liquid, p, {coldest_at(range, p), range.T.nearest(T_boiling[i])});
    add(BoundarySegment::Kind::isobar, Phase::vapour, p, {range.T.nearest(T_boiling[i]), range.T.high});
  }
  add(BoundarySegment::Kind::deepest_solid, Phase::liquid, 0,
      {highest_at(range, range.T.low), highest_at(range, range.T.high)});
  if (dome.pieces > 0) {
    const Interval T{std::max(range.T.low, T_boiling[0]), std::min({range.T.high, T_boiling[1], dome.critical.T})};
    for (const Phase phase : {Phase::liquid, Phase::vapour})
      add(BoundarySegment::Kind::saturation, phase, dome.critical.T, T);
  }
  return segments;
}

/// A line above the part of the coldest liquid isotherm that contracts on heating. p is convex in rho there, so the
/// chord will do. It goes on to any density: where the isotherm still contracts at the highest p, warmer states are
/// denser than its end.
DensityAnomaly anomaly_bound(std::span<const BoundaryPoint> isotherm) {
  const auto end = std::ranges::find(isotherm.begin(), isotherm.end() - 1, false, &BoundaryPoint::contracts);
  if (end == isotherm.begin()) return {};
  const BoundaryPoint& start = isotherm.front();
  return {start.x * (1 - x_resolution), infinity, start.y + 1e-6 * start.y_scale,
          (end->y - start.y) / (end->x - start.x)};
}

/// Widens the anomaly of T,s to the first sample of a segment past those that contract on heating.
void widen_to_contraction(std::span<const BoundaryPoint> segment, DensityAnomaly& anomaly) {
  const auto end = std::ranges::find(segment.begin(), segment.end() - 1, false, &BoundaryPoint::contracts);
  if (end == segment.begin()) return;
  anomaly = {0, std::max(end->x, anomaly.rho_low == 0 ? anomaly.rho_high : 0), std::numeric_limits<double>::max(), 0};
}

std::vector<BoundaryPoint> run_searches(const FluidView& fluid, const std::vector<BoundarySearch>& searches,
                                        const Execution& execution) {
  std::vector<BoundaryPoint> points(searches.size());
  if (!searches.empty()) FENCHEL_KERNEL(execution, find_boundary_points)(execution, fluid, searches, points);
  return points;
}

/// Where x turns back along a segment, near one of its samples.
struct Turn {
  BoundarySegment segment;
  BoundaryPoint* sample;
  Interval along;
  double direction;  ///< Positive at a maximum.
};

/// A stretch of a segment's samples along which x rises or falls. Neighbours share the sample at their turn.
struct Run {
  BoundarySegment segment;
  std::vector<const BoundaryPoint*> samples{};
  double direction = 0;

  [[nodiscard]] MonotoneSegment rising() const {
    MonotoneSegment part{segment, {}};
    for (const BoundaryPoint* sample : samples) part.points.push_back(*sample);
    if (direction < 0) std::ranges::reverse(part.points);
    return part;
  }
};

void cut_into_runs(const BoundarySegment& segment, std::span<BoundaryPoint> points, double R, std::vector<Run>& runs,
                   std::vector<Turn>& turns) {
  Run run{segment};
  const auto close = [&] {
    if (run.direction != 0) runs.push_back(run);
    run = {segment};
  };
  BoundaryPoint* last = nullptr;
  for (BoundaryPoint& point : points) {
    if (std::isnan(point.x)) {
      close();
      continue;
    }
    const double rise = run.samples.empty() ? 0 : point.x - last->x;
    if (!run.samples.empty() && std::abs(rise) <= 10 * x_resolution * x_scale(segment.pair, R, point.x)) {
      if (point.along == 1 && run.samples.size() > 1) run.samples.back() = &point;
      continue;
    }
    if (rise * run.direction < 0) {
      turns.push_back({segment, last, {run.samples[run.samples.size() - 2]->along, point.along}, run.direction});
      close();
      run.samples.push_back(last);
    }
    run.samples.push_back(last = &point);
    run.direction = rise;
  }
  close();
}

/// Moves the sample of each turn to the turn itself. Each round narrows the intervals sixteenfold. x is flat at its
/// extreme, so five rounds reach its rounding.
void sharpen(std::vector<Turn>& turns, const FluidView& fluid, const Execution& execution) {
  constexpr int samples = 32;
  for (int round = 0; round < 5; ++round) {
    std::vector<BoundarySearch> searches;
    for (const Turn& turn : turns) {
      for (int i = 0; i < samples; ++i) {
        const double along = std::lerp(turn.along.low, turn.along.high, (i + 0.5) / samples);
        searches.push_back({turn.segment, {along, along}});
      }
    }
    const std::vector<BoundaryPoint> points = run_searches(fluid, searches, execution);
    for (std::size_t k = 0; k < turns.size(); ++k) {
      Turn& turn = turns[k];
      *turn.sample = std::ranges::max(std::span(points).subspan(k * samples, samples), {},
                                      [&](const BoundaryPoint& point) { return turn.direction * point.x; });
      const double spacing = (turn.along.high - turn.along.low) / samples;
      turn.along = {turn.along.nearest(turn.sample->along - spacing), turn.along.nearest(turn.sample->along + spacing)};
    }
  }
}

}  // namespace

std::vector<RangeBoundary> trace_boundaries(const FluidView& fluid, const CoveredRange& range,
                                            std::span<const Pair> pairs, const Execution& execution) {
  const BoilingPoints boiling = boiling_points(fluid, range, execution);
  // Samples crowd towards the ends of a segment, where a turn could otherwise hide.
  const std::vector<double> places = chebyshev::extrema(samples_per_segment);
  std::vector<BoundarySearch> searches;
  for (const Pair pair : pairs) {
    for (const BoundarySegment& segment : segments_of(fluid.saturation, range, boiling, pair)) {
      for (const double t : places) searches.push_back({segment, {(t + 1) / 2, (t + 1) / 2}});
    }
  }
  std::vector<BoundaryPoint> points = run_searches(fluid, searches, execution);

  std::vector<RangeBoundary> boundaries(pairs.size());
  const auto boundary_of = [&](const BoundarySegment& segment) -> RangeBoundary& {
    return boundaries[std::ranges::find(pairs, segment.pair) - pairs.begin()];
  };
  std::vector<Run> runs;
  std::vector<Turn> turns;
  for (std::size_t first = 0; first < points.size(); first += samples_per_segment) {
    const BoundarySegment& segment = searches[first].segment;
    const auto own = std::span(points).subspan(first, samples_per_segment);
    const bool coldest = segment.kind == BoundarySegment::Kind::isotherm && segment.fixed == range.T.low;
    if (segment.pair == Pair::rho_p && coldest && segment.phase == Phase::liquid)
      boundary_of(segment).anomaly = anomaly_bound(own);
    if (segment.pair == Pair::T_s) widen_to_contraction(own, boundary_of(segment).anomaly);
    cut_into_runs(segment, own, fluid.equation.R, runs, turns);
  }
  sharpen(turns, fluid, execution);
  for (const Run& run : runs) boundary_of(run.segment).monotone_parts.push_back(run.rising());
  return boundaries;
}

void find_crossings(const FluidView& fluid, std::span<Crossing> crossings, const Execution& execution) {
  std::vector<BoundarySearch> searches;
  std::vector<Crossing*> searched;
  for (Crossing& crossing : crossings) {
    const auto& [segment, points] = *crossing.part;
    const auto above =
        std::ranges::lower_bound(points.begin() + 1, points.end() - 1, crossing.x, {}, &BoundaryPoint::x);
    const auto below = above - 1;
    const double residual[] = {overshoot(segment.pair, fluid.equation.R, below->x, crossing.x),
                               overshoot(segment.pair, fluid.equation.R, above->x, crossing.x)};
    crossing.point = residual[0] >= -x_resolution ? *below : *above;
    if (residual[0] < -x_resolution && residual[1] > x_resolution) {
      searches.push_back({segment, {below->along, above->along}, {residual[0], residual[1]}, crossing.x});
      searched.push_back(&crossing);
    }
  }
  const std::vector<BoundaryPoint> points = run_searches(fluid, searches, execution);
  for (std::size_t i = 0; i < points.size(); ++i) searched[i]->point = points[i];
}

}  // namespace fenchel
