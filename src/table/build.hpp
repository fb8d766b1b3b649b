#pragma once

#include "src/table/outline.hpp"
#include "src/table/table_data.hpp"

/// The steps that build a sheet. They plan on the host, and evaluate on the execution's backend.
namespace fenchel {

/// Sets the sheet's breaks, columns and bands for its tolerance, within `x`.
void plan_columns(const Outline& outline, const FluidView& fluid, Interval x, Sheet& sheet);

/// Divides each band until its cells meet the sheet's tolerance or are marked. Gives up, and returns false, if that
/// takes more than `most_cells`.
bool refine_cells(const FluidView& fluid, Index most_cells, const Execution& execution, Sheet& sheet);

}  // namespace fenchel
