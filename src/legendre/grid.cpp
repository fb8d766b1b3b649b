#include "fenchel/grid.hpp"

#include <cmath>

#include "src/core/require.hpp"
#include "src/legendre/checks.hpp"

namespace fenchel {

std::vector<double> linspace(double first, double last, Index count) {
  require(count >= 1, "a range needs at least one point, not {}", count);
  std::vector<double> points(count, first);
  for (Index i = 1; i < count; ++i) points[i] = std::lerp(first, last, static_cast<double>(i) / (count - 1));
  return points;
}

Index point_count(const Coordinates& coords) { return legendre::size_of(legendre::shape_of(coords)); }

}  // namespace fenchel
