#include "fenchel/table.hpp"

#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pointwise/lookup.hpp"
#include "kernels/common/table/operations.hpp"
#include "src/core/dispatch.hpp"
#include "src/table/leaves.hpp"
#include "src/table/table_data.hpp"

namespace fenchel {
namespace {

template <class T>
std::size_t bytes_of(const std::vector<T>& array) {
  return array.size() * sizeof(T);
}

}  // namespace

std::size_t PairTable::bytes() const {
  return bytes_of(breaks) + bytes_of(columns) + bytes_of(bands) + bytes_of(nodes) + bytes_of(cells) + bytes_of(rough);
}

Fluid reaching(const Fluid& fluid, const Range& range) {
  const auto widened = [](Interval own, Interval other) {
    return Interval{std::min(own.low, other.low), std::max(own.high, other.high)};
  };
  const Range own = fluid.range();
  const Range wide{widened(own.T, range.T), widened(own.p, range.p), widened(own.rho, range.rho)};
  if (wide.T == own.T && wide.p == own.p && wide.rho == own.rho) return fluid;
  FluidDefinition definition = fluid.definition();
  definition.range = wide;
  return Fluid(std::move(definition));
}

void check_in_tables(Pair pair) {
  require(static_cast<int>(pair) < pair_count, "there is no pair number {}", static_cast<int>(pair));
  require(row_of(pair).in_tables != InTables::never, "tables do not take {} as inputs: query the fluid itself",
          name(pair));
}

std::vector<Quantity> without_derived(std::vector<Quantity> outputs) {
  std::erase_if(outputs, needs_saturation);
  return outputs;
}

std::vector<Quantity> stored_quantities(Pair pair, const std::vector<Quantity>& outputs) {
  std::vector<Quantity> stored = without_derived(outputs);
  for (const Quantity quantity : {first_of(pair), second_of(pair), Quantity::Q}) std::erase(stored, quantity);
  return stored;
}

TableData::TableData(Fluid given_fluid, SaturationCurves curves, Range given_range, std::vector<Quantity> given_outputs,
                     std::vector<PairTable> given_pair_tables, ConsistentPotential given_potential)
    : fluid(std::move(given_fluid)),
      substance(fluid.definition(), std::move(curves)),
      range(given_range),
      outputs(std::move(given_outputs)),
      pair_tables(std::move(given_pair_tables)),
      potential(std::move(given_potential)) {
  for (int i = 0; i < pair_count; ++i) {
    const auto pair = static_cast<Pair>(i);
    if (!answers(pair)) continue;
    host_views[i] = view(pair, {.backend = Backend::cpu});
    dome_guides_[i] = cpu::DomeGuide(host_views[i].fluid.saturation, pair);
  }
}

const PairTable* TableData::pair_table(Pair pair) const {
  const auto found = std::ranges::find(pair_tables, pair, &PairTable::pair);
  return found == pair_tables.end() ? nullptr : &*found;
}

bool TableData::answers(Pair pair) const {
  return row_of(pair).in_tables == InTables::curves ? !substance.curves().T.empty() : pair_table(pair) != nullptr;
}

TableView TableData::view(Pair pair, const Execution& execution) const {
  TableView view;
  view.pair = pair;
  view.fluid = substance.view(execution);
  view.fluid.range = range;
  if (view.fluid.cold_limit == ColdLimit::below_triple_point) view.fluid.cold_limit = ColdLimit::range;
  if (execution.backend == Backend::cpu) view.dome_guide = &dome_guides_[static_cast<int>(pair)];
  view.exact = view.fluid;
  if (!potential.parameters.empty()) {
    view.potential_marks = mirror_.place(potential.marks, execution);
    view.fluid.equation = {interpolated_model, view.fluid.equation.R, mirror_.place(potential.parameters, execution)};
  }
  const auto slot = [&](Quantity quantity) -> std::int8_t& { return view.slots[static_cast<int>(quantity)]; };
  std::ranges::fill(view.slots, TableView::absent);
  for (const Quantity quantity : outputs) slot(quantity) = TableView::unstored;
  for (const Quantity quantity : all_quantities()) {
    if (needs_saturation(quantity) && fluid.definition().lack_of(quantity).empty()) slot(quantity) = TableView::derived;
  }
  slot(first_of(pair)) = TableView::is_x;
  slot(second_of(pair)) = TableView::is_y;
  if (const PairTable* own = pair_table(pair)) {
    for (const Quantity quantity : own->quantities) slot(quantity) = static_cast<std::int8_t>(view.slot_count++);
    view.column_count = static_cast<int>(own->columns.size());
    view.breaks = mirror_.place(own->breaks, execution);
    view.columns = mirror_.place(own->columns, execution);
    view.bands = mirror_.place(own->bands, execution);
    view.nodes = mirror_.place(own->nodes, execution);
    view.cells = mirror_.place(own->cells, execution);
    view.rough = mirror_.place(own->rough, execution);
    view.tolerance = own->tolerance;
    view.fold = own->anomaly;
  }
  return view;
}

Table::Table(std::shared_ptr<const TableData> data) : data_(std::move(data)) {}

const std::vector<std::string>& Table::notices() const { return data_->notices; }
const Fluid& Table::fluid() const { return data_->fluid; }
Range Table::range() const { return data_->range; }
std::vector<Quantity> Table::outputs() const { return data_->outputs; }

std::optional<CriticalPoint> Table::critical_point() const {
  const SaturationCurves& curves = data_->substance.curves();
  return curves.T.empty() ? std::nullopt : std::optional(curves.critical);
}

std::vector<Pair> Table::pairs() const {
  std::vector<Pair> pairs(data_->pair_tables.size());
  std::ranges::transform(data_->pair_tables, pairs.begin(), &PairTable::pair);
  return pairs;
}

double Table::tolerance() const {
  if (!data_->potential.parameters.empty()) return data_->potential.tolerance;
  return std::ranges::max_element(data_->pair_tables, {}, &PairTable::tolerance)->tolerance;
}

std::optional<PotentialReport> Table::potential_report() const {
  const ConsistentPotential& potential = data_->potential;
  if (potential.parameters.empty()) return {};
  std::vector<OutputError> errors;
  for (const PairReport& pair : report()) {
    for (const OutputError& error : pair.errors) {
      auto worst = std::ranges::find(errors, error.quantity, &OutputError::quantity);
      if (worst == errors.end()) worst = errors.insert(worst, error);
      *worst = {error.quantity, std::max(worst->maximum, error.maximum), std::max(worst->rms, error.rms)};
    }
  }
  return PotentialReport{std::ssize(potential.marks), bytes_of(potential.parameters) + bytes_of(potential.marks),
                         std::move(errors), std::ranges::count(potential.marks, ConsistentPotential::missed)};
}

std::vector<PairReport> Table::report() const {
  std::vector<PairReport> reports;
  for (const PairTable& pair_table : data_->pair_tables) {
    PairReport& report = reports.emplace_back(PairReport{
        pair_table.pair, pair_table.tolerance, 0, 0, pair_table.bytes(), {}, {}, pair_table.verified_states});
    for (const DerivativeError& error : pair_table.errors) {
      if (error.output.is_derivative()) {
        report.derivative_errors.push_back(error);
      } else {
        report.errors.push_back({error.output.quantity, error.maximum, error.rms});
      }
    }
    for (const Node& node : pair_table.nodes) {
      report.cells += node.is_leaf() ? 1 : 0;
      report.marked_cells += node.is_marked() ? 1 : 0;
    }
    const auto slivers = std::ranges::count(pair_table.columns, -1, &Column::band_count);
    report.cells += slivers;
    report.marked_cells += slivers;
  }
  return reports;
}

std::vector<CellOutline> Table::cell_outlines(Pair pair) const {
  const FloatingPointGuard guard;
  check(pair, {}, {});
  std::vector<CellOutline> outlines;
  const PairTable* pair_table = data_->pair_table(pair);
  if (pair_table == nullptr) return outlines;
  for_each_leaf(*pair_table, [&](std::int32_t number, const CellJob& part) {
    CellOutline& outline = outlines.emplace_back();
    outline.marked = pair_table->nodes[number].is_marked();
    constexpr UnitPoint corners[] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    for (int k = 0; k < 4; ++k) {
      const Inputs corner = inputs_at(part, pair_table->bands[part.band], corners[k]);
      outline.x[k] = corner.x;
      outline.y[k] = corner.y;
    }
  });
  return outlines;
}

const TableView& Table::view(Pair pair) const {
  check(pair, {}, {});
  return data_->host_views[static_cast<int>(pair)];
}

TableView Table::device_view(Pair pair, void* stream) const {
  const FloatingPointGuard guard;
  check(pair, {}, {});
  return data_->view(pair, resolve({.backend = Backend::cuda, .stream = stream}));
}

std::vector<Quantity> Table::default_outputs(Pair pair) const {
  std::vector<Quantity> quantities = outputs();
  std::erase(quantities, first_of(pair));
  std::erase(quantities, second_of(pair));
  return quantities;
}

void Table::check(Pair pair, std::span<const Output> wanted, const QueryOptions& /*options*/) const {
  check_in_tables(pair);
  if (!data_->answers(pair)) {
    require(second_of(pair) != Quantity::Q, "{} has no dome, so Q cannot be an input", fluid().name());
    refuse("this table has no {0} pair: rebuild it with --pairs {1} {0}", name(pair), joined(pairs(), " "));
  }
  const TableView& table = data_->host_views[static_cast<int>(pair)];
  for (const Output& output : wanted) {
    if (offers(table, output)) continue;
    if (needs_saturation(output.quantity)) fluid().check(pair, {&output, 1}, {});
    require(offers(table, {output.quantity}), "this table has no {0}: rebuild it with --outputs {1},{0}",
            name(output.quantity), joined(outputs(), ","));
    refuse("{} is not a derivative in the query's inputs, {}; the fluid itself gives any derivative", name(output),
           name(pair));
  }
}

void Table::run(const PointBatch& batch, const Execution& execution) const {
  FENCHEL_KERNEL(execution, look_up_states)(execution, data_->view(batch.pair, execution), batch);
}

}  // namespace fenchel
