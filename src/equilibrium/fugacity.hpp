#pragma once

#include <vector>

#include "fenchel/layout/mixture_model.hpp"
#include "fenchel/mixture.hpp"

namespace fenchel {

/// One phase at the mole fractions x, which add up to 1, and at a positive T in K and p in Pa.
Fugacity fugacity_of(const MixtureModel& model, std::vector<double> x, double T, double p, Phase phase);

}  // namespace fenchel
