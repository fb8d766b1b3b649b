#pragma once

#include "fenchel/pointwise/root.hpp"
#include "fenchel/pointwise/saturation.hpp"

/// Whether a pair of inputs lies in the dome, and where. This needs the saturation curves alone, not the equation.
///
/// From a = g(T) - p(T) v, with primes for derivatives along the curves, a mixture has
///
///     s = p' v - g',      e = (g - T g') + (T p' - p) v,      h = g + T s,      cv = T (p'' v - g'').
///
/// So the tie line of a temperature is straight in the plane of any pair, with v in place of rho. First r(T) = 0 is
/// solved for the tie line whose extension passes through the inputs:
///
///     rho,e           r = e(v, T) - e       dr/dT = cv
///     rho,h           r = h(v, T) - h       dr/dT = cv + v p'
///     rho,s           r = s(v, T) - s       dr/dT = cv / T
///     s,h             r = g(T) + T s - h    dr/dT = g' + s
///     p and another   r = p(T) - p          dr/dT = p'
///
/// Then the lever rule gives Q, and the inputs are in the dome if 0 < Q < 1.
namespace fenchel {

struct DomePlace {
  bool inside = false;
  Phase side = Phase::stable;           ///< Outside, if the first input is p or T: which phase is stable.
  Coexistence at{not_a_number, 0, {}};  ///< T is NaN if no tie line goes through the inputs.
  double v = 0;
  double Q = 0;
};

/// The heat capacity at constant volume of the mixture, J/(kg K).
template <class Scalar, class Curves>
FENCHEL_INLINE Scalar two_phase_cv(const Scalar& T, const Curves& curve, std::type_identity_t<Scalar> v) {
  return T * (v * curve[Curve::d2p_dT2] - curve[Curve::d2g_dT2]);
}

/// Whether a mixture is further from both ends of its tie line than the rounding of the inputs could take it. States
/// on the curve thus count as single-phase, and get that phase's sound speed.
template <class Scalar>
FENCHEL_INLINE auto is_inside_the_dome(const BasicCoexistence<Scalar>& at, const Volumes<Scalar>& ends,
                                       std::type_identity_t<Scalar> v, Pair pair, double R) {
  constexpr double volume_error = 1e-10;    // Of v: a hundred times the error of the curves.
  constexpr double entropy_error = 1e-11;   // Of R, where v follows from ds = p' dv.
  constexpr double enthalpy_error = 3e-13;  // Of RT. In the (s, h) plane the tie lines graze the liquid's curve.
  constexpr double sum_error = 1e-14;  // Of the terms of h = g + T s, which in a heavy liquid are far larger than RT.
  const Scalar slope = at.curve[Curve::dp_dT];
  Scalar margin = volume_error * v;
  if (first_of(pair) != Quantity::rho) margin = margin + entropy_error * R / slope;
  if (pair == Pair::s_h) {
    const Scalar over_T =
        enthalpy_error * R + sum_error * (fabs(at.curve[Curve::g]) / at.T + fabs(at.curve[Curve::dg_dT]));
    margin = margin + over_T * fabs(two_phase_cv(at.T, at.curve, v)) / (v * square(slope));
  }
  return v > ends.liquid + margin && v < ends.vapour - margin;
}

/// The stable phase at p, below the critical temperature. The saturation pressure gives the liquid, whichever way it
/// was rounded.
FENCHEL_INLINE Phase phase_at_pressure(double p, double saturation_pressure) {
  constexpr double margin = 1e-10;  // A hundred times the error of the curves.
  return p >= saturation_pressure * (1 - margin) ? Phase::liquid : Phase::vapour;
}

namespace detail {

/// A root may lie this share of T outside its piece of the curves, because neighbouring pieces differ by rounding.
inline constexpr double knot_slack = 1e-9;

/// Whether a pair is rho with e, h or s.
FENCHEL_INLINE constexpr bool is_along_volume(Pair pair) {
  return pair == Pair::rho_e || pair == Pair::rho_h || pair == Pair::rho_s;
}

/// Whether tie_line_form() and lever_on() have the equations of a pair, or it needs none.
constexpr bool has_dome_equations(Pair pair) {
  const bool level = has_input(pair, Quantity::p) || has_input(pair, Quantity::T);
  return level || is_along_volume(pair) || pair == Pair::s_h || is_scanned(pair);
}
static_assert(
    [] {
      for (int i = 0; i < pair_count; ++i) {
        if (!has_dome_equations(static_cast<Pair>(i))) return false;
      }
      return true;
    }(),
    "a pair has been added whose tie line or lever rule is missing from this file");

/// r and dr/dT.
struct TieLineResidual {
  double value, slope;

  /// Whether the root is at this temperature or a higher one. r can have a maximum, and only a root on its rising side
  /// is a state, so where r falls the root is colder.
  [[nodiscard]] FENCHEL_INLINE bool root_is_warmer() const { return (value <= 0) & (slope > 0); }
};

/// A tie line in the plane of a pair: height = base + rate * along.
template <class Number>
struct TieLineForm {
  Number base, rate;
};

/// The mixture's e, h or s, along v.
template <class Number, class Curves>
FENCHEL_INLINE TieLineForm<Number> along_volume(Quantity quantity, const Number& T, const Curves& curve) {
  if (quantity == Quantity::s) return {-curve[Curve::dg_dT], curve[Curve::dp_dT]};
  const TieLineForm<Number> h{curve[Curve::g] - T * curve[Curve::dg_dT], T * curve[Curve::dp_dT]};
  return quantity == Quantity::h ? h : TieLineForm<Number>{h.base, h.rate - curve[Curve::p]};
}

/// Its height is e, h or s along v for those with rho, and h along s for s,h. For the other pairs it is level, at its T
/// or p.
template <class Number, class Curves>
FENCHEL_INLINE TieLineForm<Number> tie_line_form(Pair pair, const Number& T, const Curves& curve) {
  if (is_along_volume(pair)) return along_volume(second_of(pair), T, curve);
  if (pair == Pair::s_h) return {curve[Curve::g], T};
  return {has_input(pair, Quantity::p) ? curve[Curve::p] : T, constant<Number>(0.0)};
}

/// A pair of inputs in those terms.
template <class Scalar>
struct TieLinePoint {
  Scalar along, height;

  FENCHEL_INLINE TieLinePoint(Pair pair, const Scalar& x, const Scalar& y)
      : along(is_along_volume(pair) ? 1.0 / x : x),
        height(first_of(pair) == Quantity::p || first_of(pair) == Quantity::T ? x : y) {}
};

/// r(T): by how much the tie line of a temperature, extended, passes above the inputs.
class TieLineEquation {
 public:
  FENCHEL_INLINE TieLineEquation(Pair pair, double x, double y) : pair_(pair), point_(pair, x, y) {}

  template <class Curves>
  FENCHEL_INLINE TieLineResidual operator()(double T, const Curves& curve) const {
    const auto height_above = [&](Pair pair) {
      const TieLineForm<double> line = tie_line_form(pair, T, curve);
      return line.base + line.rate * point_.along - point_.height;
    };
    if (is_along_volume(pair_)) {
      const double cv = two_phase_cv(T, curve, point_.along);
      if (pair_ == Pair::rho_s) return {height_above(Pair::rho_s), cv / T};
      return {height_above(pair_), pair_ == Pair::rho_h ? cv + point_.along * curve[Curve::dp_dT] : cv};
    }
    if (pair_ == Pair::s_h) return {height_above(Pair::s_h), curve[Curve::dg_dT] + point_.along};
    if (!has_input(pair_, Quantity::p)) return {T - point_.height, 1};
    return {curve[Curve::p] - point_.height, curve[Curve::dp_dT]};
  }

 private:
  Pair pair_;
  TieLinePoint<double> point_;
};

/// Solves r(T) = 0: by bisection over the knots of the curves, and then by Newton's method within one piece.
FENCHEL_INLINE Root find_tie_line(const SaturationView& view, const TieLineEquation& residual, Coexistence& at) {
  const auto at_knot = [&](int k) { return residual(view.T[k], view.knots + k * Curve::count); };
  const int knot = last_where(view.pieces + 1, [&](int k) { return at_knot(k).root_is_warmer(); });
  if (knot == view.pieces) return Root::above;

  const TieLineResidual low = at_knot(knot);
  const TieLineResidual high = at_knot(knot + 1);
  const double slack = knot_slack * view.T[knot];
  if (low.value > low.slope * slack) return Root::below;
  const double share = high.value > 0 ? low.value / (low.value - high.value) : 0;
  const auto probe = [&](double T) -> Probe {
    at = coexistence_in(view, knot, T);
    const TieLineResidual here = residual(T, at.curve);
    if (here.slope <= 0) return {here.value > 0 ? here.value : infinity, not_a_number};
    return {here.value, -here.value / here.slope};
  };
  constexpr double tolerance = 1e-15;  // Of T: the last bits. Q can be far more sensitive than T.
  return find_root(probe, {view.T[knot] - slack, std::fmin(view.T[knot + 1] + slack, view.critical.T)},
                   view.T[knot] + share * (view.T[knot + 1] - view.T[knot]), tolerance * view.T[knot]);
}

/// Sets `at` to the tie line whose extension passes through the inputs.
FENCHEL_INLINE Root tie_line_through(const SaturationView& view, Pair pair, double x, double y, Coexistence& at) {
  if (has_input(pair, Quantity::T)) {
    const double T = first_of(pair) == Quantity::T ? x : y;
    if (T >= view.critical.T) return Root::above;
    if (T < view.T[0] * (1 - knot_slack)) return Root::below;
    at = coexistence_at(view, T);
    return Root::found;
  }
  return find_tie_line(view, {pair, x, y}, at);
}

/// The lever rule: the volume and the vapour fraction at which a tie line meets the inputs.
template <class Scalar>
struct Lever {
  Scalar v, Q;
  decltype(v > Q) inside;
};

template <class Scalar>
FENCHEL_INLINE Lever<Scalar> lever_on(const BasicCoexistence<Scalar>& at, double R, Pair pair, const Scalar& x,
                                      const Scalar& y) {
  const Volumes<Scalar> ends = volumes(at);
  if (second_of(pair) == Quantity::Q) return {ends.liquid + y * (ends.vapour - ends.liquid), y, y > 0.0 && y < 1.0};
  const TieLineForm<Scalar> line = along_volume(pair == Pair::s_h ? Quantity::s : second_of(pair), at.T, at.curve);
  const Scalar v = first_of(pair) == Quantity::rho ? 1.0 / x : ((pair == Pair::s_h ? x : y) - line.base) / line.rate;
  return {v, (v - ends.liquid) / (ends.vapour - ends.liquid), v > 0.0 && is_inside_the_dome(at, ends, v, pair, R)};
}

/// The phase of T with another input, below the curves. Their coldest tie line stands in for the missing one.
FENCHEL_INLINE Phase side_below_the_curves(const SaturationView& view, Pair pair, double x, double y) {
  if (pair == Pair::p_T) return phase_at_pressure(x, view.knots[Curve::p]);
  const TieLineForm<double> line = along_volume(second_of(pair), view.T[0], view.knots);
  return y < line.base + line.rate * view.knots[Curve::volume_sum] / 2 ? Phase::liquid : Phase::vapour;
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
    if (root == Root::below && (pair == Pair::p_T || pair == Pair::T_s))
      place.side = detail::side_below_the_curves(view, pair, x, y);
    return place;
  }
  if (pair == Pair::p_T) {
    place.side = phase_at_pressure(x, place.at.curve[Curve::p]);
    return place;
  }
  const detail::Lever<double> lever = detail::lever_on(place.at, R, pair, x, y);
  place.v = lever.v;
  place.Q = lever.Q;
  place.inside = lever.inside;
  // Not by Q, which is rounding where the tie line closes at the critical point.
  if (given_p || first_of(pair) == Quantity::T)
    place.side = 2 * place.v < place.at.curve[Curve::volume_sum] ? Phase::liquid : Phase::vapour;
  return place;
}

// Released names.
template <class Scalar, class Curves>
FENCHEL_INLINE Scalar mixture_cv(const Scalar& T, const Curves& curve, std::type_identity_t<Scalar> v) {
  return two_phase_cv(T, curve, v);
}
template <class Scalar>
FENCHEL_INLINE auto clear_of_the_curve(const BasicCoexistence<Scalar>& at, const Volumes<Scalar>& ends,
                                       std::type_identity_t<Scalar> v, Pair pair, double R) {
  return is_inside_the_dome(at, ends, v, pair, R);
}

}  // namespace fenchel
