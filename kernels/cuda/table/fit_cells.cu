#include <vector>

#include "fenchel/pointwise/solve.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/cuda/scratch.cuh"

namespace fenchel::cuda {
namespace {

constexpr int cells_per_block = 4;
static_assert(cell_samples == warp_size && most_stored_quantities <= warp_size);

/// The jobs of all the batches go to the device in one array, and their fits come back in another.
struct PackedJob {
  CellJob job;
  Band band;
  int plan;
  Index first_fit;
};

struct SlotFit {
  Bicubic cell;
  CellError error;
};

/// Beside the critical point the dome is shallower than the error of a band's edge, so a sample on that edge can be far
/// into the metastable states, where a search takes a hundred evaluations. A fit needs only the equation's own root,
/// and with rho given there is no other that near.
__device__ bool is_at_the_cusp(const FluidView& fluid, Pair pair, const State<2>& state) {
  const CriticalPoint& critical = fluid.saturation.critical;
  return first_of(pair) == Quantity::rho && fabs(state.T / critical.T - 1) < 1e-6 &&
         fabs(state.rho / critical.rho - 1) < 0.1;
}

/// What solve() gives, but for the cusp.
__device__ Solution solve_sample(const FluidView& fluid, Pair pair, Inputs inputs, Phase phase, Seed seed) {
  const auto [x, y] = inputs;
  if (!detail::is_known(seed)) seed = detail::seed_from_grid(fluid, pair, x, y, phase, Phase::stable);
  if (detail::is_known(seed)) {
    State<2> state = detail::state_at_seed(fluid, pair, x, y, seed);
    const bool converged = detail::newton(fluid, pair, x, y, state);
    if (is_at_the_cusp(fluid, pair, state)) return check_search_result(fluid, pair, x, y, state, range_slack);
    if (converged) {
      const Solution solution = detail::check_seeded_root(fluid, pair, x, phase, Phase::stable, state, range_slack);
      if (!detail::needs_search(fluid, pair, x, y, solution)) return solution;
    }
  }
  return detail::solve_in_steps(fluid, pair, x, y, phase);
}

/// A warp for each cell. Its samples are neighbours, so the lanes take the same path through the solver.
__global__ void __launch_bounds__(cells_per_block* warp_size)
    fit_cells_kernel(const CellPlan* plans, const PackedJob* jobs, Index count, int most_slots, SlotFit* fits) {
  extern __shared__ CellSamples block_samples[];
  const int lane = static_cast<int>(threadIdx.x % warp_size);
  CellSamples* slots = block_samples + threadIdx.x / warp_size * most_slots;

  for (Index index = first_item() / warp_size; index < count; index += item_stride() / warp_size) {
    // 1. Each lane solves for the state at one sample, and files its quantities in shared memory.
    const auto& [job, band, plan_number, first_fit] = jobs[index];
    const CellPlan& plan = plans[plan_number];
    const UnitPoint point = sample_point(lane);
    const Inputs inputs = inputs_at(job, band, point);
    const Solution solution = solve_sample(plan.fluid, plan.pair, inputs, band.phase, close_seed_at(job, point));
    record_sample(plan, solution, inputs, lane, slots);
    __syncwarp();

    // 2. Each lane fits one quantity's bicubic to the nodes, and measures its error at the checks.
    if (lane < plan.slot_count) {
      const Bicubic cell = fit_bicubic(slots[lane].values);
      fits[first_fit + lane] = {cell, measure(cell, slots[lane])};
    }
    __syncwarp();
  }
}

}  // namespace

void fit_cells(const Execution& execution, std::span<const CellBatch> batches) {
  std::vector<CellPlan> plans;
  std::vector<PackedJob> jobs;
  Index fit_count = 0;
  int most_slots = 0;
  for (const CellBatch& batch : batches) {
    for (const CellJob& job : batch.jobs) {
      jobs.push_back({job, batch.bands[job.band], static_cast<int>(plans.size()), fit_count});
      fit_count += batch.plan.slot_count;
    }
    plans.push_back(batch.plan);
    most_slots = std::max(most_slots, batch.plan.slot_count);
  }

  Scratch scratch(execution);
  const CellPlan* device_plans = scratch.upload(plans.data(), std::ssize(plans));
  const PackedJob* device_jobs = scratch.upload(jobs.data(), std::ssize(jobs));
  auto* device_fits = scratch.take<SlotFit>(fit_count);
  const LaunchShape shape{ceil_div(std::ssize(jobs), cells_per_block), cells_per_block * warp_size,
                          cells_per_block * sizeof(CellSamples) * most_slots};
  launch(execution, "fit_cells", fit_cells_kernel, shape, device_plans, device_jobs, std::ssize(jobs), most_slots,
         device_fits);
  std::vector<SlotFit> fits(fit_count);
  scratch.download(fits.data(), device_fits, fit_count);
  scratch.wait();

  const SlotFit* fit = fits.data();
  for (const CellBatch& batch : batches) {
    for (std::size_t k = 0; k < batch.cells.size(); ++k, ++fit) {
      batch.cells[k] = fit->cell;
      batch.errors[k] = fit->error;
    }
  }
}

}  // namespace fenchel::cuda
