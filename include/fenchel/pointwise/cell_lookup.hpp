#pragma once

#include <type_traits>

#include "fenchel/pointwise/clamp.hpp"
#include "fenchel/pointwise/locate.hpp"
#include "fenchel/pointwise/saturation_outputs.hpp"

/// The outputs and the status of a point that has been located in a cell.
namespace fenchel::detail {

/// Quantities are interpolated as doubles, and Outputs as jets in the two inputs.
template <class Wanted>
using NumberFor = std::conditional_t<std::is_same_v<Wanted, Output>, Jet<2, 2>, double>;

template <class Number>
FENCHEL_INLINE Number input(double value, [[maybe_unused]] int axis) {
  if constexpr (std::is_same_v<Number, double>) {
    return value;
  } else {
    return Number::variable(value, axis);
  }
}

/// The orders of a derivative in a pair's first and second input.
struct Orders {
  int x, y;
  FENCHEL_INLINE Orders(const Output& output, Pair pair)
      : x(output.x == first_of(pair) ? output.order_x : output.order_y), y(output.order_x + output.order_y - x) {}
};

FENCHEL_INLINE double pick(double value, Quantity /*quantity*/, Pair /*pair*/) { return value; }
FENCHEL_INLINE double pick(const Jet<2, 2>& jet, const Output& output, Pair pair) {
  const auto [i, j] = Orders(output, pair);
  if (i + j < 2) return i == 1 ? jet(1, 0) : j == 1 ? jet(0, 1) : jet(0, 0);
  return i == 2 ? jet.derivative(2, 0) : j == 2 ? jet.derivative(0, 2) : jet(1, 1);
}

/// The chain rule from a cell's u and v to the inputs. u is linear in x alone, and v is linear in y. Leaving out the
/// terms that vanish saves a third of the registers.
FENCHEL_INLINE Jet<2, 2> chain_rule_to_inputs(const Jet<2, 2>& f, double u_x, const Jet<2, 2>& v) {
  const double f_vx = f(1, 1) * u_x + f(0, 2) * v(1, 0);
  return {{f(0, 0), f(1, 0) * u_x + f(0, 1) * v(1, 0), f(0, 1) * v(0, 1),
           f(2, 0) * u_x * u_x + f_vx * v(1, 0) + f(0, 1) * v(2, 0),
           (f_vx + f(0, 2) * v(1, 0)) * v(0, 1) + f(0, 1) * v(1, 1), f(0, 2) * v(0, 1) * v(0, 1)}};
}

FENCHEL_INLINE double interpolated(const Bicubic& cell, const CellPlace<double>& place) {
  return bicubic_at(cell, place.u, place.v);
}

FENCHEL_INLINE Jet<2, 2> interpolated(const Bicubic& cell, const CellPlace<Jet<2, 2>>& place) {
  return chain_rule_to_inputs(bicubic_jet(cell, place.u.value(), place.v.value()), place.u(1, 0), place.v);
}

template <class Number>
FENCHEL_INLINE double stored_value(const TableView& table, const CellPlace<Number>& place, Quantity quantity) {
  const int slot = table.slot(quantity);
  if (slot < 0) return not_a_number;
  return bicubic_at(table.cells[Index{place.cell} * table.slot_count + slot], value_of(place.u), value_of(place.v));
}

/// Bands follow the limits of T and p. Those of rho are checked on the answer, unless rho is an input.
FENCHEL_INLINE bool checks_density(const TableView& table) {
  const Interval& range = table.fluid.range.rho;
  return first_of(table.pair) != Quantity::rho && (range.low > 0 || range.high < infinity);
}

/// `needs_exact` if the cell's density is outside by no more than it could be wrong.
template <class Number>
FENCHEL_INLINE Status status_by_density(const TableView& table, const CellPlace<Number>& place) {
  if (!checks_density(table)) return Status::ok;
  const double rho = stored_value(table, place, Quantity::rho);
  if (table.fluid.range.rho.contains(rho, clamped_slack * rho)) return Status::ok;
  const double most_error =
      3 * table.tolerance * rho;  // Between its checks, a cell can be somewhat worse than they show.
  return table.fluid.range.rho.contains(rho, most_error) ? Status::needs_exact : Status::out_of_range;
}

/// Emits all but the derived outputs and the derivatives that are rough in this cell. It gives `needs_exact` if there
/// are any of the latter.
template <class Wanted, class Emit>
FENCHEL_INLINE Status from_cell(const TableView& table, const CellPlace<NumberFor<Wanted>>& place, double x, double y,
                                const Wanted* wanted, int count, Emit& emit) {
  using Number = NumberFor<Wanted>;
  Status status = status_by_density(table, place);
  if (status != Status::ok) return status;
  const Index first = Index{place.cell} * table.slot_count;
  FENCHEL_KEEP_LOOP
  for (int k = 0; k < count; ++k) {
    const int slot = table.slot(as_output(wanted[k]).quantity);
    if (slot == TableView::derived) continue;
    const Number value = slot >= 0                 ? interpolated(table.cells[first + slot], place)
                         : slot == TableView::is_x ? input<Number>(x, 0)
                         : slot == TableView::is_y ? input<Number>(y, 1)
                                                   : constant<Number>(1) * not_a_number;
    double result = pick(value, wanted[k], table.pair);
    if constexpr (std::is_same_v<Wanted, Output>) {
      const auto [i, j] = Orders(wanted[k], table.pair);
      const RoughDerivatives rough = slot >= 0 && i + j > 0 ? table.rough[first + slot] : RoughDerivatives{};
      if (rough.has(i, j)) {
        status = Status::needs_exact;
        continue;
      }
      if (i == 1 && j == 0 && (rough.bits & RoughDerivatives::by_sound_speed) != 0)
        result = compressibility(table.pair, value.value(), value(0, 1), stored_value(table, place, Quantity::c));
    }
    emit(k, result);
  }
  return status;
}

template <class Wanted>
FENCHEL_INLINE bool has_derived(const TableView& table, const Wanted* wanted, int count) {
  bool found = false;
  FENCHEL_KEEP_LOOP
  for (int k = 0; k < count; ++k) found |= table.slot(as_output(wanted[k]).quantity) == TableView::derived;
  return found;
}

/// What from_cell() leaves: the derived outputs, and the status by the fitted lines. Their derivatives need the
/// equation.
template <class Number, class Wanted, class Emit>
FENCHEL_INLINE Status finish_in_cell(const TableView& table, const CellPlace<Number>& place, double x, double y,
                                     const Wanted* wanted, int count, Emit& emit) {
  const auto known = [&](Quantity quantity) FENCHEL_INLINE_LAMBDA {
    const int slot = table.slot(quantity);
    return slot == TableView::is_x ? x : slot == TableView::is_y ? y : stored_value(table, place, quantity);
  };
  const double p = known(Quantity::p);
  const double T = known(Quantity::T);
  const double rho = known(Quantity::rho);
  Status status = status_by_lines(table.fluid, p, T, rho);
  FENCHEL_KEEP_LOOP
  for (int k = 0; k < count; ++k) {
    const Output output = as_output(wanted[k]);
    if (table.slot(output.quantity) != TableView::derived) continue;
    if (output.is_derivative()) {
      status = Status::needs_exact;
    } else {
      emit(k, output_of_one_phase(table.fluid, output.quantity, p, T, rho));
    }
  }
  return status;
}

/// All that a cell gives.
template <class Wanted, class Emit>
FENCHEL_INLINE Status look_up_in_cell(const TableView& table, const CellPlace<NumberFor<Wanted>>& place, double x,
                                      double y, const Wanted* wanted, int count, Emit& emit) {
  const Status status = from_cell(table, place, x, y, wanted, count, emit);
  if (status == Status::out_of_range || (place.site == Site::cell && !has_derived(table, wanted, count))) return status;
  const Status finished = finish_in_cell(table, place, x, y, wanted, count, emit);
  return status == Status::ok ? finished : status;
}

}  // namespace fenchel::detail
