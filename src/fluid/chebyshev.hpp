#pragma once

#include <span>
#include <vector>

/// Polynomial interpolation on [-1, 1].
namespace fenchel::chebyshev {

/// `count` points in rising order: the zeros of T_count, which leave out the ends, or the extrema of T_(count-1).
std::vector<double> zeros(int count);
std::vector<double> extrema(int count);

/// The coefficients of 1, t, t², ... of the polynomial through the values.
std::vector<double> interpolate(std::span<const double> points, std::span<const double> values);

/// The size of that polynomial's last two Chebyshev coefficients, the earlier one discounted: a cautious estimate of
/// its error.
double tail(std::span<const double> coefficients);

}  // namespace fenchel::chebyshev
