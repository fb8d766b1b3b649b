#pragma once

#include "fenchel/layout/fitted_lines.hpp"
#include "src/catalogue/fluid/definition.hpp"

namespace fenchel {

/// The lines of a fluid's file, as the kernels read them. `critical_p` is in Pa.
FittedLines fit_lines(const FluidDefinition& fluid, double critical_p);

}  // namespace fenchel
