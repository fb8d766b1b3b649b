// Three passes, each over the points that the one before has left open: the dome, Newton's method from the grid's
// seeds, and the searches. In the second, where nearly all the work is, every lane runs the same short loop. A
// scanned pair has only the third.
#include "fenchel/pointwise/solve.hpp"
#include "kernels/common/fluid/operations.hpp"
#include "kernels/cuda/fluid/deliver.cuh"
#include "kernels/cuda/fluid/on_device.cuh"

namespace fenchel::cuda {
namespace {

constexpr int states_per_block = 128;

/// That leaves 168 registers. With four blocks, the loop over the terms would spill.
constexpr int resident_blocks = 3;

/// Bounds the memory of the solutions that are kept for write_outputs.
constexpr Index most_kept_solutions = Index{1} << 20;

/// Step 1 of solve() and, if `seeded`, step 2. Without a list it takes every point.
__global__ void __launch_bounds__(states_per_block, resident_blocks)
    solve_without_search(const __grid_constant__ SolveTask task, PointList listed, bool seeded) {
  const FluidView& fluid = task.fluid;
  const PointBatch& batch = task.batch;
  const Index count = listed.points != nullptr ? *listed.count : batch.count;
  for (Index entry = first_item(); entry < count; entry += item_stride()) {
    const unsigned i = listed.points != nullptr ? listed.points[entry] : entry;
    const double x = batch.x[i];
    const double y = batch.y[i];
    DomePlace place;
    Solution solution = detail::solve_on_the_curves(fluid, batch.pair, x, y, batch.phase, range_slack, place);
    if (seeded && solution.status == Status::needs_exact)
      solution = detail::solve_from_seed(fluid, batch.pair, x, y, batch.phase, place.side, {}, range_slack);
    if (detail::needs_search(fluid, batch.pair, x, y, solution)) {
      batch.status[i] = Status::needs_exact;
    } else {
      deliver(task, i, x, y, solution);
    }
  }
}

/// For outputs that are not plain: derivatives and transport.
__global__ void __launch_bounds__(states_per_block) write_outputs(const __grid_constant__ SolveTask task) {
  const PointBatch& batch = task.batch;
  for (Index i = first_item(); i < batch.count; i += item_stride()) {
    emit_outputs(task.fluid, task.solutions[i], batch.pair, batch.x[i], batch.y[i], batch.outputs, batch.output_count,
                 ResultWriter{batch, i});
  }
}

/// Whether some points may be mixtures, and others not.
bool may_straddle_the_dome(const FluidView& fluid, const PointBatch& batch) {
  return fluid.saturation.pieces > 0 && batch.phase == Phase::stable && batch.pair != Pair::p_T &&
         second_of(batch.pair) != Quantity::Q;
}

void queue_solve(const Execution& execution, const FluidView& fluid, const PointBatch& batch) {
  Scratch scratch(execution);
  const SolveTask task{fluid, batch, batch.is_plain() ? nullptr : scratch.take<Solution>(batch.count)};
  const LaunchShape shape{ceil_div(batch.count, states_per_block), states_per_block};
  const auto open_points = [&] { return list_open_points(execution, scratch, batch.status, batch.count); };
  if (is_scanned(batch.pair)) {
    check(cudaMemsetAsync(batch.status, static_cast<int>(Status::needs_exact), batch.count, stream_of(execution)),
          "cudaMemsetAsync");
  } else if (may_straddle_the_dome(fluid, batch)) {
    launch(execution, "solve_without_search", solve_without_search, shape, task, PointList(), false);
    launch(execution, "solve_without_search", solve_without_search, shape, task, open_points(), true);
  } else {
    launch(execution, "solve_without_search", solve_without_search, shape, task, PointList(), true);
  }
  finish_states(execution, task, open_points());
  if (task.solutions != nullptr) launch(execution, "write_outputs", write_outputs, shape, task);
}

}  // namespace

void solve_states(const Execution& execution, const FluidView& fluid, const PointBatch& batch) {
  const Index most = batch.is_plain() ? most_listed_points : most_kept_solutions;
  on_device(execution, batch, [&](const Execution& on, const PointBatch& points) {
    for (Index first = 0; first < points.count; first += most) queue_solve(on, fluid, points.slice(first, most));
  });
}

}  // namespace fenchel::cuda
