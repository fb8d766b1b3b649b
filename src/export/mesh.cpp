#include "src/export/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "fenchel/messages.hpp"
#include "src/core/dispatch.hpp"

namespace fenchel::exports {
namespace {

/// A point halfway between nodes on the edge of the range may lie a little outside it, and is still checked if it is
/// within these shares of T and p. The second is the larger because a liquid's pressure is so sensitive to its density.
constexpr double T_overhang = 1e-4;
constexpr double p_overhang = 1e-2;

/// Each direction takes at least this share of a cell's error, so that neither is coarsened without limit.
constexpr double least_share = 0.02;

/// Errors are capped for refinement, because an infinite one would make the shares of its cell NaN.
constexpr double largest_error = 1e6;

/// A mesh over its budget shrinks to this share at most, which is below 1 so that Axis::divide() rounds down.
constexpr double shrinking_share = 0.999;

/// A point halfway between two nodes, or in the middle of four, which then are all different.
using Stencil = std::array<Index, 4>;

double mean(const Column& column, const Stencil& nodes) {
  return ((column[nodes[0]] + column[nodes[1]]) + (column[nodes[2]] + column[nodes[3]])) / 4;
}

/// The errors of one mesh. Each node has three checks: halfway along either axis, and in the cell that follows.
class MeshErrors {
 public:
  MeshErrors(const Task& task, const Scheme& scheme, const Axes& axes, const States& nodes)
      : scheme_(scheme), nodes_(nodes), rows_(axes[0].intervals() + 1), columns_(axes[1].intervals() + 1) {
    Column x(3 * nodes.size(), not_a_number);
    Column y = x;
    for (Index check = 0; check < std::ssize(x); ++check) {
      if (const auto around = stencil(check)) {
        x[check] = mean(nodes[first_of(scheme.pair)], *around);
        y[check] = mean(nodes[second_of(scheme.pair)], *around);
      }
    }
    std::vector<Output> outputs = scheme.judged;
    if (scheme.slope) outputs.push_back(*scheme.slope);
    const States truth = task.states(scheme.pair, x, y, outputs, scheme.phase);
    worst_.resize(x.size());
    report_ = {scheme.pair, {rows_, columns_}, task.options.tolerance, true};
    for (const Output& output : scheme.judged) report_.errors.push_back(judge(task, output, truth, x, y));
    if (scheme.slope) report_.errors.push_back(judge_slope(*scheme.slope, truth[*scheme.slope]));
    report_.converged = std::ranges::max(report_.errors, {}, &ExportError::maximum).maximum <= report_.tolerance;
  }

  [[nodiscard]] const ExportReport& report() const { return report_; }

  /// For the intervals of each axis. A cell's error is shared between its directions by those along its sides.
  [[nodiscard]] std::array<Column, 2> excess(double allowed) const {
    std::array excess{Column(rows_ - 1), Column(columns_ - 1)};
    for (Index i = 0; i + 1 < rows_; ++i) {
      for (Index j = 0; j + 1 < columns_; ++j) {
        const Index node = i * columns_ + j;
        const double along_first = std::max(worst_[3 * node], worst_[3 * (node + 1)]);
        const double along_second = std::max(worst_[3 * node + 1], worst_[3 * (node + columns_) + 1]);
        const double cell = 2 * std::max({along_first, along_second, worst_[3 * node + 2]}) / allowed;
        const double sides = along_first + along_second;
        const double share = sides > 0 ? std::clamp(along_first / sides, least_share, 1 - least_share) : 0.5;
        excess[0][i] = std::max(excess[0][i], cell * share);
        excess[1][j] = std::max(excess[1][j], cell * (1 - share));
      }
    }
    return excess;
  }

 private:
  [[nodiscard]] std::optional<Stencil> stencil(Index check) const {
    const Index node = check / 3;
    const bool down = check % 3 != 1;
    const bool across = check % 3 != 0;
    if ((down && node / columns_ + 1 == rows_) || (across && node % columns_ + 1 == columns_)) return std::nullopt;
    const Index far = node + (down ? columns_ : 0) + (across ? 1 : 0);
    if (down && across && !scheme_.is_fitted) return Stencil{node, far, node + 1, far - 1};
    return Stencil{node, far, node, far};
  }

  [[nodiscard]] bool is_cut(const Stencil& around, Region middle) const {
    const auto meets = [&](Region region) {
      return middle == region || std::ranges::any_of(around, [&](Index node) { return nodes_.region(node) == region; });
    };
    if (meets(Region::two_phase)) return meets(Region::liquid) || meets(Region::vapour) || meets(Region::supercritical);
    return meets(scheme_.unused_region) || (meets(Region::liquid) && meets(Region::vapour));
  }

  ExportError judge(const Task& task, const Output& output, const States& truth, const Column& x, const Column& y) {
    ExportError error{output};
    const bool can_jump = !scheme_.is_fitted || output.quantity == Quantity::c;
    const Column& exact = truth[output];
    const Column& T = truth[Quantity::T];
    const Column& p = truth[Quantity::p];
    double squares = 0;
    Index count = 0;
    for (Index check = 0; check < truth.size(); ++check) {
      const bool in_range =
          task.T.contains(T[check], T_overhang * T[check]) && task.p.contains(p[check], p_overhang * p[check]);
      if (!in_range || truth.region(check) == scheme_.unused_region) continue;
      const Stencil around = *stencil(check);
      const auto stored = [&](const Output& column) { return mean(nodes_[column], around); };
      const double seen = scheme_.derive ? scheme_.derive(output, stored) : stored(output);
      const double miss = std::abs(seen - exact[check]) / truth.scale(output, check);
      if (std::isnan(miss)) continue;  // The quantity has no meaning here, or at one of the nodes.
      const double peak = peak_over_midpoint * miss;
      if (can_jump && is_cut(around, truth.region(check))) {
        error.at_saturation = std::max(error.at_saturation, peak);
        continue;
      }
      if (peak > error.maximum) error.place = {x[check], y[check]};
      error.maximum = std::max(error.maximum, peak);
      worst_[check] = std::max(worst_[check], std::min(peak, largest_error));
      squares += miss * miss;
      ++count;
    }
    error.rms = std::sqrt(squares / static_cast<double>(std::max<Index>(count, 1)));
    return error;
  }

  /// The slope of a chord is furthest from the curve's at its ends. That error falls only in proportion to the spacing.
  /// Halfway along the second axis, the error of interpolating between two chords is added.
  ExportError judge_slope(const Output& output, const Column& at_checks) {
    ExportError error{output};
    const Column& x = nodes_[output.x];
    const Column& f = nodes_[output.quantity];
    const Column& at_nodes = nodes_[output];
    const auto chord = [&](Index node) { return (f[node + columns_] - f[node]) / (x[node + columns_] - x[node]); };
    for (Index node = 0; node + columns_ < nodes_.size(); ++node) {
      const Index next = node + columns_;
      const Index beside = node % columns_ + 1 < columns_ ? node + 1 : node;
      const double along_first =
          std::max(std::abs(chord(node) / at_nodes[node] - 1), std::abs(chord(node) / at_nodes[next] - 1));
      const double halfway = (at_nodes[node] + at_nodes[beside]) / 2 / at_checks[3 * node + 1] - 1;
      const double along_second = beside == node ? 0 : peak_over_midpoint * std::abs(halfway);
      const double miss = std::fmin(along_first + along_second, largest_error);
      if (is_cut({node, next, beside, beside + columns_}, nodes_.region(node))) {
        error.at_saturation = std::max(error.at_saturation, miss);
        continue;
      }
      if (miss > error.maximum) error.place = {x[node], nodes_[output.y][node]};
      error.maximum = std::max(error.maximum, miss);
      error.rms += miss * miss / 3;  // It is linear across the interval.
      const double parts[] = {along_first, along_second, miss};
      for (Index k = 0; k < 3; ++k) worst_[3 * node + k] = std::max(worst_[3 * node + k], std::fmin(parts[k], miss));
    }
    error.rms = std::sqrt(error.rms / static_cast<double>(nodes_.size() - columns_));
    return error;
  }

  const Scheme& scheme_;
  const States& nodes_;
  Index rows_;
  Index columns_;
  Column worst_;  ///< By check, over the outputs.
  ExportReport report_;
};

}  // namespace

Mesh refine(const Task& task, const Scheme& scheme, Axes axes) {
  constexpr int most_rounds = 14;
  constexpr int rounds_that_may_coarsen = 7;
  constexpr int most_rounds_at_the_budget = 3;
  const auto budget = static_cast<double>(task.options.most_nodes);
  for (int round = 0, at_the_budget = 0;; ++round) {
    report_progress(task.execution, "states", 0);
    States nodes = scheme.nodes(axes);
    const MeshErrors errors(task, scheme, axes, nodes);
    const bool is_last_round = at_the_budget == most_rounds_at_the_budget || round + 1 == most_rounds;
    if ((errors.report().converged && static_cast<double>(nodes.size()) <= budget) || is_last_round) {
      report_progress(task.execution, "states", 1);
      return {std::move(axes), std::move(nodes), errors.report()};
    }
    const std::array<Column, 2> excess = errors.excess(aimed_share * task.options.tolerance);
    const double fewest = round < rounds_that_may_coarsen ? 0.5 : 1;
    const std::array parts{axes[0].parts_for(excess[0], fewest), axes[1].parts_for(excess[1], fewest)};
    const double first = std::reduce(parts[0].begin(), parts[0].end());
    const double second = std::reduce(parts[1].begin(), parts[1].end());
    const bool fits = (first + 8) * (second + 4) <= budget;  // Rounding adds an interval at most to each stretch.
    at_the_budget += fits ? 0 : 1;
    const double share = fits ? 1 : std::min(std::sqrt(budget / ((first + 1) * (second + 1))), shrinking_share);
    axes[0].divide(parts[0], share);
    const double room = std::floor(budget / static_cast<double>(axes[0].intervals() + 1)) - 1;
    axes[1].divide(parts[1], fits && second + 3 <= room ? 1 : std::min(room / second, shrinking_share));
  }
}

std::array<Column, 2> grid_points(const Axes& axes) {
  std::array<Column, 2> points;
  for (const double first : axes[0].nodes()) {
    points[0].insert(points[0].end(), axes[1].nodes().size(), first);
    points[1].insert(points[1].end(), axes[1].nodes().begin(), axes[1].nodes().end());
  }
  return points;
}

States states_on(const Task& task, Pair pair, const Axes& axes, std::vector<Output> outputs, Phase phase) {
  const auto [x, y] = grid_points(axes);
  outputs.insert(outputs.end(), {{first_of(pair)}, {second_of(pair)}});
  return task.states(pair, x, y, outputs, phase);
}

void require_states(const States& nodes, const Axes& axes) {
  const Index columns = axes[1].intervals() + 1;
  for (Index i = 0; i < nodes.size(); ++i) {
    require(nodes.region(i) != Region::none,
            "there is no such state at p = {:.6g} Pa and T = {:.6g} K, and this format has no gaps: narrow --p or --T",
            axes[0].nodes()[i / columns], axes[1].nodes()[i % columns]);
  }
}

}  // namespace fenchel::exports
