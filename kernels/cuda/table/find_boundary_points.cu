#include "fenchel/pointwise/solve.hpp"
#include "kernels/common/table/operations.hpp"
#include "kernels/cuda/scratch.cuh"

namespace fenchel::cuda {
namespace {

// There are a few thousand, so small blocks spread them over more multiprocessors.
constexpr int searches_per_block = warp_size;

__global__ void __launch_bounds__(searches_per_block)
    find_boundary_points_kernel(const __grid_constant__ FluidView fluid, const BoundarySearch* searches, Index count,
                                BoundaryPoint* points) {
  const auto solver = [&](const StateRequest& at, Seed seed) {
    return detail::solve_in_steps(fluid, at.pair, at.x, at.y, at.phase, seed);
  };
  for (Index i = first_item(); i < count; i += item_stride())
    points[i] = find_boundary_point(searches[i], fluid, solver);
}

}  // namespace

void find_boundary_points(const Execution& execution, const FluidView& fluid, std::span<const BoundarySearch> searches,
                          std::span<BoundaryPoint> points) {
  const Index count = std::ssize(searches);
  Scratch scratch(execution);
  const BoundarySearch* device_searches = scratch.upload(searches.data(), count);
  auto* device_points = scratch.take<BoundaryPoint>(count);
  launch(execution, "find_boundary_points", find_boundary_points_kernel,
         {ceil_div(count, searches_per_block), searches_per_block}, fluid, device_searches, count, device_points);
  scratch.download(points.data(), device_points, count);
  scratch.wait();
}

}  // namespace fenchel::cuda
