#include "kernels/common/table/operations.hpp"
#include "kernels/reference/fluid/solve_state.hpp"

namespace fenchel::reference {

void find_boundary_points(const Execution& /*execution*/, const FluidView& fluid,
                          std::span<const BoundarySearch> searches, std::span<BoundaryPoint> points) {
  const auto solver = [&](const StateRequest& at, Seed seed) {
    return solve_state(fluid, at.pair, at.x, at.y, at.phase, seed);
  };
  for (std::size_t i = 0; i < searches.size(); ++i) points[i] = find_boundary_point(searches[i], fluid, solver);
}

}  // namespace fenchel::reference
