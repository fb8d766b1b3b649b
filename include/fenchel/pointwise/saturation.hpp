#pragma once

#include "fenchel/layout/saturation_view.hpp"
#include "fenchel/pointwise/search.hpp"
#include "fenchel/pointwise/state.hpp"

/// The dome, as curves in T. A liquid and a vapour in equilibrium share p(T) and g(T), so their mixture has
///
///     a(v, T) = g(T) - p(T) v,        Q = (v - v_liquid) / (v_vapour - v_liquid).
///
/// This is the common tangent of the equation's a(v), and a potential like any other: state.hpp derives the mixture's
/// properties from it, the equilibrium sound speed included.
namespace fenchel {

/// The liquid and the vapour that coexist at one temperature.
template <class Scalar>
struct BasicCoexistence {
  Scalar T;
  int piece;
  Scalar curve[Curve::count];
};
using Coexistence = BasicCoexistence<double>;

template <class Number>
struct Volumes {
  Number liquid, vapour;  ///< m³/kg
};

/// The roots of v² - (v_l + v_v) v + v_l v_v = 0, where v_l v_v = (v_l + v_v) / (rho_l + rho_v).
template <class Number>
FENCHEL_INLINE Volumes<Number> volumes_from(const Number& volume_sum, const Number& density_sum) {
  const Number product = volume_sum / density_sum;
  const Number vapour = (volume_sum + root_or_zero(square(volume_sum) - 4.0 * product)) * 0.5;
  return {product / vapour, vapour};
}

template <class Scalar = double>
FENCHEL_INLINE Volumes<Scalar> volumes(const BasicCoexistence<Scalar>& at) {
  return volumes_from(at.curve[Curve::volume_sum], at.curve[Curve::density_sum]);
}

/// Where a temperature is in the piece from `low` to `high`, from -1 to 1.
template <class Number, class Scalar>
FENCHEL_INLINE Number across_piece(const Number& T, const Scalar& low, const Scalar& high) {
  return ((T - low) + (T - high)) * (1.0 / (high - low));
}

/// One curve at a temperature, which may be a jet.
template <class Number>
FENCHEL_INLINE Number curve_at(const SaturationView& view, int piece, int curve, const Number& T) {
  const Number t = across_piece(T, view.T[piece], view.T[piece + 1]);
  return polynomial<saturation_terms>(view.coefficients + piece * saturation_terms * Curve::count + curve, t,
                                      Curve::count);
}

FENCHEL_INLINE Coexistence coexistence_in(const SaturationView& view, int piece, double T) {
  Coexistence at{T, piece, {}};
  for (int curve = 0; curve < Curve::count; ++curve) at.curve[curve] = curve_at(view, piece, curve, T);
  return at;
}

/// The curves at one temperature, each evaluated only if it is asked for.
struct LazyCurves {
  const SaturationView& view;
  int piece;
  double T;

  FENCHEL_INLINE double operator[](int curve) const { return curve_at(view, piece, curve, T); }
};

FENCHEL_INLINE Volumes<double> coldest_volumes(const SaturationView& view) {
  return volumes_from(view.knots[Curve::volume_sum], view.knots[Curve::density_sum]);
}

FENCHEL_INLINE int piece_at(const SaturationView& view, double T) {
  return last_where(view.pieces, [&](int piece) { return view.T[piece] <= T; });
}

/// At the nearest temperature that the curves cover.
FENCHEL_HD inline Coexistence coexistence_at(const SaturationView& view, double T) {
  T = Interval{view.T[0], view.critical.T}.nearest(T);
  return coexistence_in(view, piece_at(view, T), T);
}

/// The volumes alone. The solver wants them in many places, and has one copy of this.
FENCHEL_OUTLINE Volumes<double> saturated_volumes(const SaturationView& view, double T) {
  T = Interval{view.T[0], view.critical.T}.nearest(T);
  const int piece = piece_at(view, T);
  return volumes_from(curve_at(view, piece, Curve::volume_sum, T), curve_at(view, piece, Curve::density_sum, T));
}

/// The mixture of volume v (m³/kg) and vapour fraction Q.
template <int Order, class Scalar = double>
FENCHEL_INLINE State<Order, Scalar> dome_state(const SaturationView& view, double R, const BasicCoexistence<Scalar>& at,
                                               std::type_identity_t<Scalar> v, std::type_identity_t<Scalar> Q) {
  using Series = Jet<1, Order, Scalar>;
  const Series T = Series::exponential(at.T);
  const auto over_RT = [&](int curve) FENCHEL_INLINE_LAMBDA {
    Scalar taylor[Order + 1] = {at.curve[curve], at.curve[curve + 1], at.curve[curve + 2] * 0.5};
    if constexpr (Order > 2) {
      const auto curvature = curve_at(view, at.piece, curve + 2, Jet<1, Order - 2>::variable(at.T));
      for (int k = 3; k <= Order; ++k) taylor[k] = curvature(k - 2) / (k * (k - 1));
    }
    return polynomial<Order + 1>(taylor, T - at.T) * Series::exponential(1 / (R * at.T), 0, -1);
  };
  State<Order, Scalar> state{R, 1 / v, at.T,
                             lift(over_RT(Curve::g), 1) - outer(Series::exponential(v, 0, -1), over_RT(Curve::p))};
  if constexpr (Order > 2) {
    const auto low_T = T.template partial<0, 0, Order - 2>();
    const auto [liquid, vapour] = volumes_from(curve_at(view, at.piece, Curve::volume_sum, low_T),
                                               curve_at(view, at.piece, Curve::density_sum, low_T));
    state.Q = (Jet<2, Order - 2>::exponential(v, 0, -1) - lift(liquid, 1)) / lift(vapour - liquid, 1);
  }
  state.Q(0, 0) = Q;
  return state;
}

}  // namespace fenchel
