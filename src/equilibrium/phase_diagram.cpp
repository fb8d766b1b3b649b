// Phase diagrams from flashes alone. A ternary's two-liquid regions are found from a grid of feeds, and each is traced
// by continuation: the next tie line is the flash of a feed that lies a step to one side of the last one's middle.
#include "fenchel/phase_diagram.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "src/equilibrium/lattice.hpp"

namespace fenchel {
namespace {

using Point = TernaryDiagram::Point;
using TieLine = std::array<Point, 2>;

/// A ternary diagram then flashes a grid of two million feeds.
constexpr int most_divisions = 2000;

void check_request(const Mixture& mixture, std::size_t components, int divisions) {
  require(mixture.components().size() == components, "this diagram is for {} components, but the mixture has {}",
          components, mixture.components().size());
  require(divisions >= 2 && divisions <= most_divisions, "divisions must be from 2 to {}, not {}", most_divisions,
          divisions);
}

FlashResults sweep(const Mixture& mixture, std::span<const double> z, std::span<const double> T,
                   const Execution& execution) {
  require(!mixture.is_equation_of_state(),
          "this diagram is of an activity model's liquids, but {} is an equation of state", mixture.model());
  FlashResults results = mixture.flash(z, T, execution);
  for (const Status status : results.status) {
    require(status != Status::bad_input, "a diagram needs temperatures that are positive and finite");
    require(status != Status::out_of_range, "the mixture's parameters overflow at a temperature of the diagram");
    if (status != Status::ok) throw Error("a flash of the diagram did not converge");
  }
  return results;
}

double distance(const Point& a, const Point& b) { return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]); }
double distance(const TieLine& a, const TieLine& b) { return std::max(distance(a[0], b[0]), distance(a[1], b[1])); }

/// With its ends in the order of the other's.
TieLine aligned(const TieLine& tie, const TieLine& other) {
  const TieLine turned{tie[1], tie[0]};
  return distance(turned, other) < distance(tie, other) ? turned : tie;
}

/// The unit vector across a tie line, within the triangle.
Point normal(const TieLine& tie) {
  Point result{};
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    result[i] = (tie[1][j] - tie[0][j] - tie[1][k] + tie[0][k]) / (std::sqrt(3.0) * distance(tie[0], tie[1]));
  }
  return result;
}

/// The feed at this signed distance from the middle of a tie line, or on the edge if that is past it.
Point beside(const TieLine& tie, double offset) {
  Point z = normal(tie);
  for (int i = 0; i < 3; ++i) z[i] = std::max(0.0, (tie[0][i] + tie[1][i]) / 2 + offset * z[i]);
  return z;
}

double offset_of(const Point& z, const TieLine& tie) {
  const Point across = normal(tie);
  double sum = 0;
  for (int i = 0; i < 3; ++i) sum += across[i] * (z[i] - tie[0][i]);
  return sum;
}

Point liquid(const FlashResults& results, Index feed, int phase) {
  const double* x = &results.x[9 * feed + 3 * phase];
  return {x[0], x[1], x[2]};
}

class TernaryTracer {
 public:
  TernaryTracer(const Mixture& mixture, std::optional<double> T, int divisions, Execution execution)
      : mixture_(mixture), T_(T), spacing_(1.0 / divisions), execution_(std::move(execution)) {
    execution_.progress = {};
    for (const std::vector<int>& units : lattice_units(3, divisions)) {
      for (const int share : units) seeds_.push_back(share * spacing_);
    }
  }

  TernaryDiagram trace() {
    while (!seeds_.empty()) {
      const FlashResults results = flash(std::exchange(seeds_, {}));
      for (Index feed = 0; feed < std::ssize(results.phases); ++feed) {
        const TieLine tie{liquid(results, feed, 0), liquid(results, feed, 1)};
        if (results.phases[feed] == 2 && !is_traced(tie)) add_region(tie);
        if (results.phases[feed] == 3) add_triangle(results, feed);
      }
    }
    return diagram_;
  }

 private:
  // Distances are in mole fractions.
  static constexpr double least_step = 1e-7;      ///< How near to the end of a region the tracing goes.
  static constexpr double same_point = 1e-4;      ///< Liquids closer than this would be drawn as one.
  static constexpr double least_advance = 1e-12;  ///< A tie line that moves less is the last one again, to rounding.
  static constexpr double step_growth = 1.5;      ///< Less than 2, so that it does not just undo a halving.
  static constexpr double most_ties_per_division = 100;  ///< Ends the tracing of a region that is a closed ring.

  [[nodiscard]] FlashResults flash(std::span<const double> z) const {
    return sweep(mixture_, z, T_ ? std::span(&*T_, 1) : std::span<const double>(), execution_);
  }

  /// Each side of a triangle is the end of a region, however thin.
  void add_triangle(const FlashResults& results, Index feed) {
    const std::array corners{liquid(results, feed, 0), liquid(results, feed, 1), liquid(results, feed, 2)};
    const auto close = [](const Point& a, const Point& b) { return distance(a, b) < same_point; };
    const auto known = [&](const auto& triangle) { return std::ranges::equal(triangle, corners, close); };
    if (std::ranges::any_of(diagram_.triangles, known)) return;
    diagram_.triangles.push_back(corners);
    for (int i = 0; i < 3; ++i) {
      const TieLine side{corners[(i + 1) % 3], corners[(i + 2) % 3]};
      const Point outside = beside(side, std::copysign(least_step, -offset_of(corners[i], side)));
      seeds_.insert(seeds_.end(), outside.begin(), outside.end());
    }
  }

  /// Whether the tie line is one of a region so far, or lies between two neighbours in it.
  [[nodiscard]] bool is_traced(const TieLine& tie) const {
    const Point middle = beside(tie, 0);
    for (const auto& [binodals] : diagram_.regions) {
      double offset_before = not_a_number;
      for (std::size_t k = 0; k < binodals[0].size(); ++k) {
        const TieLine traced{binodals[0][k], binodals[1][k]};
        const double apart = distance(aligned(tie, traced), traced);
        const double offset = offset_of(middle, traced);
        if (apart < same_point || (apart < 2 * spacing_ && offset * offset_before <= 0)) return true;
        offset_before = offset;
      }
    }
    return false;
  }

  void add_region(const TieLine& seed) {
    std::vector<TieLine> ties = follow(seed, -1);
    std::ranges::reverse(ties);
    const std::vector<TieLine> onward = follow(seed, 1);
    ties.insert(ties.end(), onward.begin() + 1, onward.end());
    auto& [binodals] = diagram_.regions.emplace_back();
    for (const TieLine& tie : ties) {
      for (int end = 0; end < 2; ++end) binodals[end].push_back(tie[end]);
    }
  }

  /// The tie lines from the seed to the end of its region on one side, where the step shrinks to nothing.
  std::vector<TieLine> follow(const TieLine& seed, int side) {
    std::vector<TieLine> ties{seed};
    double step = spacing_ / 2;
    while (step > least_step && ties.size() < most_ties_per_division / spacing_) {
      const FlashResults results = flash(beside(ties.back(), side * step));
      if (results.phases[0] == 3) add_triangle(results, 0);
      const TieLine next = aligned({liquid(results, 0, 0), liquid(results, 0, 1)}, ties.back());
      const double moved = distance(next, ties.back());
      const bool onward = results.phases[0] == 2 && side * offset_of(beside(next, 0), ties.back()) > least_advance;
      if (!onward || moved > spacing_) {
        step /= 2;
        continue;
      }
      // Short steps feel for the end; only the last of them is kept.
      if (ties.size() > 1 && distance(next, ties.end()[-2]) < spacing_ / 2) ties.pop_back();
      ties.push_back(next);
      if (moved < spacing_ / 2) step = std::min(step_growth * step, spacing_);
    }
    return ties;
  }

  const Mixture& mixture_;
  std::optional<double> T_;
  double spacing_;
  Execution execution_;
  std::vector<double> seeds_;
  TernaryDiagram diagram_;
};

}  // namespace

TernaryDiagram ternary_diagram(const Mixture& mixture, std::optional<double> T, int divisions,
                               const Execution& execution) {
  const FloatingPointGuard guard;
  check_request(mixture, 3, divisions);
  return TernaryTracer(mixture, T, divisions, execution).trace();
}

std::vector<MiscibilityGap> binary_diagram(const Mixture& mixture, std::span<const double> T, int divisions,
                                           const Execution& execution) {
  const FloatingPointGuard guard;
  check_request(mixture, 2, divisions);
  std::vector<double> z;
  for (int k = 1; k < divisions; ++k) z.insert(z.end(), {1.0 * k, 1.0 * (divisions - k)});
  std::vector<MiscibilityGap> gaps;
  for (const double& temperature : T) {
    const FlashResults results = sweep(mixture, z, {&temperature, 1}, execution);
    double covered = 0;
    for (int feed = 0; feed + 1 < divisions; ++feed) {
      if (results.phases[feed] < 2 || feed + 1 <= covered * divisions) continue;
      covered = results.x[4 * feed];
      gaps.push_back({temperature, results.x[4 * feed + 2], covered});
    }
  }
  return gaps;
}

}  // namespace fenchel
