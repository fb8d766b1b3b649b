#include "fenchel/pointwise/lookup.hpp"
#include "kernels/cpu/blocks.hpp"
#include "kernels/cpu/look_up_cells.hpp"
#include "kernels/table.hpp"

namespace fenchel::cpu {
namespace {

template <class Wanted>
void look_up_point(const TableView& table, const PointBatch& batch, const Wanted* wanted, Index i) {
  double values[PointBatch::most_outputs];
  batch.status[i] =
      lookup(table, batch.x[i], batch.y[i], wanted, batch.output_count, values, {batch.phase, batch.clamp});
  for (int k = 0; k < batch.output_count; ++k) batch.results[k][i] = values[k];
}

/// Most points that the cells leave are in the dome, which needs no second search for a cell.
void look_up_leftover(const TableView& table, const PointBatch& batch, const Quantity* wanted, Index i) {
  ResultWriter emit{batch, i};
  Site site = Site::undecided;
  batch.status[i] =
      detail::off_the_cells(table, site, batch.x[i], batch.y[i], Phase::stable, wanted, batch.output_count, emit);
  if (batch.status[i] != Status::ok) look_up_point(table, batch, wanted, i);
}

}  // namespace

void look_up_states(const Execution& execution, const TableView& table, const PointBatch& batch) {
  const QuantityList list(batch);
  const bool derivatives = batch.has_derivatives();
  const bool plain = !derivatives && batch.phase == Phase::stable && table.cells != nullptr && !table.consistent() &&
                     !detail::checks_density(table);
  for_each_block(execution, batch.count, 2048, [&](Index first, Index last) {
    if (plain) look_up_cells(table, batch, first, last);
    for (Index i = first; i < last; ++i) {
      if (derivatives) {
        look_up_point(table, batch, batch.outputs, i);
      } else if (!plain) {
        look_up_point(table, batch, list.quantities, i);
      } else if (batch.status[i] != Status::ok) {
        look_up_leftover(table, batch, list.quantities, i);
      }
    }
  });
}

}  // namespace fenchel::cpu
