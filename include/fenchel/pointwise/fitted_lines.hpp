#pragma once

#include "fenchel/core/status.hpp"
#include "fenchel/layout/fluid_view.hpp"
#include "fenchel/pointwise/saturation.hpp"

/// The lines of layout/fitted_lines.hpp, and what they say of a state: whether it is `solid` or `approximate`, and how
/// cold it may be. They change no number.
namespace fenchel {

/// It is constant past its end. x may be a jet.
template <class Number>
FENCHEL_INLINE Number line_at(const FittedLine& line, const Number& x) {
  const FittedLine::Piece& piece =
      line.pieces[last_where(line.count, [&](int k) { return line.pieces[k].from <= value_of(x); })];
  const Number t = value_of(x) < piece.to ? across_piece(x, piece.from, piece.to) : constant<Number>(1.0);
  return polynomial<FittedLine::terms>(piece.coefficients, t);
}

/// Of the saturated liquid against its vapour at T, in N/m. It is 0 from the fit's own critical temperature on, and NaN
/// for a fluid that has no fit.
template <class Number>
FENCHEL_INLINE Number surface_tension(const FluidView& fluid, const Number& T) {
  if (fluid.lines == nullptr || fluid.lines->surface_tension.count == 0) return T * not_a_number;
  const FittedLine& line = fluid.lines->surface_tension;
  return value_of(T) < line.end() ? line_at(line, T) : constant<Number>(0.0);
}

/// The temperature below which a phase at p is solid, in K, or 0 where the lines cannot tell. A liquid under the triple
/// point's pressure is taken at that pressure.
FENCHEL_INLINE double freezing_point(const FittedLines& lines, double p, bool liquid) {
  if (liquid) p = std::fmax(p, lines.triple_p);
  return lines.freezing.count > 0 && p >= lines.freezing.pieces[0].from ? line_at(lines.freezing, p) : 0;
}

namespace detail {

/// A state on a line, such as the triple point, is fluid however it was rounded.
inline constexpr double freezing_slack = 1e-7;

/// How far one phase is from the solid, as a share of T. It is negative within.
FENCHEL_INLINE double margin_to_solid(const FluidView& fluid, double p, double T, double rho) {
  return 1 + freezing_slack - freezing_point(*fluid.lines, p, rho > fluid.rho_scale) / T;
}

/// How far one phase of a blend is from the states between its bubble and dew points. It is negative among them, and
/// for a phase that the equation's own dome leaves stable past both.
FENCHEL_INLINE double margin_to_glide(const FluidView& fluid, double p, double T, double rho) {
  const FittedLines& lines = *fluid.lines;
  double margin = T / lines.dew.end() - 1;
  FENCHEL_KEEP_LOOP
  for (int side = -1; side <= 1; side += 2) {  // The vapour's, and the liquid's.
    if (fluid.saturation.subcritical(T) && (rho > fluid.rho_scale) != (side > 0)) continue;
    const double edge = line_at(side > 0 ? lines.bubble : lines.dew, T);
    margin = std::fmax(margin, side * (p - edge) / (std::fabs(p) + std::fabs(edge)));
  }
  return margin;
}

}  // namespace detail

/// `ok`, `solid` or `approximate`, for one phase.
FENCHEL_INLINE Status status_by_lines(const FluidView& fluid, double p, double T, double rho) {
  if (fluid.lines == nullptr) return Status::ok;
  if (detail::margin_to_solid(fluid, p, T, rho) < 0) return Status::solid;
  return fluid.lines->dew.count > 0 && detail::margin_to_glide(fluid, p, T, rho) < 0 ? Status::approximate : Status::ok;
}

/// The same for any state on the tie line of a temperature.
FENCHEL_INLINE Status status_of_tie_line(const FluidView& fluid, double T) {
  if (fluid.lines == nullptr) return Status::ok;
  if (T * (1 + detail::freezing_slack) < fluid.lines->triple_T) return Status::solid;
  return fluid.lines->dew.count > 0 ? Status::approximate : Status::ok;
}

/// The lowest temperature that a fluid answers for at any pressure: of its liquid if `dense`, and else of its vapour.
FENCHEL_INLINE double lowest_temperature(const FluidView& fluid, bool dense) {
  if (fluid.cold_limit != ColdLimit::below_triple_point) return fluid.range.T.low;
  return std::fmin(fluid.range.T.low, dense ? fluid.lines->coldest_liquid : fluid.lines->coldest_vapour);
}

/// The same at a given p and rho. Below the saturation curves, a vapour is no denser than the coldest saturated one.
FENCHEL_INLINE double lowest_temperature(const FluidView& fluid, double p, double rho) {
  const double of_range = fluid.range.T.low;
  if (fluid.cold_limit == ColdLimit::range) return of_range;
  const bool dense = rho > fluid.rho_scale;
  const double freezing = freezing_point(*fluid.lines, p, dense);
  if (fluid.cold_limit == ColdLimit::within_solid) return std::fmax(of_range, fluid.lines->deepest_solid * freezing);
  if (dense) return Interval{lowest_temperature(fluid, true), of_range}.nearest(freezing - supercooling);
  if (rho * coldest_volumes(fluid.saturation).vapour > 1 + range_slack) return of_range;
  constexpr double deepest_vapour = 0.85;  // Of its frost point. The equations of a colder vapour become unstable.
  return Interval{lowest_temperature(fluid, false), of_range}.nearest(deepest_vapour * freezing);
}

/// For ColdLimit::within_solid: the highest of some positive pressures at which T is not too cold, or else their
/// lowest.
FENCHEL_HD inline double highest_pressure(const FittedLines& lines, Interval p, double T) {
  const auto is_cut = [&](double at) { return lines.deepest_solid * freezing_point(lines, at, true) > T; };
  if (!is_cut(p.high)) return p.high;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = sqrt(p.low * p.high);
    (is_cut(middle) ? p.high : p.low) = middle;
  }
  return p.low;
}

}  // namespace fenchel
