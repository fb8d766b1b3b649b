#pragma once

#include "src/export/mesh.hpp"

namespace fenchel::exports {

/// A mesh of a range of p and T whose first axis is the density. Along each isochore the second axis runs through the
/// dome from 0 to 1, across the saturation curve to 2, and through the single phase to 3. Nodes coincide where an
/// isochore lacks one of those stretches.
Axes isochore_axes(const Task& task);

/// The task, with limits of rho and e that hold its vapour and the wet states that are nearly dry.
Task around_the_vapour(Task task);

/// The temperature of every node, the second axis running fastest.
Column isochore_temperatures(const Task& task, const Axes& axes);

}  // namespace fenchel::exports
