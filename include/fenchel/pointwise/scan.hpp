#pragma once

#include "fenchel/pointwise/mixture_solution.hpp"
#include "fenchel/pointwise/single_phase.hpp"

/// The pairs whose second input is not monotonic along any line on which the first is fixed, so that several states may
/// fit:
///
///     T with h or e         (dh/drho)_T changes sign on the inversion curve, and (de/drho)_T at a high density
///     Q with rho, h or s    along the saturation curve, a vapour's h has a maximum, and its s may have two turns
///
/// Each is solved by a *scan*: a walk along the isotherm or the line of constant Q by rising pressure, in steps that
/// hold one turn at most. The answer is the first state of the range that fits, and is `ambiguous` if there is a
/// second.
namespace fenchel::detail {

/// The residual at a place x on a line, and its derivative in x. Both are NaN where the line has no state.
struct Station {
  double x, residual, slope;
  double rounding = 0;  ///< A residual that is no larger counts as zero.

  [[nodiscard]] FENCHEL_INLINE bool exists() const { return !std::isnan(residual); }
};

/// The states that a scan has found.
struct Tally {
  Solution first{Status::out_of_range};

  FENCHEL_INLINE void add(const Solution& found) {
    if (!has_answer(found.status)) return;
    if (has_answer(first.status)) {
      first.status = Status::ambiguous;
    } else {
      first = found;
    }
  }

  [[nodiscard]] FENCHEL_INLINE bool is_final() const { return first.status == Status::ambiguous; }
};

/// Walks along a line, which has
///
///     at(x)             a Station
///     next(station)     the x of the next one, or NaN at the end
///     solution_at(x)    the state there, if it is in the range
///     tolerance         in x
template <class Line>
class Scan {
 public:
  FENCHEL_INLINE Scan(const Line& line, Tally& tally) : line_(line), tally_(tally) {}

  /// Over the first stretch from x on where the line has states.
  FENCHEL_OUTLINE void run(double x) const {
    Station from = station(x);
    if (from.residual == 0) tally_.add(line_.solution_at(x));
    while (!tally_.is_final()) {
      x = line_.next(from);
      if (!(x > from.x)) return;
      const Station to = station(x);
      if (from.exists() && !to.exists()) return step(from, last_like(from, to));
      if (to.exists()) step(from.exists() ? from : last_like(to, from), to);
      from = to;
    }
  }

  [[nodiscard]] FENCHEL_INLINE Station station(double x) const {
    Station here = line_.at(x);
    if (std::fabs(here.residual) <= here.rounding) here.residual = 0;
    return here;
  }

 private:
  /// A step holds two roots or none if the residual turns back towards the sign that it had.
  FENCHEL_OUTLINE void step(Station from, const Station& to) const {
    if (from.residual * to.residual >= 0 && from.slope * to.slope < 0 && from.residual * from.slope <= 0) {
      const Station turn = last_like(from, to);
      add_root(from, turn);
      from = turn;
    }
    add_root(from, to);
  }

  /// By bisection, the last station before the line ends, or else before it turns.
  [[nodiscard]] FENCHEL_OUTLINE Station last_like(Station like, const Station& other) const {
    constexpr int halvings = 36;
    double beyond = other.x;
    FENCHEL_KEEP_LOOP
    for (int k = 0; k < halvings; ++k) {
      const Station middle = station((like.x + beyond) / 2);
      if (other.exists() ? middle.slope * like.slope > 0 : middle.exists()) {
        like = middle;
      } else {
        beyond = middle.x;
      }
    }
    return like;
  }

  /// The root after `from` and up to `to`, if there is one. The residual is monotonic there.
  FENCHEL_OUTLINE void add_root(const Station& from, const Station& to) const {
    Station last = to;
    if (from.residual * to.residual < 0) {
      const auto probe = [&](double x) -> Probe {
        last = line_.at(x);
        return {to.residual > 0 ? last.residual : -last.residual, -last.residual / last.slope};
      };
      if (find_root(probe, {from.x, to.x}, (from.x + to.x) / 2, Line::tolerance) != Root::found) return;
    } else if (to.residual != 0 || to.x == from.x) {
      return;
    }
    tally_.add(line_.solution_at(last.x));
  }

  const Line& line_;
  Tally& tally_;
};

/// The single phase along an isotherm, in x = ln(rho), up to `densest`.
struct IsothermLine {
  static constexpr double tolerance = log_tolerance;

  const FluidView& fluid;
  Pair pair;
  double T, value;
  Phase phase;
  double slack;
  double densest;

  [[nodiscard]] FENCHEL_OUTLINE Station at(double x) const {
    constexpr double rounding = 1e-14;      // Of RT, and of the value itself.
    constexpr double curves_error = 1e-11;  // In x, by which a saturated phase may be off.
    State<2> state;
    if (!state_of_phase(fluid, exp(x), T, phase, state) || !is_stable(state)) return {x, not_a_number, not_a_number};
    const Jet<2, 1> f = state_function<1>(second_of(pair), state);
    const double scale = state.R * T + std::fabs(value);
    return {x, f.value() - value, f(1, 0), rounding * scale + curves_error * std::fabs(f(1, 0))};
  }

  [[nodiscard]] FENCHEL_INLINE double next(const Station& from) const {
    const double rho = exp(from.x);
    if (from.exists() && value_of(Quantity::p, homogeneous_state(fluid, rho, T)) > fluid.range.p.high)
      return not_a_number;
    return std::fmin(log(rho + std::fmax(fluid.rho_scale / 8, rho / 24)), densest);
  }

  [[nodiscard]] FENCHEL_INLINE Solution solution_at(double x) const {
    return check_stability_and_range(fluid, pair, homogeneous_state(fluid, exp(x), T), slack);
  }
};

/// For T with h or e.
FENCHEL_OUTLINE Solution scan_isotherm(const FluidView& fluid, Pair pair, double T, double value, Phase phase,
                                       double slack) {
  constexpr double ideal = 1e-14;  // Of the scale of rho. A thinner gas has the same h and e, to rounding.
  Tally tally;
  IsothermLine line{fluid, pair, T, value, phase, slack, searched_ln_rho(fluid).high};
  const Scan scan(line, tally);
  const double thinnest = log(ideal * fluid.rho_scale);
  if (!fluid.saturation.subcritical(T)) {
    scan.run(thinnest);
    return tally.first;
  }
  const Volumes<double> ends = saturated_volumes(fluid.saturation, T);
  const double vapour = -log(ends.vapour);
  if (phase != Phase::stable) {
    scan.run(phase == Phase::liquid ? vapour : std::fmin(thinnest, vapour - 1));
    return tally.first;
  }

  line.phase = Phase::vapour;
  line.densest = vapour;
  scan.run(std::fmin(thinnest, vapour - 1));
  // The equation's own ends say whether a mixture fits, so that no root is lost between them and the curves.
  const double liquid = -log(ends.liquid);
  const double at_vapour = scan.station(vapour).residual;
  line.phase = Phase::liquid;
  line.densest = searched_ln_rho(fluid).high;
  if (T >= fluid.saturation.T[0] * (1 - knot_slack) && at_vapour * scan.station(liquid).residual < 0) {
    const DomePlace place = place_in_dome(fluid, pair, T, value);
    tally.add(place.inside ? mixture_solution(fluid, pair, T, value, place, slack)
                           : line.solution_at(place.side == Phase::liquid ? liquid : vapour));
  }
  scan.run(liquid);
  return tally.first;
}

/// The states of one vapour fraction, in x = T/Tc. Its stations are the knots of the saturation curves.
struct QualityLine {
  static constexpr double tolerance = 1e-15;

  const FluidView& fluid;
  Pair pair;
  double value, Q;
  double slack;

  [[nodiscard]] FENCHEL_OUTLINE Station at(double x) const {
    using Series = Jet<1, 1>;
    const SaturationView& view = fluid.saturation;
    const Series T = view.critical.T * Series::variable(x);
    Series curve[Curve::count];
    const int piece = piece_at(view, T.value());
    FENCHEL_KEEP_LOOP
    for (int k = 0; k < Curve::count; ++k) curve[k] = curve_at(view, piece, k, T);
    const Volumes<Series> ends = volumes_from(curve[Curve::volume_sum], curve[Curve::density_sum]);
    const Series v = x < 1 ? ends.liquid + Q * (ends.vapour - ends.liquid) : Series::constant(1 / view.critical.rho);
    const TieLineForm<Series> line = along_volume(first_of(pair), T, curve);
    const double scale = fluid.equation.R * (first_of(pair) == Quantity::s ? 1 : view.critical.T);
    const Series residual =
        first_of(pair) == Quantity::rho ? -log(v * value) : (line.base + line.rate * v - value) * (1 / scale);
    // At the critical point the slope is infinite, and the value is known only as well as the range's limits are.
    if (x >= 1) return {x, residual.value(), not_a_number, slack};
    return {x, residual.value(), residual(1)};
  }

  [[nodiscard]] FENCHEL_INLINE double next(const Station& from) const {
    constexpr double last_slope = 1 - 1e-9;  // The nearest to the critical point that the curves resolve.
    const SaturationView& view = fluid.saturation;
    const int piece = piece_at(view, from.x * view.critical.T * (1 + knot_slack / 4));
    return from.x < last_slope ? std::fmin(view.T[piece + 1] / view.critical.T, last_slope) : 1;
  }

  [[nodiscard]] FENCHEL_INLINE Solution solution_at(double x) const {
    const double T = x * fluid.saturation.critical.T;
    return mixture_solution(fluid, Pair::T_Q, T, Q, place_in_dome(fluid, Pair::T_Q, T, Q), slack);
  }
};

/// For Q with rho, h or s.
FENCHEL_OUTLINE Solution scan_quality(const FluidView& fluid, Pair pair, double value, double Q, double slack) {
  Tally tally;
  const QualityLine line{fluid, pair, value, Q, slack};
  // From a little below the curves, so that a state on their cold end is bracketed.
  if (fluid.saturation.pieces > 0)
    Scan(line, tally).run(fluid.saturation.T[0] / fluid.saturation.critical.T * (1 - knot_slack / 2));
  return tally.first;
}

}  // namespace fenchel::detail
