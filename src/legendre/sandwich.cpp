// The plan of an envelope. kernels/common/envelope_steps.hpp gives the idea.
#include "src/legendre/sandwich.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "src/core/require.hpp"
#include "src/legendre/passes.hpp"

namespace fenchel::legendre {
namespace {

// Measured with bench/legendre.
struct Tuning {
  static constexpr Index first_slopes = 65;
  static constexpr float gap_worth_quartering = 8;  // In tolerances. Halving an interval quarters its gap.
  static constexpr int most_turns = 200;            // Far more than it takes to split an interval down to rounding.
};

// Far from the origin, s x would swamp f. This shift is exact, and changes no envelope.
std::vector<double> near_origin(std::vector<double> x) {
  const double nearest = x.front() > 0 ? x.front() : x.back();
  if (x.back() - x.front() > std::abs(nearest) || (x.front() <= 0 && x.back() >= 0)) return x;
  for (double& point : x) point -= nearest;
  return x;
}

// The slopes to add between tangents `passed - 1` and `passed`.
std::vector<double> slopes_for(const std::vector<Tangent>& tangents, Index passed, Request request) {
  const double span = tangents.back().slope - tangents.front().slope;
  if (passed == 0) return {tangents.front().slope - span};
  if (passed == std::ssize(tangents)) return {tangents.back().slope + span};
  const double low = tangents[passed - 1].slope;
  const double high = tangents[passed].slope;
  const double chord = std::lerp(low, high, double{request.share});
  const double split = chord > low && chord < high ? chord : std::midpoint(low, high);
  std::vector<double> slopes{split};
  if (request.gap > Tuning::gap_worth_quartering)
    slopes = {split, std::midpoint(low, split), std::midpoint(split, high)};
  std::erase_if(slopes, [&](double slope) { return slope <= low || slope >= high; });
  return slopes;
}

// The axes take turns. A tie line along one of them is a kink that its own slopes approach only slowly, but that is
// exact for the others.
class Sandwich {
 public:
  Sandwich(const Workspace& workspace, const Coordinates& x, const double* f, bool some_outside, const Goal& goal,
           const Bounds& bounds)
      : workspace_(workspace.nested()),
        shape_(shape_of(x)),
        size_(size_of(shape_)),
        f_(f),
        some_outside_(some_outside),
        goal_(goal),
        bounds_(bounds),
        contact_corners_(corners_for(x.size() - 1)),
        axes_(x.size()) {
    for (const std::vector<double>& axis : x) x_.push_back(near_origin(axis));
    frame_ = workspace_.frame(x_);
  }

  EnvelopeReport close() {
    workspace_.run(size_, StartBounds{f_, 2 * contact_corners_, bounds_});
    int idle_turns = 0;
    for (int turn = 0; turn < Tuning::most_turns && idle_turns < rank() && report_.converged; ++turn) {
      const int axis = turn % rank();
      const std::vector<double> slopes = turn < rank() ? first_slopes(axis) : next_slopes(axis);
      idle_turns = slopes.empty() ? idle_turns + 1 : 0;
      if (!slopes.empty()) add_tangents(axis, slopes);
    }
    for (int axis = 0; axis < rank(); ++axis) finish(axis);
    report_.gap = largest_gap();
    report_.converged = report_.gap <= goal_.tolerance;
    return report_;
  }

 private:
  struct Axis {
    std::vector<Tangent> tangents;
    Fan fan{};
  };

  [[nodiscard]] int rank() const { return frame_.rank; }
  [[nodiscard]] Rows host_rows(int axis) const { return rows_along(shape_, axis, x_[axis].data()); }
  [[nodiscard]] Rows rows(int axis) const { return rows_along(shape_, axis, frame_.x[axis]); }

  [[nodiscard]] Coordinates coordinates_without(int axis) const {
    Coordinates others = x_;
    others.erase(others.begin() + axis);
    return others;
  }

  // The outermost two are a little steeper than any row's hull, so that their contacts are the ends of a box.
  std::vector<double> first_slopes(int axis) {
    axes_[axis].fan = {rows(axis), nullptr, 0, workspace_.take<std::int32_t>(size_)};
    Workspace inner = workspace_.nested();
    auto* ends = inner.take<HullEnds>(rows(axis).count());
    inner.run(HullRows<double>{.rows = host_rows(axis), .f = f_, .ends = ends});
    if (some_outside_ && axis == 0) exclude_outside(inner, ends);
    const Index count = std::min({Tuning::first_slopes, 2 * shape_[axis] + 1, goal_.most_slopes});
    std::vector<double> slopes = slopes_spanning(overall_ends(inner, ends, rows(axis).count()), count);
    const double margin = (slopes.back() - slopes.front()) / 1024 + 1e-9 * std::abs(slopes.back());
    slopes.front() -= margin;
    slopes.back() += margin;
    return slopes;
  }

  // No finite slope gives +inf, so the convex hull of the domain is found apart, from two envelopes over the rows.
  void exclude_outside(Workspace& inner, const HullEnds* ends) const {
    const Index count = rows(0).count();
    double* limits[] = {inner.take<double>(count), inner.take<double>(count)};
    inner.run(count, DomainEnds{ends, limits[0], limits[1]});
    const Goal goal{1e-6 * (x_[0].back() - x_[0].front()) / shape_[0], goal_.most_slopes, 0, false};
    for (double*& limit : limits) {
      const Bounds bounds = take_bounds(inner, count, 0);
      bound_envelope(inner, coordinates_without(0), limit, true, goal, bounds);
      limit = bounds.lower;
    }
    inner.run(size_, ExcludeOutside{rows(0), limits[0], limits[1], bounds_});
  }

  [[nodiscard]] double largest_gap() {
    Record* largest = workspace_.upload(std::vector<Record>(1));
    workspace_.run(size_, MeasureGap{bounds_, largest});
    return std::max(from_record(workspace_.download(largest, 1).front()), 0.0);
  }

  // The largest gaps are served first, while the budget lasts.
  std::vector<double> next_slopes(int axis) {
    const auto& [tangents, fan] = axes_[axis];
    Workspace inner = workspace_.nested();
    Record* on_backend = inner.upload(std::vector<Record>(fan.count + 1));
    inner.run(size_, RequestSlopes{fan, goal_.tolerance, bounds_, on_backend});
    const std::vector<Record> requests = inner.download(on_backend, fan.count + 1);
    std::vector<Index> intervals(fan.count + 1);
    std::iota(intervals.begin(), intervals.end(), 0);
    std::erase_if(intervals, [&](Index passed) { return requests[passed] == 0; });
    std::ranges::sort(intervals, [&](Index a, Index b) { return requests[a] > requests[b]; });
    std::vector<double> slopes;
    for (const Index passed : intervals) {
      std::ranges::copy(slopes_for(tangents, passed, Request::unpack(requests[passed])), std::back_inserter(slopes));
    }
    slopes.resize(std::min(std::ssize(slopes), goal_.most_slopes - fan.count));
    std::ranges::sort(slopes);
    slopes.erase(std::unique(slopes.begin(), slopes.end()), slopes.end());
    return slopes;
  }

  void add_tangents(int axis, const std::vector<double>& slopes) {
    auto& [tangents, fan] = axes_[axis];
    const Index count = fan.rows.count();
    auto* contacts = workspace_.take<Contact>(std::ssize(slopes) * count);
    auto* corners = bounds_.corners ? workspace_.take<Corner>(std::ssize(slopes) * count * contact_corners_) : nullptr;
    find_contacts(axis, slopes, contacts, corners);
    for (Index k = 0; k < std::ssize(slopes); ++k) {
      tangents.push_back(
          {slopes[k], contacts + k * count, corners ? corners + k * count * contact_corners_ : nullptr, true});
    }
    std::ranges::sort(tangents, {}, &Tangent::slope);
    fan.count = static_cast<int>(tangents.size());
    report_.slopes = std::max<Index>(report_.slopes, fan.count);
    tighten(axes_[axis], goal_.tolerance);
  }

  void tighten(Axis& axis, double tolerance) {
    axis.fan.tangents = workspace_.upload(axis.tangents);
    for (Tangent& tangent : axis.tangents) tangent.is_new = false;
    const Tighten step{axis.fan, contact_corners_, tolerance, bounds_};
    workspace_.run(step.stretches().size(), step);
  }

  void find_contacts(int axis, const std::vector<double>& slopes, Contact* contacts, Corner* corners) {
    Workspace inner = workspace_.nested();
    Shape shape = shape_;
    shape[axis] = std::ssize(slopes);
    const Index size = size_of(shape);
    auto* least = inner.take<double>(size);
    auto* maximiser = inner.take<std::int32_t>(size);
    inner.run(ConjugateRows<double>{host_rows(axis), f_, slopes.data(), shape[axis], true, least, maximiser});
    const Touching touching{rows(axis), rows_along(shape, axis, nullptr), f_, maximiser, contacts, corners};
    if (rank() > 2) return touch_slope_by_slope(inner, axis, shape, least, touching);
    const int other = 1 - axis;
    auto* edges = inner.take<Edge>(size);
    inner.run(HullRows<double>{.rows = rows_along(shape, other, x_[other].data()), .f = least, .edges = edges});
    inner.run(size, TouchByEdges{touching, frame_.x[other], least, edges});
  }

  // The gap of each H adds to ours, so it gets half of the tolerance. If it cannot meet that, nor can we.
  void touch_slope_by_slope(Workspace& inner, int axis, const Shape& shape, const double* least,
                            const Touching& touching) {
    const Index count = touching.rows.count();
    auto* face = inner.take<double>(count);
    const Bounds intercepts = take_bounds(inner, count, contact_corners_);
    const Coordinates others = coordinates_without(axis);
    const Goal goal{goal_.tolerance / 2, goal_.most_slopes, 0, false};
    Slice slice = slice_along(shape, other_axes(std::array{axis}, shape.size()));
    for (Index slope = 0; slope < shape[axis]; ++slope) {
      slice.first = slope * touching.dual.inner;
      inner.run(count, Copy{least, face, slice});
      const EnvelopeReport report = bound_envelope(inner, others, face, some_outside_, goal, intercepts);
      report_.converged = report_.converged && report.converged;
      report_.slopes = std::max(report_.slopes, report.slopes);
      inner.run(count, TouchByBounds{touching, slope, intercepts, contact_corners_});
    }
  }

  // A point that was settled early has not seen the later tangents. The lower bound is only convex once all have.
  void finish(int axis) {
    auto& [tangents, fan] = axes_[axis];
    if (tangents.empty()) return;
    if (goal_.best_upper_bound) {
      for (Tangent& tangent : tangents) tangent.is_new = true;
      tighten(axes_[axis], 0);
    }
    Workspace inner = workspace_.nested();
    std::vector<double> slopes;
    std::ranges::transform(tangents, std::back_inserter(slopes), &Tangent::slope);
    const Rows dual{fan.rows.outer, fan.count, fan.rows.inner, slopes.data()};
    auto* negated = inner.take<double>(dual.size());
    auto* highest = inner.take<double>(size_);
    inner.run(dual.size(), GatherIntercepts{fan, negated});
    inner.run(ConjugateRows<double>{dual, negated, x_[axis].data(), shape_[axis], false, highest});
    inner.run(size_, Accumulate{Accumulate::By::maximum, highest, bounds_.lower});
  }

  Workspace workspace_;
  Coordinates x_;
  Frame frame_;
  Shape shape_;
  Index size_;
  const double* f_;
  bool some_outside_;
  Goal goal_;
  Bounds bounds_;
  int contact_corners_;
  std::vector<Axis> axes_;
  EnvelopeReport report_;
};

double magnitude(const ValueRange& range) {
  return range.lowest <= range.highest ? std::max(std::abs(range.lowest), std::abs(range.highest)) : 0;
}

}  // namespace

Goal goal_for(const ValueRange& range, double share, Index most_slopes, double rounding, bool best_upper_bound) {
  const double spread = std::max(range.highest - range.lowest, 0.0);
  require(spread < infinity, "the range of the function overflows");
  const double least = 64 * DBL_EPSILON * (spread > 0 ? magnitude(range) : std::max(magnitude(range), 1.0));
  return {std::max(share * spread, least), most_slopes, rounding, best_upper_bound};
}

double dome_margin(const ValueRange& range, const Goal& goal, std::size_t axes) {
  return axes < 2 ? 0 : std::max(goal.rounding, 8 * DBL_EPSILON) * magnitude(range);
}

double share_of(const ValueRange& range, const EnvelopeReport& report) {
  if (range.lowest < range.highest) return report.gap / (range.highest - range.lowest);
  return report.converged ? 0 : infinity;
}

void check_goal(double share, Index most_slopes) {
  require(share > 0 && share < infinity, "the tolerance must be a positive number, not {}", share);
  require(most_slopes >= 2 && most_slopes <= 1 << 24, "the budget must be from 2 to {} slopes, not {}", 1 << 24,
          most_slopes);
}

Coordinates long_axes(const Coordinates& x) {
  Coordinates axes = x;
  std::erase_if(axes, [](const std::vector<double>& axis) { return axis.size() == 1; });
  if (axes.empty()) axes = {x.front()};
  return axes;
}

int corners_for(std::size_t axes) { return 1 << axes; }

Bounds take_bounds(Workspace& workspace, Index points, int corners) {
  auto* lower = workspace.take<double>(points);
  auto* upper = workspace.take<double>(points);
  return {lower, upper, corners > 0 ? workspace.take<Corner>(points * corners) : nullptr};
}

double bounding_bytes(Index points, std::size_t axes, bool with_corners) {
  const std::size_t for_corners = with_corners ? corners_for(axes) * sizeof(Corner) : 0;
  return static_cast<double>(points) * (3 * sizeof(double) + axes * sizeof(std::int32_t) + for_corners);
}

void bound_rows(const Workspace& workspace, const Rows& rows, const double* f, double rounding, const Bounds& bounds) {
  Workspace inner = workspace.nested();
  auto* edges = inner.take<Edge>(rows.size());
  inner.run(HullRows<double>{.rows = rows, .f = f, .edges = edges});
  Rows on_backend = rows;
  on_backend.x = inner.upload(std::vector<double>(rows.x, rows.x + rows.length));
  inner.run(rows.size(), BoundByEdges{on_backend, f, edges, 2 * rounding, bounds});
}

EnvelopeReport bound_envelope(const Workspace& workspace, const Coordinates& x, const double* f, bool some_outside,
                              const Goal& goal, const Bounds& bounds) {
  if (x.size() > 1) return Sandwich(workspace, x, f, some_outside, goal, bounds).close();
  bound_rows(workspace, rows_along(shape_of(x), 0, x[0].data()), f, goal.rounding, bounds);
  return {};
}

}  // namespace fenchel::legendre
