#pragma once

#include "fenchel/pointwise/table_view.hpp"
#include "kernels/common/fluid/point_batch.hpp"

namespace fenchel::cpu {

/// Answers the points from `first` to `last` that lie well inside an unmarked cell, and gives them their status.
/// It writes only the outputs that cells hold or that follow from those. Other points of the range are written back as
/// they were, so no other thread may work on them. For values of the stable state, from a table with columns.
void look_up_cells(const TableView& table, const PointBatch& batch, Index first, Index last);

}  // namespace fenchel::cpu
