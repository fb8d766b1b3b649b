#pragma once

#include "fenchel/pointwise/equation.hpp"
#include "fenchel/pointwise/state.hpp"

namespace fenchel {

/// `mu` or `lambda` of a single phase, as a jet in ln(rho) and ln(T). NaN for a fluid without transport data.
FENCHEL_OUTLINE Jet<2, 2> transport_jet(const Equation& /*equation*/, const double* /*transport*/,
                                        Quantity /*quantity*/, const State<4>& /*state*/) {
  return Jet<2, 2>::constant(1) * not_a_number;
}

}  // namespace fenchel
