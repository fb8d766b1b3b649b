#pragma once

#include <vector>

#include "src/catalogue/document.hpp"
#include "src/catalogue/fluid/definition.hpp"

namespace fenchel {

/// From the sections [surface_tension], [sublimation], [[melting]], [bubble] and [dew], in that order.
std::vector<PhaseLine> read_lines(const Document& document);

/// How far below its stated range those lines take a fluid. They do so only if the range reaches the triple point.
ColdReach cold_reach(const FluidDefinition& fluid);

}  // namespace fenchel
