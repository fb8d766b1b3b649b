#include "src/audit/mesh.hpp"

#include <algorithm>

namespace fenchel::auditing {

Mesh Mesh::around(Index node, Index reach) const {
  Mesh part;
  part.axes = axes;
  Index first[2];
  for (const int axis : {0, 1}) {
    const Index count = std::min(2 * reach + 1, length(axis));
    first[axis] = std::clamp<Index>(position(node, axis) - reach, 0, length(axis) - count);
    const auto start = coordinates[axis].begin() + first[axis];
    part.coordinates[axis].assign(start, start + count);
  }
  for (Index k = 0; k < part.size(); ++k) {
    const Index from = (first[0] + part.position(k, 0)) * stride(0) + first[1] + part.position(k, 1);
    part.two_phase.push_back(two_phase[from]);
    for (const auto& [quantity, column] : columns) part.columns[quantity].push_back(column[from]);
  }
  return part;
}

}  // namespace fenchel::auditing
