#pragma once

#include "fenchel/pointwise/root.hpp"
#include "fenchel/pointwise/saturation.hpp"

/// Whether a pair of inputs lies in the dome, and where. This needs the saturation curves alone, not the equation.
namespace fenchel {

struct DomePlace {
  bool inside = false;
  Phase side = Phase::stable;           ///< Outside, for inputs that include p: which single phase is the stable one.
  Coexistence at{not_a_number, 0, {}};  ///< T is NaN if no tie line goes through the inputs.
  double v = 0;
  double Q = 0;
};

/// The heat capacity at constant volume of the mixture, J/(kg K).
FENCHEL_INLINE double mixture_cv(double T, const double* curve, double v) {
  return T * (v * curve[Curve::d2p_dT2] - curve[Curve::d2g_dT2]);
}

/// Whether a mixture is further from both ends of its tie line than the rounding of the inputs could take it. States
/// on the curve thus count as single-phase, and get that phase's sound speed.
FENCHEL_INLINE bool clear_of_the_curve(const Coexistence& at, const Volumes<double>& ends, double v, Pair pair,
                                       double R) {
  const double slope = at.curve[Curve::dp_dT];
  double margin = 1e-10 * v;
  if (first_of(pair) != Quantity::rho) margin += 1e-11 * R / slope;
  // In the (s, h) plane the tie lines graze the liquid's curve.
  if (pair == Pair::s_h) margin += 3e-13 * R * std::fabs(mixture_cv(at.T, at.curve, v)) / (v * square(slope));
  return v > ends.liquid + margin && v < ends.vapour - margin;
}

namespace detail {

struct Excess {
  double value, slope;
};

/// Finds the tie line on which `excess(T, curves)`, rising with T, is zero. Past a maximum it counts as positive.
template <class Function>
FENCHEL_INLINE Root find_tie_line(const SaturationView& view, Function excess, Coexistence& at) {
  const auto at_knot = [&](int k) { return excess(view.T[k], view.knots + k * Curve::count); };
  const int knot = last_where(view.pieces + 1, [&](int k) {
    const Excess here = at_knot(k);
    return (here.value <= 0) & (here.slope > 0);
  });
  if (knot == view.pieces) return Root::above;

  const Excess low = at_knot(knot);
  const Excess high = at_knot(knot + 1);
  const double slack = 1e-9 * view.T[knot];  // The pieces meet, and the lowest T is hit, only to within rounding.
  if (low.value > low.slope * slack) return Root::below;
  const double share = high.value > 0 ? low.value / (low.value - high.value) : 0;
  const auto probe = [&](double T) -> Probe {
    at = coexistence_in(view, knot, T);
    const Excess here = excess(T, at.curve);
    if (here.slope <= 0) return {here.value > 0 ? here.value : infinity, not_a_number};
    return {here.value, -here.value / here.slope};
  };
  return find_root(probe, {view.T[knot] - slack, std::fmin(view.T[knot + 1] + slack, view.critical.T)},
                   view.T[knot] + share * (view.T[knot + 1] - view.T[knot]), 1e-15 * view.T[knot]);
}

FENCHEL_INLINE Root tie_line_at_pressure(const SaturationView& view, double p, Coexistence& at) {
  const auto excess = [p](double /*T*/, const double* curve) {
    return Excess{curve[Curve::p] - p, curve[Curve::dp_dT]};
  };
  return find_tie_line(view, excess, at);
}

/// Sets `at` to the tie line whose extension passes through the inputs.
FENCHEL_INLINE Root tie_line_through(const SaturationView& view, Pair pair, double x, double y, Coexistence& at) {
  if (pair == Pair::rho_e) {
    const double v = 1 / x;
    const auto excess = [=](double T, const double* curve) {
      const double e = curve[Curve::g] - T * curve[Curve::dg_dT] + v * (T * curve[Curve::dp_dT] - curve[Curve::p]);
      return Excess{e - y, mixture_cv(T, curve, v)};
    };
    return find_tie_line(view, excess, at);
  }
  if (pair == Pair::s_h) {
    const auto excess = [=](double T, const double* curve) {
      return Excess{curve[Curve::g] + T * x - y, curve[Curve::dg_dT] + x};
    };
    return find_tie_line(view, excess, at);
  }
  if (pair == Pair::rho_T || pair == Pair::p_T || pair == Pair::T_Q) {
    const double T = pair == Pair::T_Q ? x : y;
    if (T >= view.critical.T) return Root::above;
    if (T < view.T[0] * (1 - 1e-9)) return Root::below;
    at = coexistence_at(view, T);
    return Root::found;
  }
  return tie_line_at_pressure(view, pair == Pair::rho_p ? y : x, at);
}

/// The volume at which a tie line meets the inputs.
FENCHEL_INLINE double volume_on(const Coexistence& at, const Volumes<double>& ends, Pair pair, double x, double y) {
  if (first_of(pair) == Quantity::rho) return 1 / x;
  if (second_of(pair) == Quantity::Q) return ends.liquid + y * (ends.vapour - ends.liquid);
  const double s = pair == Pair::s_h ? x : pair == Pair::p_s ? y : (y - at.curve[Curve::g]) / at.T;
  return (s + at.curve[Curve::dg_dT]) / at.curve[Curve::dp_dT];
}

}  // namespace detail

/// For T,Q and p,Q, `inside` is false at Q = 0 and 1, and v is then that of the saturated phase.
FENCHEL_HD inline DomePlace locate_in_dome(const SaturationView& view, double R, Pair pair, double x, double y) {
  DomePlace place;
  if (view.pieces == 0) return place;
  const Root root = detail::tie_line_through(view, pair, x, y, place.at);
  const bool given_p = first_of(pair) == Quantity::p;
  if (root != Root::found) {
    place.at.T = not_a_number;
    if (given_p) place.side = root == Root::above ? Phase::liquid : Phase::vapour;
    return place;
  }
  if (pair == Pair::p_T) {
    place.side = x >= place.at.curve[Curve::p] ? Phase::liquid : Phase::vapour;
    return place;
  }
  const Volumes<double> ends = volumes(place.at);
  const bool given_Q = second_of(pair) == Quantity::Q;
  place.v = detail::volume_on(place.at, ends, pair, x, y);
  place.Q = given_Q ? y : (place.v - ends.liquid) / (ends.vapour - ends.liquid);
  place.inside = given_Q ? y > 0 && y < 1 : place.v > 0 && clear_of_the_curve(place.at, ends, place.v, pair, R);
  if (given_p) place.side = place.Q < 0.5 ? Phase::liquid : Phase::vapour;
  return place;
}

}  // namespace fenchel
