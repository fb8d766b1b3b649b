#pragma once

#include "fenchel/pointwise/transport/correlation.hpp"

namespace fenchel {

/// `mu` or `lambda` of a single phase, as a jet in ln(rho) and ln(T). NaN for a fluid without transport data.
FENCHEL_OUTLINE Jet<2, 2> transport_jet(const Equation& equation, const double* parameters, Quantity quantity,
                                        const State<4>& state) {
  if (parameters == nullptr) return Jet<2, 2>::constant(1) * not_a_number;
  return transport::evaluate(parameters, {equation, state}, quantity == Quantity::lambda).jet;
}

}  // namespace fenchel
