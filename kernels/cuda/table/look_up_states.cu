// Three passes, each over the points that the one before has left open: cells, the dome, and the equation itself.
#define FENCHEL_LINKED_MODELS  // The first two evaluate no model, and the third is in other modules.
#include "fenchel/pointwise/lookup.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/cuda/fluid/finish_states.cuh"
#include "kernels/cuda/fluid/on_device.cuh"
#include "kernels/cuda/table/look_up_exactly.cuh"

namespace fenchel::cuda {
namespace {

struct LookupTuning {
  static constexpr int threads = 128;

  /// These passes wait on memory, so they give up registers for 1,024 resident threads.
  static constexpr int resident_blocks = 8;
};

/// What a batch asks for, as bare quantities unless it has derivatives.
template <class Wanted>
struct WantedList {
  Wanted items[PointBatch::most_outputs];
};

/// Pass 1, over every point: those in a plain cell. With `derived` outputs, it leaves them all to the next.
template <class Wanted>
__global__ void __launch_bounds__(LookupTuning::threads, LookupTuning::resident_blocks)
    look_up_cells(const __grid_constant__ TableView table, const __grid_constant__ PointBatch batch,
                  const __grid_constant__ WantedList<Wanted> wanted, bool derived) {
  const unsigned i = first_item();
  if (i >= batch.count) return;
  const double x = batch.x[i];
  const double y = batch.y[i];
  const auto place = detail::locate_for<Wanted>(table, x, y, batch.phase);
  ResultWriter emit{batch, i};
  const bool answered = !derived && place.site == Site::cell &&
                        detail::from_cell(table, place, x, y, wanted.items, batch.output_count, emit) == Status::ok;
  batch.status[i] = answered ? Status::ok : Status::needs_exact;
}

/// Pass 2: the points in the dome, and whatever else the lean lookup answers or refuses. Most are in the dome, so it
/// comes first, and only the others are located again.
__global__ void __launch_bounds__(LookupTuning::threads, LookupTuning::resident_blocks)
    look_up_dome(const __grid_constant__ TableView table, const __grid_constant__ PointBatch batch,
                 const __grid_constant__ QuantityList wanted, PointList listed) {
  for (unsigned entry = first_item(); entry < *listed.count; entry += item_stride()) {
    const unsigned i = listed.points[entry];
    const int count = batch.output_count;
    ResultWriter emit{batch, i};
    auto [status, single_phase] =
        detail::look_up_on_curves(table, batch.x[i], batch.y[i], batch.phase, wanted.quantities, count, emit);
    if (single_phase || (status == Status::needs_exact && batch.phase != Phase::stable)) {
      const double x = batch.x[i];
      const double y = batch.y[i];
      const CellPlace<double> place = locate(table, x, y, batch.phase);
      if (single_phase || is_in_a_cell(place.site))
        status = detail::look_up_single_phase(table, place, x, y, wanted.quantities, count, emit);
    }
    if (!detail::needs_the_equation(status, {batch.phase, batch.clamp}))
      batch.status[i] = detail::blank_unless_answered(status, count, emit);
  }
}

template <class Wanted>
void queue_cell_pass(const Execution& execution, const TableView& table, const PointBatch& batch, const Wanted* items) {
  WantedList<Wanted> wanted{};
  std::copy_n(items, batch.output_count, wanted.items);
  launch(execution, "look_up_cells", look_up_cells<Wanted>,
         {ceil_div(batch.count, LookupTuning::threads), LookupTuning::threads}, table, batch, wanted,
         detail::has_derived(table, items, batch.output_count));
}

void queue_lookup(const Execution& execution, const TableView& table, const PointBatch& batch) {
  Scratch scratch(execution);
  const auto open_points = [&] { return list_open_points(execution, scratch, batch.status, batch.count); };
  if (batch.has_derivatives()) {
    queue_cell_pass(execution, table, batch, batch.outputs);
  } else {
    const QuantityList wanted(batch);
    queue_cell_pass(execution, table, batch, wanted.quantities);
    launch(execution, "look_up_dome", look_up_dome, over_list(batch.count, LookupTuning::threads), table, batch, wanted,
           open_points());
  }
  if (batch.is_plain() && !batch.clamp && !table.consistent()) {
    finish_states(execution, {table.exact, batch}, open_points());
  } else {
    look_up_exactly(execution, table, batch, open_points());
  }
}

}  // namespace

void look_up_states(const Execution& execution, const TableView& table, const PointBatch& batch) {
  on_device(execution, batch, [&](const Execution& on, const PointBatch& points) {
    for (Index first = 0; first < points.count; first += most_listed_points) {
      queue_lookup(on, table, points.slice(first, most_listed_points));
    }
  });
}

}  // namespace fenchel::cuda
