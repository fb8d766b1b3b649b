#include "fenchel/threads.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/cpu/fluid/solve_seeded.hpp"

namespace fenchel::cpu {
namespace {

void sample_cell(const CellPlan& plan, const Band& band, const CellJob& job, CellSamples* slots) {
  SeededPoint points[cell_samples];
  Solution solutions[cell_samples];
  const auto solve_samples = [&](int first, int count, auto seed_of) {
    for (int sample = first; sample < first + count; ++sample) {
      const Inputs inputs = inputs_at(job, band, sample_point(sample));
      points[sample] = {inputs.x, inputs.y, seed_of(sample)};
    }
    solve_seeded(plan.fluid, plan.pair, band.phase, std::span(points).subspan(first, count),
                 std::span(solutions).subspan(first, count));
  };
  const auto found = [&](int node) {
    const Solution& solution = solutions[node];
    return has_answer(solution.status) ? Seed{solution.state.rho, solution.state.T} : Seed{};
  };

  solve_samples(0, cell_nodes, [&](int node) { return close_seed_at(job, sample_point(node)); });

  // The cell's own fit is a better seed than its parent's, and saves many checks an evaluation.
  double rho[cell_nodes];
  double T[cell_nodes];
  for (int node = 0; node < cell_nodes; ++node) {
    rho[node] = found(node).rho;
    T[node] = found(node).T;
  }
  const Bicubic rho_fit = fit_bicubic(rho);
  const Bicubic T_fit = fit_bicubic(T);
  solve_samples(cell_nodes, cell_samples - cell_nodes, [&](int check) {
    const auto [u, v] = sample_point(check);
    return Seed{bicubic_at(rho_fit, u, v), bicubic_at(T_fit, u, v)};
  });

  for (int sample = 0; sample < cell_samples; ++sample) {
    record_sample(plan, solutions[sample], {points[sample].x, points[sample].y}, sample, slots);
  }
}

void fit_batch(const Execution& execution, const CellBatch& batch) {
  const CellPlan& plan = batch.plan;
  for_each_block(execution, std::ssize(batch.jobs), 4, [&](Index first, Index last) {
    CellSamples slots[most_stored_quantities];
    for (Index job = first; job < last; ++job) {
      sample_cell(plan, batch.bands[batch.jobs[job].band], batch.jobs[job], slots);
      for (int slot = 0; slot < plan.slot_count; ++slot) {
        const Index at = job * plan.slot_count + slot;
        batch.cells[at] = fit_bicubic(slots[slot].values);
        batch.errors[at] = measure(batch.cells[at], slots[slot]);
      }
    }
  });
}

}  // namespace

void fit_cells(const Execution& execution, std::span<const CellBatch> batches) {
  for (const CellBatch& batch : batches) fit_batch(execution, batch);
}

}  // namespace fenchel::cpu
