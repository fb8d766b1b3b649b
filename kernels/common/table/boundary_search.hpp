#pragma once

#include "fenchel/pointwise/outputs.hpp"
#include "kernels/common/fluid/point_batch.hpp"

/// The per-element arithmetic of tracing the boundary of a range in the plane (x, y) of a pair: the point at a place
/// along one of its segments, and the place at which a segment reaches a given x.
namespace fenchel {

/// One smooth stretch of the boundary, walked by a parameter from 0 to 1.
struct BoundarySegment {
  /// The last is the limit of ColdLimit::within_solid.
  enum class Kind : std::uint8_t { isotherm, isobar, saturation, deepest_solid };
  Pair pair;
  Kind kind;
  Phase phase;
  double fixed;   ///< T of an isotherm, p of an isobar, and for the saturation curve the critical temperature.
  Interval span;  ///< T along an isobar or the saturation curve, else p.
};

struct BoundaryPoint {
  double along;    ///< The segment's parameter.
  double x, y;     ///< NaN if the equation has no stable state there.
  double order;    ///< Rises along any line of constant x, through the dome too.
  double y_scale;  ///< What an error in y is held against.
  double rho;
  bool contracts;  ///< Whether the state contracts on heating.
};

/// Differences in x are measured against this.
FENCHEL_INLINE double x_scale(Pair pair, double R, double x) { return first_of(pair) == Quantity::s ? R : x; }

/// In units of x_scale: just above the rounding of the exact solver.
inline constexpr double x_resolution = 1e-12;

/// By how much `reached` is past `x`, in those units.
FENCHEL_INLINE double overshoot(Pair pair, double R, double reached, double x) {
  return first_of(pair) == Quantity::s ? (reached - x) / R : log(reached / x);
}

/// A search for the point of a segment that has a given x, by false position with the Anderson-Björck scaling of an end
/// that stays put. If the two ends are one, it is for the point there.
struct BoundarySearch {
  BoundarySegment segment;
  double along[2];          ///< The older and the newer end.
  double residual[2] = {};  ///< Their overshoots.
  double x = not_a_number;

  [[nodiscard]] FENCHEL_INLINE double next(int iteration) const {
    if (along[0] == along[1] || (iteration > 8 && iteration % 2 == 1)) return (along[0] + along[1]) / 2;
    return along[1] - residual[1] * (along[1] - along[0]) / (residual[1] - residual[0]);
  }

  /// Returns whether the search goes on.
  FENCHEL_INLINE bool narrow(double at, double new_residual) {
    constexpr double along_resolution = 1e-13;  // For where x cannot be resolved any further.
    if ((new_residual > 0) == (residual[1] > 0)) {
      const double factor = 1 - new_residual / residual[1];
      residual[0] *= factor > 0 ? factor : 0.5;
    } else {
      along[0] = along[1];
      residual[0] = residual[1];
    }
    along[1] = at;
    residual[1] = new_residual;
    return std::fabs(new_residual) > x_resolution && std::fabs(along[1] - along[0]) > along_resolution;
  }
};

/// The inputs at a place on a segment. The parameter follows ln(p) or ln(T), and on the saturation curve sqrt(Tc - T),
/// in which the densities are smooth.
FENCHEL_INLINE StateRequest request_at(const FluidView& fluid, const BoundarySegment& segment, double along) {
  const auto [low, high] = segment.span;
  const bool saturated = segment.kind == BoundarySegment::Kind::saturation;
  double moving = along <= 0 ? low : high;
  if (along > 0 && along < 1) {
    moving = saturated
                 ? segment.fixed - square((1 - along) * sqrt(segment.fixed - low) + along * sqrt(segment.fixed - high))
                 : low * pow(high / low, along);
  }
  if (saturated) return {Pair::T_Q, moving, segment.phase == Phase::liquid ? 0.0 : 1.0, segment.phase};
  if (segment.kind == BoundarySegment::Kind::deepest_solid)
    return {Pair::p_T, moving, fluid.lines->deepest_solid * freezing_point(*fluid.lines, moving, true), segment.phase};
  const bool isobar = segment.kind == BoundarySegment::Kind::isobar;
  return {Pair::p_T, isobar ? segment.fixed : moving, isobar ? moving : segment.fixed, segment.phase};
}

FENCHEL_INLINE BoundaryPoint boundary_point(const BoundarySegment& segment, double along, const StateRequest& request,
                                            const Solution& solution) {
  using enum Quantity;
  const auto at = [&](Quantity quantity) {
    return has_answer(solution.status) ? plain_output(quantity, solution.state, request.pair, request.x, request.y)
                                       : not_a_number;
  };
  const Pair pair = segment.pair;
  const Quantity y = second_of(pair);
  const double R = solution.state.R;
  // On the saturation curve under rho,p, the pressure is the curve's own and has no large terms to cancel.
  const bool saturated = segment.kind == BoundarySegment::Kind::saturation;
  const double p_scale = at(p) + (saturated && pair == Pair::rho_p ? 0 : at(K_s) / 1000);
  double y_scale = y == p ? p_scale : y == T ? at(T) / 10 : y == s ? R : R * at(T);
  if (pair == Pair::s_h) y_scale = std::fmin(y_scale, p_scale / at(rho));  // There dp = rho dh.
  const double order = pair == Pair::s_h ? at(h) : pair == Pair::T_s ? -at(rho) : at(s);
  return {along, at(first_of(pair)), at(y), order, y_scale, at(rho), at(alpha_v) < 0};
}

/// `solver` is called as (request, seed), and gives a Solution.
template <class Solver>
FENCHEL_INLINE BoundaryPoint find_boundary_point(BoundarySearch search, const FluidView& fluid, Solver solver) {
  constexpr int most_iterations = 60;
  Seed last;
  for (int iteration = 0;; ++iteration) {
    const double along = search.next(iteration);
    const StateRequest request = request_at(fluid, search.segment, along);
    const Solution solution = solver(request, last);
    const BoundaryPoint point = boundary_point(search.segment, along, request, solution);
    if (iteration + 1 == most_iterations ||
        !search.narrow(along, overshoot(search.segment.pair, fluid.equation.R, point.x, search.x)))
      return point;
    last = {solution.state.rho, solution.state.T};
  }
}

}  // namespace fenchel
