#pragma once

#include "fenchel/pointwise/floating_point.hpp"
#include "fenchel/pointwise/table_view.hpp"

/// From a pair of inputs to a cell of the table: x gives the column and u = (x - x_low)/width, y gives the band and
/// v = (y - lower(u))/(upper(u) - lower(u)), and the band's tree gives the cell.
namespace fenchel {

/// What can answer a point.
enum class Site : std::uint8_t {
  cell,             ///< Its cell.
  near_saturation,  ///< It is within an edge's error of the curve. Its cell, once the curves confirm the phase.
  marked,           ///< The exact solver, for which its cell gives a seed.
  undecided,        ///< The dome, or else the exact solver.
  outside,          ///< The dome, or else it is out of range.
  near_a_line,      ///< Its cell, and the fitted lines for its status.

  shore = near_saturation,  ///< A released name.
};

FENCHEL_INLINE bool is_in_a_cell(Site site) { return site == Site::cell || site == Site::near_a_line; }

/// `Number` is double, or a jet in the two inputs.
template <class Number>
struct CellPlace {
  Site site = Site::outside;
  std::int32_t cell = -1;
  Number u{}, v{};  ///< Within the cell, from 0 to 1.
};

/// The range of x that the columns cover, with room for rounding.
FENCHEL_INLINE bool within_columns(const TableView& table, double x) {
  if (table.column_count == 0) return false;
  const double low = table.breaks[0];
  const double high = table.breaks[table.column_count];
  return x >= low - range_slack * std::fabs(low) && x <= high + range_slack * std::fabs(high);
}

FENCHEL_INLINE int column_of(const TableView& table, double x) {
  return last_where(table.column_count, [&](int column) { return table.breaks[column] <= x; });
}

/// Walks down a band's tree, rescaling u and v to each node.
template <class Number>
FENCHEL_INLINE Node descend(const Node* nodes, std::int32_t root, Number& u, Number& v) {
  const auto enter = [](Number& coordinate, int parts) {
    coordinate = coordinate * static_cast<double>(parts);
    const int whole = static_cast<int>(value_of(coordinate));
    const int part = whole < parts ? whole : parts - 1;
    coordinate = coordinate - static_cast<double>(part);
    return part;
  };
  Node node = nodes[root];
  while (!node.is_leaf()) {
    const int part_u = enter(u, node.parts_u);
    node = nodes[node.index + part_u * node.parts_v + enter(v, node.parts_v)];
  }
  return node;
}

namespace detail {

/// The coordinate v across a band, given its value.
FENCHEL_INLINE double band_coordinate(const Band& /*band*/, double /*u*/, double /*y*/, double v) { return v; }

/// The edges are functions of x alone.
template <int Order>
FENCHEL_INLINE Jet<2, Order> band_coordinate(const Band& band, const Jet<2, Order>& u, double y, double value) {
  Jet<1, Order> u_of_x;
  for (int i = 0; i <= Order; ++i) u_of_x(i) = u(i, 0);
  const Jet<1, Order> lower = edge_at(band.lower, u_of_x);
  const Jet<1, Order> slope = 1.0 / (edge_at(band.upper, u_of_x) - lower);
  Jet<2, Order> v = lift((y - lower) * slope, 0);
  for (int i = 0; i < Order; ++i) v(i, 1) = slope(i);
  v(0, 0) = value;
  return v;
}

}  // namespace detail

/// Outside its band by more than this share of the height, a point could walk out of its cell's neighbourhood.
inline constexpr double band_overhang = 1e-5;

/// Outside every band by more than this share of its height, a point is out of range whatever the edges' errors.
inline constexpr double band_neighbourhood = 1e-3;

template <class Number>
FENCHEL_INLINE CellPlace<Number> locate(const TableView& table, const Number& x, const Number& y,
                                        Phase phase = Phase::stable) {
  CellPlace<Number> place;
  // To compare a NaN by size would raise an exception.
  if (detail::is_nan(value_of(x)) || detail::is_nan(value_of(y)) || !within_columns(table, value_of(x))) return place;
  const int index = column_of(table, value_of(x));
  const Column column = table.columns[index];
  if (column.is_singular() || table.fold.holds(value_of(x), value_of(y))) return {Site::undecided};

  place.u = (x - table.breaks[index]) * column.inverse_width;
  const Band* band = table.bands + column.first_band;
  double v = 0;
  for (const Band* end = band + column.band_count; band != end; ++band) {
    const double lower = edge_at(band->lower, value_of(place.u));
    const double height = edge_at(band->upper, value_of(place.u)) - lower;
    const double above = value_of(y) - lower;
    const double below = height - above;
    if (above >= -band->lower.guard && below >= -band->upper.guard) {
      const double overhang = -band_overhang * height;
      if (!(above > overhang && below > overhang) || (phase != Phase::stable && phase != band->phase)) {
        return {Site::undecided};
      }
      v = above / height;
      const bool near_saturation =
          (band->lower_saturated && above < band->lower.guard) || (band->upper_saturated && below < band->upper.guard);
      place.site = near_saturation ? Site::near_saturation : Site::cell;
      place.cell = band->root;
      break;
    }
    if (std::fmin(above, below) > -band_neighbourhood * height) place.site = Site::undecided;
  }
  if (place.cell < 0) return place;

  place.v = detail::band_coordinate(*band, place.u, value_of(y), v);
  const Node node = descend(table.nodes, place.cell, place.u, place.v);
  place.cell = node.index;
  if (node.parts_v == Node::near_a_line && place.site == Site::cell) place.site = Site::near_a_line;
  // Under p,T the two bands touch, so only the curve can say which of them holds a point that is near it.
  if (node.is_marked() || table.consistent() || (place.site == Site::near_saturation && table.pair == Pair::p_T))
    place.site = Site::marked;
  if (node.index < 0) place.site = Site::undecided;
  return place;
}

}  // namespace fenchel
