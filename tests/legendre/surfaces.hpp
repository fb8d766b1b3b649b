#pragma once

#include <algorithm>
#include <cmath>
#include <ostream>
#include <random>
#include <vector>

#include "tests/legendre/samples.hpp"

/// Functions of two variables, for the tests and the benchmarks.
namespace fenchel::test {

using Point = std::vector<double>;

struct Surface {
  const char* name;
  Grid<> (*sample)(Index points);

  friend std::ostream& operator<<(std::ostream& out, const Surface& surface) { return out << surface.name; }
};

inline double squared(double x) { return x * x; }

template <class Function>
Grid<> on_square(double first, double last, Index points, Function function) {
  const std::vector<double> axis = linspace(first, last, points);
  return sampled({axis, axis}, [&](const Point& p) { return function(p[0], p[1]); });
}

/// For conjugates, on the unit square, with slopes from about 0 to 1.
inline Grid<> smooth_bowl(Index points) {
  return on_square(0, 1, points, [](double x, double y) {
    return 0.2 * (x * x + y * y) + 0.1 * x * y + (squared(x * x) + squared(y * y)) / 8;
  });
}

inline Grid<> tilted_well(Index points) {
  return on_square(0, 1, points, [](double x, double y) {
    const double u = 2 * x - 1;
    const double v = 2 * y - 1;
    return (squared(u * u - 0.4) + v * v) / 10 + u * v / 40 + (x + y) / 2;
  });
}

inline Grid<> noisy_bowl(Index points) {
  Grid<> grid = smooth_bowl(points);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> noise(-1e-3, 1e-3);
  for (double& value : grid.values) value += noise(random);
  return grid;
}

inline constexpr Surface conjugate_surfaces[] = {{"smooth", smooth_bowl}, {"well", tilted_well}, {"noisy", noisy_bowl}};

/// For envelopes.
inline Grid<> double_well(Index points) {
  return on_square(-2, 2, points, [](double x, double y) { return squared(x * x - 1) + y * y + 0.3 * x * y; });
}

/// e(tau, s) in units of the critical point's, with c_v = 1.5 R.
inline Grid<> van_der_waals(Index points) {
  return sampled({linspace(0.4, 6, points), linspace(-2, 6, points)}, [](const Point& p) {
    return 4 * std::pow((3 * p[0] - 1) / 2, -2.0 / 3) * std::exp(p[1] / 4) - 3 / p[0];
  });
}

inline Grid<> triple_point(Index points) {
  return on_square(-2, 2, points, [](double x, double y) {
    return std::min({squared(x + 1) + squared(y + 0.5), squared(x - 1) + squared(y + 0.7) + 0.1,
                     1.5 * (squared(x - 0.1) + squared(y - 1)) + 0.2});
  });
}

inline Grid<> sombrero(Index points) {
  return on_square(-1.5, 1.5, points, [](double x, double y) { return squared(x * x + y * y - 1) + 0.2 * x; });
}

inline Grid<> egg_box(Index points) {
  return on_square(-2, 2, points,
                   [](double x, double y) { return x * x + y * y + std::sin(5 * x + y) * std::cos(4 * y); });
}

inline Grid<> saddle(Index points) {
  return on_square(-1, 1, points, [](double x, double y) { return x * y + 0.3 * x * x * x; });
}

inline Grid<> punctured_disc(Index points) {
  return on_square(-1, 1, points, [](double x, double y) {
    const double radius = std::hypot(x - 0.05, 1.2 * y + 0.3 * x);
    return radius > 0.9 || radius < 0.2 ? infinity : std::cos(3 * x) + y * y;
  });
}

inline constexpr Surface envelope_surfaces[] = {{"double_well", double_well},   {"van_der_waals", van_der_waals},
                                                {"triple_point", triple_point}, {"sombrero", sombrero},
                                                {"egg_box", egg_box},           {"saddle", saddle},
                                                {"noisy", noisy_bowl},          {"punctured_disc", punctured_disc}};

}  // namespace fenchel::test
