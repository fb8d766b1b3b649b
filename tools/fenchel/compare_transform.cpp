#include <fmt/core.h>

#include <cmath>
#include <random>

#include "fenchel/conjugate.hpp"
#include "tools/fenchel/compare.hpp"

namespace fenchel::cli {

/// A double well with noise and a hole, so that the hulls have long bridges, short ones and missing points.
Work transform_work(double size) {
  const auto rows = static_cast<Index>(129 * std::sqrt(size));
  const auto columns = static_cast<Index>(257 * std::sqrt(size));
  Grid<> f{{linspace(-1, 1, rows), linspace(-1, 1, columns)}, {}};
  std::mt19937 random(1);
  for (const double x : f.coords[0]) {
    for (const double y : f.coords[1]) {
      const double well = std::pow(y * y - 0.4, 2) + x * x / 2 + 0.3 * x * y;
      f.values.push_back(std::hypot(x - 0.5, y) < 0.1 ? infinity : well + 1e-3 * 0x1p-32 * random());
    }
  }
  const Coordinates slopes{linspace(-1.5, 1.5, rows), linspace(-2.5, 2.5, columns)};
  return {
      fmt::format("Conjugate of a {} x {} grid", rows, columns), 1e-14,
      [=](const Execution& execution) { return conjugate(f, {.slopes = slopes}, execution).values; },
      [=](std::size_t i) { return fmt::format("g({:.6g}, {:.6g})", slopes[0][i / columns], slopes[1][i % columns]); }};
}

}  // namespace fenchel::cli
