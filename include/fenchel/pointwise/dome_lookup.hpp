#pragma once

#include "fenchel/pointwise/dome.hpp"

/// A table's way to solve r(T) = 0 of dome.hpp: a first guess by inverse Hermite interpolation, and a few plain Newton
/// steps, which keep a warp together and take few registers. What does not converge is left to the bracketed search.
namespace fenchel::detail {

/// A Newton step of this share of a piece leaves an error of about its square, which is as good as the curves are.
inline constexpr double dome_step_tolerance = 1e-6;
inline constexpr int most_dome_steps = 6;

/// From 0 to 1 across a piece. It takes T as a cubic in the residual, with the right slopes at both knots.
FENCHEL_INLINE double first_guess(const TieLineResidual& low, const TieLineResidual& high, double width) {
  const double rise = high.value - low.value;
  const double share = -low.value / rise;
  const double bend = (rise / (low.slope * width) - 1) * (1 - share) - (rise / (high.slope * width) - 1) * share;
  return std::fmin(std::fmax(share * (1 + (1 - share) * bend), 0.0), 1.0);
}

struct NewtonDomePlace {
  bool decided;
  Coexistence at;
  Lever<double> lever;
};

/// For a fluid with a dome, and any pair but p,T.
FENCHEL_INLINE NewtonDomePlace locate_in_dome_by_newton(const SaturationView& view, double R, Pair pair, double x,
                                                        double y) {
  const TieLineEquation residual(pair, x, y);
  const auto at_knot = [&](int knot) { return residual(view.T[knot], view.knots + knot * Curve::count); };
  const int piece = last_where(view.pieces, [&](int knot) { return at_knot(knot).root_is_warmer(); });
  const TieLineResidual low = at_knot(piece);
  const TieLineResidual high = at_knot(piece + 1);
  const double cold = view.T[piece];
  const double width = view.T[piece + 1] - cold;
  const bool has_line = !(low.value > low.slope * knot_slack * cold) && !high.root_is_warmer();

  double T = cold + width * first_guess(low, high, width);
  bool converged = !has_line;
  for (int steps = 0; steps < most_dome_steps && !converged; ++steps) {
    const TieLineResidual here = residual(T, LazyCurves{view, optimisation_barrier(piece), T});
    const double step = here.value / here.slope;
    T = std::fmin(std::fmax(T - step, cold * (1 - knot_slack)), cold * (1 + knot_slack) + width);
    converged = std::fabs(step) <= dome_step_tolerance * width && here.slope > 0;
  }
  NewtonDomePlace place{converged, coexistence_in(view, optimisation_barrier(piece), T), {}};
  place.lever = lever_on(place.at, R, pair, x, y);
  place.lever.inside = place.lever.inside && has_line && converged;
  return place;
}

}  // namespace fenchel::detail
