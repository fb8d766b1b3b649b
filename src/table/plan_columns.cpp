// Vertical lines through every corner and turn of the boundary leave columns that the same monotone parts cross from
// side to side. Those monotone parts, in order, are the lower and upper edges of the column's bands.
#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

#include "src/fluid/chebyshev.hpp"
#include "src/fluid/halving.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

/// Every other sample is fitted, and the rest check the fit.
constexpr int edge_samples = 2 * Edge::terms - 1;

/// Segments that share a corner reach it by different solves, which differ by less than this in width().
constexpr double same_corner = 1e-10;

/// An edge's guard is twice its largest error at the checks, and at least this share of the scale of y.
constexpr double least_guard = 1e-8;

class ColumnPlanner;

struct ColumnDraft {
  ColumnPlanner* planner;
  Interval x;
  std::vector<const MonotoneSegment*> monotone_parts;
  std::vector<Band> bands{};
  bool regular = true;
};

struct FittedEdge {
  Edge edge;
  BoundaryPoint middle;
  const MonotoneSegment* part;
  double error;  ///< Scaled; NaN if some sample has no state.
};

/// The columns of one pair.
class ColumnPlanner {
 public:
  ColumnPlanner(const RangeBoundary& boundary, const FluidView& fluid, const PairTable& pair_table)
      : boundary_(boundary),
        pair_(pair_table.pair),
        R_(fluid.equation.R),
        rho_scale_(fluid.rho_scale),
        logarithmic_(first_of(pair_table.pair) != Quantity::s),
        // Edges decide only which points need a closer look, so they need not follow a very tight tolerance.
        tolerance_(std::clamp(pair_table.tolerance / 10, 1e-7, 1e-5)),
        // Beside a singular point no width will do, and a column this narrow is left to the exact solver.
        narrowest_(1e-5 * std::sqrt(std::max(pair_table.tolerance, 1e-6) / 1e-6)) {}

  /// Adds the columns between the corners and turns that lie within `x`.
  void add_first_drafts(Interval x, std::vector<ColumnDraft>& drafts) {
    std::vector<double> ends;
    for (const MonotoneSegment& part : boundary_.monotone_parts)
      ends.insert(ends.end(), {x.nearest(part.x().low), x.nearest(part.x().high)});
    if (!ends.empty() && is_folded(std::ranges::min(ends))) ends.push_back(boundary_.anomaly.rho_high);
    std::ranges::sort(ends);
    const auto same = [&](double a, double b) { return width({a, b}) < same_corner; };
    ends.erase(std::unique(ends.begin(), ends.end(), same), ends.end());

    // About as wide as an edge can follow a logarithm.
    const double widest = 5.2 * std::pow(tolerance_, 1.0 / Edge::terms);
    for (std::size_t i = 1; i < ends.size(); ++i) {
      ColumnDraft between{this, {ends[i - 1], ends[i]}, {}};
      for (const MonotoneSegment& part : boundary_.monotone_parts) {
        if (part.x().contains(std::midpoint(ends[i - 1], ends[i]))) between.monotone_parts.push_back(&part);
      }
      divide(between, between.monotone_parts.empty() ? 1 : static_cast<int>(std::ceil(width(between.x) / widest)),
             drafts);
    }
  }

  [[nodiscard]] std::vector<ColumnDraft> halves(const ColumnDraft& draft) const {
    std::vector<ColumnDraft> both;
    if (can_halve(draft)) divide(draft, 2, both);
    return both;
  }

  void add_crossings(const ColumnDraft& draft, std::vector<Crossing>& crossings) const {
    for (const MonotoneSegment* part : draft.monotone_parts) {
      for (const double t : points_) crossings.push_back({part, std::lerp(draft.x.low, draft.x.high, (t + 1) / 2)});
    }
  }

  /// Keeps the column, unless it is to be halved. Its crossings are the first of those given.
  bool settle(ColumnDraft draft, std::span<const Crossing> crossings) {
    draft.regular = !is_folded(draft.x.low) && fit(draft, crossings.first(draft.monotone_parts.size() * edge_samples));
    if (!draft.regular && can_halve(draft)) return false;
    done_.push_back(std::move(draft));
    return true;
  }

  void write(PairTable& pair_table) {
    std::ranges::sort(done_, {}, [](const ColumnDraft& draft) { return draft.x.low; });
    for (const ColumnDraft& draft : done_) {
      pair_table.breaks.push_back(draft.x.low);
      pair_table.columns.push_back({1 / (draft.x.high - draft.x.low),
                                    static_cast<std::int32_t>(pair_table.bands.size()),
                                    draft.regular ? static_cast<std::int32_t>(draft.bands.size()) : -1});
      pair_table.bands.insert(pair_table.bands.end(), draft.bands.begin(), draft.bands.end());
    }
    if (!done_.empty()) pair_table.breaks.push_back(done_.back().x.high);
    pair_table.anomaly = boundary_.anomaly;
  }

 private:
  [[nodiscard]] double width(Interval x) const {
    return logarithmic_ ? std::log(x.high / x.low) : (x.high - x.low) / (2 * x_scale(pair_, R_, x.low));
  }

  /// Whether T,s fits several states just above that T. Such a column is left to the exact solver.
  [[nodiscard]] bool is_folded(double x) const {
    return pair_ == Pair::T_s && boundary_.anomaly.holds(x * (1 + 10 * same_corner), 0);
  }

  [[nodiscard]] bool can_halve(const ColumnDraft& draft) const {
    return !is_folded(draft.x.low) && width(draft.x) >= narrowest_ && draft.monotone_parts.size() % 2 == 0;
  }

  void divide(const ColumnDraft& draft, int parts, std::vector<ColumnDraft>& into) const {
    const auto [low, high] = draft.x;
    double from = low;
    for (int part = 1; part <= parts; ++part) {
      const double share = static_cast<double>(part) / parts;
      const double to = part == parts  ? high
                        : logarithmic_ ? low * std::pow(high / low, share)
                                       : std::lerp(low, high, share);
      into.push_back({draft.planner, {std::exchange(from, to), to}, draft.monotone_parts});
    }
  }

  [[nodiscard]] FittedEdge fit_edge(std::span<const Crossing> samples) const {
    std::vector<double> t;
    std::vector<double> y;
    for (int i = 0; i < edge_samples; i += 2) {
      t.push_back(points_[i]);
      y.push_back(samples[i].point.y);
    }
    FittedEdge fitted{{}, samples[edge_samples / 2].point, samples[0].part, 0};
    std::ranges::copy(chebyshev::interpolate(t, y), fitted.edge.coefficients);
    for (int i = 1; i < edge_samples; i += 2) {
      const BoundaryPoint& point = samples[i].point;
      const double error = std::abs(edge_at(fitted.edge, (points_[i] + 1) / 2) - point.y);
      fitted.edge.guard = std::max(fitted.edge.guard, 2 * error + least_guard * point.y_scale);
      fitted.error = std::isnan(error + fitted.error) ? not_a_number : std::max(fitted.error, error / point.y_scale);
    }
    return fitted;
  }

  /// Gives the column its bands, unless some edge misses the tolerance.
  bool fit(ColumnDraft& draft, std::span<const Crossing> crossings) const {
    std::vector<FittedEdge> edges;
    for (; !crossings.empty(); crossings = crossings.subspan(edge_samples))
      edges.push_back(fit_edge(crossings.first(edge_samples)));
    const auto good = [&](const FittedEdge& edge) { return edge.error <= tolerance_; };
    if (edges.size() % 2 != 0 || !std::ranges::all_of(edges, good)) return false;

    std::ranges::sort(edges, {}, [](const FittedEdge& edge) { return edge.middle.order; });
    const auto saturated = [](const FittedEdge& edge) {
      return edge.part->segment.kind == BoundarySegment::Kind::saturation;
    };
    for (std::size_t i = 0; i < edges.size(); i += 2) {
      const FittedEdge& lower = edges[i];
      const FittedEdge& upper = edges[i + 1];
      if (upper.middle.y <= lower.middle.y) continue;  // The cold side of a density maximum.
      const Phase phase = lower.middle.rho > rho_scale_ ? Phase::liquid : Phase::vapour;
      draft.bands.push_back({lower.edge, upper.edge, 0, phase, saturated(lower), saturated(upper)});
    }
    return true;
  }

  const RangeBoundary& boundary_;
  Pair pair_;
  double R_;
  double rho_scale_;
  bool logarithmic_;
  double tolerance_;
  double narrowest_;
  std::vector<double> points_ = chebyshev::extrema(edge_samples);
  std::vector<ColumnDraft> done_;
};

}  // namespace

void plan_columns(const FluidView& fluid, const CoveredRange& range, const Execution& execution,
                  std::span<PairTable> pair_tables) {
  std::vector<Pair> pairs(pair_tables.size());
  std::ranges::transform(pair_tables, pairs.begin(), &PairTable::pair);
  const std::vector<RangeBoundary> boundaries = trace_boundaries(fluid, range, pairs, execution);
  std::deque<ColumnPlanner> planners;
  std::vector<ColumnDraft> first;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    planners.emplace_back(boundaries[k], fluid, pair_tables[k])
        .add_first_drafts(first_of(pairs[k]) == Quantity::rho ? range.rho : Interval{}, first);
  }

  std::vector<Crossing> crossings;
  std::vector<std::size_t> starts;
  const auto halves = [](const ColumnDraft& draft) { return draft.planner->halves(draft); };
  const auto sample = [&](const std::vector<ColumnDraft>& drafts) {
    crossings.clear();
    starts.clear();
    for (const ColumnDraft& draft : drafts) {
      starts.push_back(crossings.size());
      draft.planner->add_crossings(draft, crossings);
    }
    find_crossings(fluid, crossings, execution);
  };
  const auto settle = [&](std::size_t i, const ColumnDraft& draft) {
    return draft.planner->settle(draft, std::span(crossings).subspan(starts[i]));
  };
  halve_until_settled(first, execution, halves, sample, settle);
  for (std::size_t k = 0; k < pairs.size(); ++k) planners[k].write(pair_tables[k]);
}

}  // namespace fenchel
