#pragma once

#include "src/legendre/workspace.hpp"

namespace fenchel::legendre {

/// An energy in the backend's memory, and how its phases share each state. The shares' values may be null.
struct Part {
  double* energy;
  Shares shares;
};

/// The inf-convolution of the envelopes of two parts, on their grid. The result's phases are the first's, then the
/// second's.
void convolve(const Workspace& workspace, const Coordinates& x, const Part& first, const Part& second,
              double slopes_per_point, const Part& result);

/// The shares of `count` phases, from `first` on.
Shares some_of(const Shares& shares, int first, int count);

}  // namespace fenchel::legendre
