#include <algorithm>

#include "fenchel/pointwise/lookup.hpp"
#include "fenchel/threads.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/cpu/table/look_up_cells.hpp"
#include "kernels/cpu/table/look_up_dome.hpp"

namespace fenchel::cpu {
namespace {

constexpr Index lookup_block = 4096;
constexpr Index lookup_chunk = 256;

template <class Wanted>
void look_up_point(const TableView& table, const PointBatch& batch, const Wanted* wanted, Index i) {
  double values[PointBatch::most_outputs];
  batch.status[i] =
      lookup(table, batch.x[i], batch.y[i], wanted, batch.output_count, values, {batch.phase, batch.clamp});
  for (int k = 0; k < batch.output_count; ++k) batch.results[k][i] = values[k];
}

/// The outputs that neither a cell nor the dome has to compute.
void start_outputs(const TableView& table, const PointBatch& batch, Index first, Index last) {
  std::fill(batch.status + first, batch.status + last, Status::needs_exact);
  for (int k = 0; k < batch.output_count; ++k) {
    const int slot = table.slot(batch.outputs[k].quantity);
    if (slot == TableView::unstored) std::fill(batch.results[k] + first, batch.results[k] + last, not_a_number);
    if (slot == TableView::is_x) std::copy(batch.x + first, batch.x + last, batch.results[k] + first);
    if (slot == TableView::is_y) std::copy(batch.y + first, batch.y + last, batch.results[k] + first);
  }
}

Index count_answered(const PointBatch& batch, Index first, Index last) {
  std::uint16_t count = 0;  // Narrow, so that many are counted at once.
  for (Index i = first; i < last; ++i) count += batch.status[i] != Status::needs_exact ? 1 : 0;
  return count;
}

/// Lists the open points without a branch, because wet and dry states may come in any order.
void try_dome(const TableView& table, const PointBatch& batch, Index first, Index last) {
  Index points[lookup_chunk];
  std::size_t count = 0;
  for (Index i = first; i < last; ++i) {
    points[count] = i;
    count += batch.status[i] == Status::needs_exact ? 1 : 0;
  }
  if (table.fold.rho_low < infinity) {
    count = std::remove_if(points, points + count, [&](Index i) { return table.fold.holds(batch.x[i], batch.y[i]); }) -
            points;
  }
  look_up_dome(table, batch, {points, count});
}

/// Cells and the dome, in SIMD lanes. No point can be answered by both, so after a chunk that was all wet the dome goes
/// first, and may leave nothing to look for.
void look_up_in_lanes(const TableView& table, const PointBatch& batch, bool by_cells, bool by_dome, Index begin,
                      Index end) {
  bool was_wet = false;
  for (Index first = begin; first < end; first += lookup_chunk) {
    const Index last = std::min(first + lookup_chunk, end);
    start_outputs(table, batch, first, last);
    if (was_wet) {
      try_dome(table, batch, first, last);
      was_wet = count_answered(batch, first, last) == last - first;
      if (!was_wet && by_cells) look_up_cells(table, batch, first, last);
      continue;
    }
    if (by_cells) look_up_cells(table, batch, first, last);
    const Index dry = count_answered(batch, first, last);
    if (by_dome && dry < last - first) try_dome(table, batch, first, last);
    was_wet = by_dome && dry == 0;
  }
}

}  // namespace

void look_up_states(const Execution& execution, const TableView& table, const PointBatch& batch) {
  const QuantityList list(batch);
  const bool derivatives = batch.has_derivatives();
  const bool plain = !derivatives && batch.phase == Phase::stable;
  const bool by_cells = plain && table.cells != nullptr && !table.consistent() && !detail::checks_density(table);
  const bool by_dome = plain && detail::has_two_phase_region(table) && table.dome_guide != nullptr &&
                       std::ranges::none_of(list.quantities, needs_third_derivative) &&
                       std::ranges::none_of(list.quantities, needs_saturated_phase);
  for_each_block(execution, batch.count, lookup_block, [&](Index first, Index last) {
    look_up_in_lanes(table, batch, by_cells, by_dome, first, last);
    if (count_answered(batch, first, last) == last - first) return;
    for (Index i = first; i < last; ++i) {
      if (batch.status[i] != Status::needs_exact) continue;
      derivatives ? look_up_point(table, batch, batch.outputs, i) : look_up_point(table, batch, list.quantities, i);
    }
  });
}

}  // namespace fenchel::cpu
