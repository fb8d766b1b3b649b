#include "src/export/isochores.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/messages.hpp"

namespace fenchel::exports {
namespace {

using enum Quantity;

/// The nodes on either side of the saturation curve are this share of T away from it.
constexpr double curve_gap = 1e-7;

/// Where the dome begins or ends, there is an isochore on either side, this share of the density away.
constexpr double corner_gap = 1e-4;

/// Corners whose densities differ by less than this share get one isochore, so that no triangle is a sliver.
constexpr double same_density = 1e-7;

/// Bisection leaves 2^-48, or 4e-15, of the range of T, which is near the rounding of T itself.
constexpr int bisections = 48;

/// On each isochore, the temperature from which a condition on the states holds, between those given.
template <class Condition>
Column first_where(const Task& task, const Column& densities, Column low, Column high, Condition holds) {
  const auto narrow = [&](const Column& trial) {
    const States states = task.states(Pair::rho_T, densities, trial, {{e}});
    for (Index i = 0; i < states.size(); ++i) (holds(states, i) ? high : low)[i] = trial[i];
  };
  narrow(Column(low));
  narrow(Column(high));
  for (int halvings = 0; halvings < bisections; ++halvings) {
    Column middle(low.size());
    std::ranges::transform(low, high, middle.begin(), [](double a, double b) { return (a + b) / 2; });
    narrow(middle);
  }
  return low;
}

/// The densities at which the saturation curve meets the edge of the range. None if the range has no dome.
Column dome_corners(const Task& task) {
  if (!task.critical) return {};
  const States by_T = task.states(Pair::T_Q, {task.T.low, task.T.low, task.T.high, task.T.high}, {0, 1, 0, 1});
  const States by_p = task.states(Pair::p_Q, {task.p.low, task.p.low, task.p.high, task.p.high}, {0, 1, 0, 1});
  Column corners;
  for (const States* ends : {&by_T, &by_p}) {
    for (Index i = 0; i < ends->size(); ++i) {
      if (task.T.contains((*ends)[T][i]) && task.p.contains((*ends)[p][i])) corners.push_back((*ends)[rho][i]);
    }
  }
  return corners;
}

}  // namespace

Axes isochore_axes(const Task& task) {
  const States box = task.states(Pair::p_T, {task.p.low, task.p.low, task.p.high, task.p.high},
                                 {task.T.high, task.T.low, task.T.high, task.T.low});
  for (Index i = 0; i < box.size(); ++i) {
    require(box.region(i) != Region::none, "there is no state at p = {:.6g} Pa and T = {:.6g} K: narrow --p or --T",
            i < 2 ? task.p.low : task.p.high, i % 2 == 0 ? task.T.high : task.T.low);
  }
  Column corners = box[rho];
  require(std::ranges::min(corners) < task.rho.high && task.rho.low < std::ranges::max(corners),
          "no state lies within all of the ranges of T, p and rho");
  for (double& corner : corners) corner = task.rho.nearest(corner);
  const auto [least, greatest] = std::ranges::minmax(corners);
  const Column on_curve = dome_corners(task);
  for (const double density : on_curve) {
    for (const double beside : {density * (1 - corner_gap), density * (1 + corner_gap)}) {
      if (beside > least && beside < greatest) corners.push_back(beside);
    }
  }
  std::ranges::sort(corners);
  const auto coincide = [](double low, double high) { return high - low < same_density * high; };
  corners.erase(std::unique(corners.begin(), corners.end(), coincide), corners.end());
  require(corners.size() > 1, "the range is too narrow in density");

  Axes axes{Axis(corners, Axis::Spacing::logarithmic),
            Axis(on_curve.empty() ? Column{2, 3} : Column{0, 1, 2, 3}, Axis::Spacing::free)};
  if (!on_curve.empty()) axes[1].keep_whole(1);
  return axes;
}

Task around_the_vapour(Task task) {
  constexpr double wettest = 0.95;  // In Q. With more of the dome, SU2 often starts its searches in it, and is lost.
  if (!task.critical) return task;
  const auto boiling_point = [&](double pressure) {
    const double found = task.states(Pair::p_Q, {pressure}, {1})[T][0];
    return !std::isnan(found) ? found : pressure < task.critical->p / 2 ? 0 : task.critical->T;
  };
  const Interval ties{std::max(task.T.low, boiling_point(task.p.low)),
                      std::min(task.T.high, boiling_point(task.p.high))};
  require(ties.low < task.T.high, "the range holds no vapour");
  if (ties.high <= ties.low) return task;
  const States ends = task.states(Pair::T_Q, {ties.high, ties.low, ties.high}, {1, wettest, wettest}, {{e}});
  task.rho.high = std::min(task.rho.high, ends[rho][0]);
  task.least_e = std::min(ends[e][1], ends[e][2]);
  return task;
}

Column isochore_temperatures(const Task& task, const Axes& axes) {
  const Column& densities = axes[0].nodes();
  const Column coldest(densities.size(), task.T.low);
  const Column hottest(densities.size(), task.T.high);
  const auto is_above = [](double limit) {
    return [limit](const States& states, Index i) { return !(states[p][i] <= limit); };  // So is a missing state.
  };
  const Column top = first_where(task, densities, coldest, hottest, is_above(task.p.high));
  const Column bottom = first_where(task, densities, coldest, top, [&](const States& states, Index i) {
    return is_above(task.p.low)(states, i) && !(states[e][i] < task.least_e);
  });
  const Column curve = first_where(task, densities, bottom, top,
                                   [](const States& states, Index i) { return states.region(i) != Region::two_phase; });

  Column temperatures;
  temperatures.reserve(densities.size() * axes[1].nodes().size());
  for (std::size_t i = 0; i < densities.size(); ++i) {
    const Interval range{bottom[i], top[i]};
    const double gap = curve[i] > bottom[i] && curve[i] < top[i] ? curve_gap * curve[i] : 0;
    const double ends[] = {bottom[i], range.nearest(curve[i] - gap), range.nearest(curve[i] + gap), top[i]};
    for (const double along : axes[1].nodes()) {
      const int stretch = std::min(static_cast<int>(along), 2);
      temperatures.push_back(std::lerp(ends[stretch], ends[stretch + 1], along - stretch));
    }
  }
  return temperatures;
}

}  // namespace fenchel::exports
