#pragma once

#include <cmath>
#include <cstdint>
#include <random>
#include <vector>

#include "fenchel/grid.hpp"

/// Rows and grids that the tests share.
namespace fenchel::test {

enum class Profile : std::uint8_t { convex, well, noisy, concave, flat, ties, holes, outside, lone_point };

inline constexpr Profile every_profile[] = {Profile::convex,  Profile::well,    Profile::noisy,
                                            Profile::concave, Profile::flat,    Profile::ties,
                                            Profile::holes,   Profile::outside, Profile::lone_point};

/// Increasing whole numbers with uneven gaps.
inline std::vector<double> uneven_integers(Index count, std::mt19937& random) {
  std::vector<double> x(count);
  double next = -static_cast<double>(count);
  for (double& point : x) point = next += 1 + random() % 3;
  return x;
}

/// Whole numbers, so that every backend computes exactly and ties are true ties.
inline std::vector<double> whole_row(Profile profile, const std::vector<double>& x, std::mt19937& random) {
  const auto n = static_cast<double>(x.size());
  std::vector<double> f;
  for (const double at : x) {
    const auto noise = static_cast<double>(random() % 1000);
    const double in_gap = std::fmod(at + 2 * n, 400);
    const double choices[] = {at * at,
                              std::pow(std::abs(at - 3) - std::floor(n / 2), 2) + 3 * at,
                              std::floor(at * at / 16) + noise,
                              -at * at,
                              3 * at + 1,
                              2 * std::abs(at) + std::floor(noise / 700),
                              noise < 400 || in_gap < 290 ? infinity : at * at + noise,
                              infinity,
                              at == x[x.size() * 2 / 3] ? 5 : infinity};
    f.push_back(choices[static_cast<int>(profile)]);
  }
  return f;
}

/// `function` takes a point as a vector.
template <GridValue T = double, class Function>
Grid<T> sampled(const Coordinates& x, Function function) {
  Grid<T> grid{x, {}};
  std::vector<double> point(x.size());
  for (Index k = 0, size = point_count(x); k < size; ++k) {
    Index rest = k;
    for (std::size_t axis = x.size(); axis-- > 0; rest /= std::ssize(x[axis])) {
      point[axis] = x[axis][rest % x[axis].size()];
    }
    grid.values.push_back(static_cast<T>(function(point)));
  }
  return grid;
}

}  // namespace fenchel::test
