#pragma once

#include <span>

#include "fenchel/pointwise/table_view.hpp"
#include "kernels/common/fluid/point_batch.hpp"

namespace fenchel::cpu {

/// Of the listed points, answers those that lie plainly inside the dome and the range, with their status. It
/// leaves the others alone, and any output that is an input. For a table that can be wet, and outputs that take two
/// derivatives of the potential at most.
void look_up_dome(const TableView& table, const PointBatch& batch, std::span<const Index> points);

}  // namespace fenchel::cpu
