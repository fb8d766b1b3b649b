#pragma once

#include <span>
#include <vector>

#include "fenchel/execution.hpp"
#include "fenchel/pointwise/table_view.hpp"

/// The border of the single-phase states of a range, as it lies in the plane of one pair.
namespace fenchel {

/// One smooth stretch of the border, walked by a parameter from 0 to 1.
struct Leg {
  enum class Kind : std::uint8_t { isotherm, isobar, saturation };
  Kind kind;
  Phase phase;
  double fixed;   ///< T of an isotherm, p of an isobar, and for the saturation curve the critical temperature.
  Interval span;  ///< p along an isotherm, else T.
};

struct BorderPoint {
  double along;    ///< The leg's parameter.
  double x, y;     ///< NaN if the equation has no stable state there.
  double order;    ///< Rises along any line of constant x, through the dome too.
  double y_scale;  ///< What an error in y is held against.
  double rho;
  bool contracts;  ///< Whether the state contracts on heating.
};

/// A stretch of one leg on which x rises.
struct Arc {
  Leg leg;
  std::vector<BorderPoint> points;

  [[nodiscard]] Interval x() const { return {points.front().x, points.back().x}; }
};

/// Where an arc reaches x.
struct Crossing {
  const Arc* arc;
  double x;
  BorderPoint point{};
};

class Outline {
 public:
  /// The view must reach a little past the range. The execution is resolved.
  Outline(const FluidView& fluid, const Range& range, Pair pair, Execution execution);

  [[nodiscard]] const std::vector<Arc>& arcs() const { return arcs_; }
  [[nodiscard]] const Fold& fold() const { return fold_; }

  /// Differences in x are measured against this.
  [[nodiscard]] double x_scale(double x) const;

  /// Fills in the point of each crossing.
  void trace(std::span<Crossing> crossings) const;

 private:
  [[nodiscard]] std::vector<BorderPoint> walk(const Leg& leg, const std::vector<double>& along) const;
  [[nodiscard]] BorderPoint turning_point(const Leg& leg, Interval along, double direction) const;
  void add_arcs(const Leg& leg, const std::vector<BorderPoint>& points);
  void trace_on(const Arc& arc, const std::vector<Crossing*>& open) const;

  FluidView fluid_;
  Pair pair_;
  Execution execution_;
  std::vector<Arc> arcs_;
  Fold fold_;
};

}  // namespace fenchel
