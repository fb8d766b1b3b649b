// Vertical lines through every corner and turn of the outline leave columns that the same arcs cross from side to
// side. Those arcs, in order, are the lower and upper edges of the column's bands.
#include <algorithm>
#include <numeric>
#include <utility>

#include "src/fluid/chebyshev.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

/// Every other sample is fitted, and the rest check the fit.
constexpr int edge_samples = 2 * Edge::terms - 1;

struct Strip {
  Interval x;
  std::vector<const Arc*> arcs;
  std::vector<Band> bands{};
  bool regular = true;
};

struct FittedEdge {
  Edge edge;
  BorderPoint middle;
  const Arc* arc;
  double error;  ///< Scaled; NaN if some sample has no state.
};

class ColumnPlanner {
 public:
  ColumnPlanner(const Outline& outline, const FluidView& fluid, const Sheet& sheet)
      : outline_(outline),
        rho_scale_(fluid.rho_scale),
        logarithmic_(first_of(sheet.pair) != Quantity::s),
        // Edges decide only which points need a closer look, so they need not follow a very tight tolerance.
        tolerance_(std::clamp(sheet.tolerance / 10, 1e-7, 1e-5)),
        narrowest_(1e-5 * std::sqrt(std::max(sheet.tolerance, 1e-6) / 1e-6)) {}

  [[nodiscard]] std::vector<Strip> plan(Interval x) const {
    std::vector<Strip> done;
    std::vector<Strip> open = first_strips(x);
    while (!open.empty()) {
      const std::vector<Crossing> crossings = sample(open);
      std::span<const Crossing> next = crossings;
      for (Strip& strip : std::exchange(open, {})) {
        strip.regular = fit(strip, next.first(strip.arcs.size() * edge_samples));
        next = next.subspan(strip.arcs.size() * edge_samples);
        if (strip.regular || width(strip.x) < narrowest_ || strip.arcs.size() % 2 != 0) {
          done.push_back(std::move(strip));
        } else {
          divide(strip, 2, open);
        }
      }
    }
    std::ranges::sort(done, {}, [](const Strip& strip) { return strip.x.low; });
    return done;
  }

 private:
  [[nodiscard]] double width(Interval x) const {
    return logarithmic_ ? std::log(x.high / x.low) : (x.high - x.low) / (2 * outline_.x_scale(x.low));
  }

  void divide(const Strip& strip, int parts, std::vector<Strip>& into) const {
    const auto [low, high] = strip.x;
    double from = low;
    for (int part = 1; part <= parts; ++part) {
      const double share = static_cast<double>(part) / parts;
      const double to = part == parts  ? high
                        : logarithmic_ ? low * std::pow(high / low, share)
                                       : std::lerp(low, high, share);
      into.push_back({{std::exchange(from, to), to}, strip.arcs});
    }
  }

  [[nodiscard]] std::vector<Strip> first_strips(Interval x) const {
    std::vector<double> ends;
    for (const Arc& arc : outline_.arcs()) ends.insert(ends.end(), {x.nearest(arc.x().low), x.nearest(arc.x().high)});
    std::ranges::sort(ends);
    // Legs that share a corner reach it by different solves.
    const auto same = [&](double a, double b) { return width({a, b}) < 1e-10; };
    ends.erase(std::unique(ends.begin(), ends.end(), same), ends.end());

    // About as wide as an edge can follow a logarithm.
    const double widest = 5.2 * std::pow(tolerance_, 1.0 / Edge::terms);
    std::vector<Strip> strips;
    for (std::size_t i = 1; i < ends.size(); ++i) {
      Strip between{{ends[i - 1], ends[i]}, {}};
      for (const Arc& arc : outline_.arcs()) {
        if (arc.x().contains(std::midpoint(ends[i - 1], ends[i]))) between.arcs.push_back(&arc);
      }
      divide(between, between.arcs.empty() ? 1 : static_cast<int>(std::ceil(width(between.x) / widest)), strips);
    }
    return strips;
  }

  [[nodiscard]] std::vector<Crossing> sample(const std::vector<Strip>& strips) const {
    std::vector<Crossing> crossings;
    for (const Strip& strip : strips) {
      for (const Arc* arc : strip.arcs) {
        for (const double t : points_) crossings.push_back({arc, std::lerp(strip.x.low, strip.x.high, (t + 1) / 2)});
      }
    }
    outline_.trace(crossings);
    return crossings;
  }

  [[nodiscard]] FittedEdge fit_edge(std::span<const Crossing> samples) const {
    std::vector<double> t;
    std::vector<double> y;
    for (int i = 0; i < edge_samples; i += 2) {
      t.push_back(points_[i]);
      y.push_back(samples[i].point.y);
    }
    FittedEdge fitted{{}, samples[edge_samples / 2].point, samples[0].arc, 0};
    std::ranges::copy(chebyshev::interpolate(t, y), fitted.edge.coefficients);
    for (int i = 1; i < edge_samples; i += 2) {
      const BorderPoint& point = samples[i].point;
      const double miss = std::abs(edge_at(fitted.edge, (points_[i] + 1) / 2) - point.y);
      fitted.edge.guard = std::max(fitted.edge.guard, 2 * miss + 1e-8 * point.y_scale);
      fitted.error = std::isnan(miss + fitted.error) ? not_a_number : std::max(fitted.error, miss / point.y_scale);
    }
    return fitted;
  }

  /// Gives the strip its bands, unless some edge misses the tolerance.
  bool fit(Strip& strip, std::span<const Crossing> crossings) const {
    std::vector<FittedEdge> edges;
    for (; !crossings.empty(); crossings = crossings.subspan(edge_samples))
      edges.push_back(fit_edge(crossings.first(edge_samples)));
    const auto good = [&](const FittedEdge& edge) { return edge.error <= tolerance_; };
    if (edges.size() % 2 != 0 || !std::ranges::all_of(edges, good)) return false;

    std::ranges::sort(edges, {}, [](const FittedEdge& edge) { return edge.middle.order; });
    const auto saturated = [](const FittedEdge& edge) { return edge.arc->leg.kind == Leg::Kind::saturation; };
    for (std::size_t i = 0; i < edges.size(); i += 2) {
      const FittedEdge& lower = edges[i];
      const FittedEdge& upper = edges[i + 1];
      if (upper.middle.y <= lower.middle.y) continue;  // The cold side of a fold.
      const Phase phase = lower.middle.rho > rho_scale_ ? Phase::liquid : Phase::vapour;
      strip.bands.push_back({lower.edge, upper.edge, 0, phase, saturated(lower), saturated(upper)});
    }
    return true;
  }

  const Outline& outline_;
  double rho_scale_;
  bool logarithmic_;
  double tolerance_;
  double narrowest_;
  std::vector<double> points_ = chebyshev::extrema(edge_samples);
};

}  // namespace

void plan_columns(const Outline& outline, const FluidView& fluid, Interval x, Sheet& sheet) {
  const std::vector<Strip> strips = ColumnPlanner(outline, fluid, sheet).plan(x);
  for (const Strip& strip : strips) {
    sheet.breaks.push_back(strip.x.low);
    sheet.columns.push_back({1 / (strip.x.high - strip.x.low), static_cast<std::int32_t>(sheet.bands.size()),
                             strip.regular ? static_cast<std::int32_t>(strip.bands.size()) : -1});
    sheet.bands.insert(sheet.bands.end(), strip.bands.begin(), strip.bands.end());
  }
  if (!strips.empty()) sheet.breaks.push_back(strips.back().x.high);
  sheet.fold = outline.fold();
}

}  // namespace fenchel
