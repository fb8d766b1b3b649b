#include <algorithm>
#include <optional>
#include <vector>

#include "fenchel/pointwise/nearest_state.hpp"
#include "fenchel/pointwise/saturation_outputs.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/reference/fluid/solve_state.hpp"

namespace fenchel::reference {
namespace {

/// A function of the two inputs.
using Field = Jet<2, 2>;

struct Cell {
  const Bicubic* bicubics;
  const RoughDerivatives* rough;
  Field u, v;
};

Field sum_of_powers(std::span<const double> coefficients, const Field& x) {
  Field sum = Field::constant(0);
  Field power = Field::constant(1);
  for (const double coefficient : coefficients) {
    sum = sum + coefficient * power;
    power = power * x;
  }
  return sum;
}

Field interpolate(const Bicubic& bicubic, const Field& u, const Field& v) {
  Field sum = Field::constant(0);
  Field power = Field::constant(1);
  for (int i = 0; i < 4; ++i) {
    sum = sum + power * sum_of_powers({bicubic.c + 4 * i, 4}, v);
    power = power * u;
  }
  return sum;
}

std::optional<Cell> cell_under(const TableView& table, const Node& node, const Field& u, const Field& v) {
  if (node.is_leaf()) {
    if (node.index < 0 || node.is_marked()) return {};
    const Index first = Index{node.index} * table.slot_count;
    return Cell{table.cells + first, table.rough + first, u, v};
  }
  const double i = std::clamp<double>(std::floor(u.value() * node.parts_u), 0, node.parts_u - 1);
  const double j = std::clamp<double>(std::floor(v.value() * node.parts_v), 0, node.parts_v - 1);
  const Node& child = table.nodes[node.index + static_cast<int>(i * node.parts_v + j)];
  return cell_under(table, child, u * node.parts_u - i, v * node.parts_v - j);
}

/// The unmarked cell that holds the point clear of its band's edges, if there is one.
std::optional<Cell> find_cell(const TableView& table, const Field& x, const Field& y, Phase phase) {
  if (table.consistent() || table.fold.holds(x.value(), y.value())) return {};
  for (int index = 0; index < table.column_count; ++index) {
    if (!(x.value() >= table.breaks[index] && x.value() < table.breaks[index + 1])) continue;
    const Column& column = table.columns[index];
    const Field u = (x - table.breaks[index]) * column.inverse_width;
    for (int b = 0; b < column.band_count; ++b) {
      const Band& band = table.bands[column.first_band + b];
      const Field lower = sum_of_powers(band.lower.coefficients, 2.0 * u - 1.0);
      const Field upper = sum_of_powers(band.upper.coefficients, 2.0 * u - 1.0);
      const bool held = y.value() >= lower.value() + band.lower.guard && y.value() <= upper.value() - band.upper.guard;
      if (held && (phase == Phase::stable || phase == band.phase)) {
        return cell_under(table, table.nodes[band.root], u, (y - lower) / (upper - lower));
      }
    }
  }
  return {};
}

Field field_of(const TableView& table, const Cell& cell, Quantity quantity, const Field& x, const Field& y) {
  if (quantity == first_of(table.pair)) return x;
  if (quantity == second_of(table.pair)) return y;
  if (quantity == Quantity::Q) return Field::constant(1) * not_a_number;
  return interpolate(cell.bicubics[table.slot(quantity)], cell.u, cell.v);
}

/// Empty if the output is a derivative that the cell cannot give.
std::optional<double> from_the_cell(const TableView& table, const Cell& cell, const Output& output, const Field& x,
                                    const Field& y) {
  if (needs_saturation(output.quantity)) {
    if (output.is_derivative()) return {};
    const auto at = [&](Quantity quantity) { return field_of(table, cell, quantity, x, y).value(); };
    return output_of_one_phase(table.fluid, output.quantity, at(Quantity::p), at(Quantity::T), at(Quantity::rho));
  }
  const bool in_order = output.x == first_of(table.pair);
  const int i = in_order ? output.order_x : output.order_y;
  const int j = in_order ? output.order_y : output.order_x;
  const int slot = table.slot(output.quantity);
  const RoughDerivatives rough = slot >= 0 ? cell.rough[slot] : RoughDerivatives{};
  if (rough.has(i, j)) return {};
  const Field field = field_of(table, cell, output.quantity, x, y);
  if (i != 1 || j != 0 || (rough.bits & RoughDerivatives::by_sound_speed) == 0) return field.derivative(i, j);
  return compressibility(table.pair, field.value(), field(0, 1), field_of(table, cell, Quantity::c, x, y).value());
}

void from_the_equation(const TableView& table, const PointBatch& batch, Index i) {
  const auto solve = [](const FluidView& fluid, Pair pair, double x, double y, Phase phase, double slack) {
    return solve_state(fluid, pair, x, y, phase, {}, slack);
  };
  double x = batch.x[i];
  double y = batch.y[i];
  Solution solution = solve(table.fluid, table.pair, x, y, batch.phase, slack_of(table));
  if (table.consistent() && !potential_answers(table, solution, batch.phase))
    solution = solve(table.exact, table.pair, x, y, batch.phase, range_slack);
  if (solution.status == Status::out_of_range && batch.clamp) solution = nearest_state(table, x, y, batch.phase, solve);
  write_solution(table.exact, solution, batch, i, x, y);
}

void look_up_point(const TableView& table, const PointBatch& batch, Index i) {
  const Field x = Field::variable(batch.x[i], 0);
  const Field y = Field::variable(batch.y[i], 1);
  const auto cell = find_cell(table, x, y, batch.phase);
  if (!cell || !table.fluid.range.rho.contains(field_of(table, *cell, Quantity::rho, x, y).value()))
    return from_the_equation(table, batch, i);

  std::vector<std::optional<double>> results(batch.output_count);
  for (int k = 0; k < batch.output_count; ++k) results[k] = from_the_cell(table, *cell, batch.outputs[k], x, y);
  const auto at = [&](Quantity quantity) { return field_of(table, *cell, quantity, x, y).value(); };
  batch.status[i] = status_by_lines(table.fluid, at(Quantity::p), at(Quantity::T), at(Quantity::rho));
  if (std::ranges::any_of(results, [](const auto& result) { return !result; })) from_the_equation(table, batch, i);
  for (int k = 0; k < batch.output_count && has_answer(batch.status[i]) && batch.status[i] != Status::clamped; ++k)
    batch.results[k][i] = results[k].value_or(batch.results[k][i]);
}

}  // namespace

void look_up_states(const Execution& /*execution*/, const TableView& table, const PointBatch& batch) {
  for (Index i = 0; i < batch.count; ++i) look_up_point(table, batch, i);
}

}  // namespace fenchel::reference
