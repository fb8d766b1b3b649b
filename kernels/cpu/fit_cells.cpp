#include "fenchel/pointwise/solve.hpp"
#include "kernels/cpu/blocks.hpp"
#include "kernels/table.hpp"

namespace fenchel::cpu {
namespace {

void sample_cell(const CellPlan& plan, const Band& band, const CellJob& job, CellSamples* slots) {
  double rho[cell_nodes];
  double T[cell_nodes];
  const auto solve_sample = [&](int sample, Seed seed) {
    const Inputs inputs = inputs_at(job, band, sample_point(sample));
    const Solution solution = solve(plan.fluid, plan.pair, inputs.x, inputs.y, band.phase, seed);
    record_sample(plan, solution, inputs, sample, slots);
    return has_answer(solution.status) ? Seed{solution.state.rho, solution.state.T} : Seed{};
  };

  for (int node = 0; node < cell_nodes; ++node) {
    Seed seed = seed_at(job, sample_point(node));
    if (!(seed.T > 0) && node >= 4) seed = {rho[node - 4], T[node - 4]};
    const Seed found = solve_sample(node, seed);
    rho[node] = found.rho;
    T[node] = found.T;
  }
  // The cell's own fit is a far better seed than its corners, and saves each check an evaluation or two.
  const Bicubic rho_fit = fit_bicubic(rho);
  const Bicubic T_fit = fit_bicubic(T);
  for (int check = cell_nodes; check < cell_samples; ++check) {
    const auto [u, v] = sample_point(check);
    solve_sample(check, {bicubic_at(rho_fit, u, v), bicubic_at(T_fit, u, v)});
  }
}

}  // namespace

void fit_cells(const Execution& execution, const CellPlan& plan, std::span<const Band> bands,
               std::span<const CellJob> jobs, std::span<Bicubic> cells, std::span<CellError> errors) {
  for_each_block(execution, std::ssize(jobs), 4, [&](Index first, Index last) {
    CellSamples slots[quantity_count];
    for (Index job = first; job < last; ++job) {
      sample_cell(plan, bands[jobs[job].band], jobs[job], slots);
      for (int slot = 0; slot < plan.slot_count; ++slot) {
        const Index at = job * plan.slot_count + slot;
        cells[at] = fit_bicubic(slots[slot].values);
        errors[at] = measure(cells[at], slots[slot]);
      }
    }
  });
}

}  // namespace fenchel::cpu
