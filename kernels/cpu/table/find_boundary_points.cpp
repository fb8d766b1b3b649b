#include "fenchel/pointwise/solve.hpp"
#include "fenchel/threads.hpp"
#include "kernels/common/table/operations.hpp"

namespace fenchel::cpu {

void find_boundary_points(const Execution& execution, const FluidView& fluid, std::span<const BoundarySearch> searches,
                          std::span<BoundaryPoint> points) {
  const auto solver = [&](const StateRequest& at, Seed seed) {
    return solve(fluid, at.pair, at.x, at.y, at.phase, seed);
  };
  for_each_block(execution, std::ssize(searches), 16, [&](Index first, Index last) {
    for (Index i = first; i < last; ++i) points[i] = find_boundary_point(searches[i], fluid, solver);
  });
}

}  // namespace fenchel::cpu
