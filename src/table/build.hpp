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

/// The potential of a consistent table, over the densities `rho`. It is checked for convexity outside the dome.
ConsistentPotential interpolate_potential(const Substance& substance, const Range& range, Interval rho,
                                          double tolerance, std::size_t most_bytes, const Execution& execution);

}  // namespace fenchel
