#pragma once

#include <span>
#include <vector>

#include "fenchel/execution.hpp"
#include "fenchel/pointwise/table_view.hpp"
#include "kernels/common/table/boundary_search.hpp"

/// The boundary of the single-phase states of a range, as it lies in the plane (x, y) of one pair. It is made of the
/// isotherms and isobars that limit the range, and of the saturation curve. Each such segment is cut where x turns
/// back, so that a line of constant x crosses each part once at most.
namespace fenchel {

/// A part of one segment along which x rises.
struct MonotoneSegment {
  BoundarySegment segment;
  std::vector<BoundaryPoint> points;

  [[nodiscard]] Interval x() const { return {points.front().x, points.back().x}; }
};

struct RangeBoundary {
  std::vector<MonotoneSegment> monotone_parts;
  DensityAnomaly anomaly;
};

/// Where a monotone part reaches x.
struct Crossing {
  const MonotoneSegment* part;
  double x;
  BoundaryPoint point{};
};

/// The states that a table covers. The equation may end in the solid, and then cuts off the range's cold, dense corner.
struct CoveredRange : Range {
  const FittedLines* cut_by = nullptr;  ///< On the host.
};

/// The boundary for each pair. The view must reach a little past the range. The execution is resolved.
std::vector<RangeBoundary> trace_boundaries(const FluidView& fluid, const CoveredRange& range,
                                            std::span<const Pair> pairs, const Execution& execution);

/// Fills in the point of each crossing, whatever its boundary, by one call of the backend.
void find_crossings(const FluidView& fluid, std::span<Crossing> crossings, const Execution& execution);

}  // namespace fenchel
