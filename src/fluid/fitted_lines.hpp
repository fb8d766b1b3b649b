#pragma once

#include "fenchel/layout/fitted_lines.hpp"
#include "fenchel/layout/saturation_view.hpp"
#include "src/catalogue/fluid/definition.hpp"

namespace fenchel {

/// The lines of a fluid's file, as the kernels read them.
FittedLines fit_lines(const FluidDefinition& fluid, const SaturationView& saturation);

}  // namespace fenchel
