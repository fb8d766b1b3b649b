#include "fenchel/pointwise/outputs.hpp"
#include "fenchel/pointwise/solve.hpp"
#include "kernels/cpu/blocks.hpp"
#include "kernels/fluid.hpp"

namespace fenchel::cpu {

void solve_states(const Execution& execution, const FluidView& fluid, const PointBatch& batch) {
  for_each_block(execution, batch.count, 128, [&](Index first, Index last) {
    for (Index i = first; i < last; ++i) {
      const Solution solution = solve(fluid, batch.pair, batch.x[i], batch.y[i], batch.phase);
      emit_outputs(fluid, solution, batch.pair, batch.x[i], batch.y[i], batch.outputs, batch.output_count,
                   ResultWriter{batch, i});
      batch.status[i] = solution.status;
    }
  });
}

}  // namespace fenchel::cpu
