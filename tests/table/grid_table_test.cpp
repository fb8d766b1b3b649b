#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <random>

#include "fenchel/interpolate.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace fenchel::test {
namespace {

using std::vector;
using Point = std::array<double, 3>;

/// Unevenly spaced, from 0 to 1.
vector<double> uneven(int count, double stretch) {
  vector<double> x = linspace(0, 1, count);
  for (double& value : x) value = std::expm1(stretch * value) / std::expm1(stretch);
  return x;
}

template <class Function>
Grid<> sampled(const Coordinates& coords, Function f) {
  Grid<> grid{coords, vector<double>(point_count(coords))};
  for (std::size_t i = 0; i < grid.values.size(); ++i) {
    Point x{};
    for (std::size_t axis = coords.size(), rest = i; axis-- > 0; rest /= coords[axis].size())
      x[axis] = coords[axis][rest % coords[axis].size()];
    grid.values[i] = f(x);
  }
  return grid;
}

vector<double> random_points(std::size_t numbers) {
  std::mt19937 random(1);
  vector<double> points(numbers);
  for (double& x : points) x = 0x1p-32 * random();
  return points;
}

struct Queried {
  vector<double> value, gradient, hessian;
  vector<Status> status;

  Queried(const GridTable& table, const vector<double>& points, const Execution& execution, int derivatives = 2) {
    const std::size_t rank = table.samples().coords.size();
    value.resize(points.size() / rank);
    status.resize(value.size());
    gradient.resize(derivatives >= 1 ? points.size() : 0);
    hessian.resize(derivatives >= 2 ? points.size() * rank : 0);
    table.query(points, {value, status, gradient, hessian}, execution);
  }
};

using Interpolate = OnTarget;

TEST_P(Interpolate, HermiteIsExactForQuadraticsInEachVariable) {
  const auto f = [](Point x) { return x[0] * x[0] * x[1] + 3 * x[1] * x[2] * x[2] - x[0] * x[2]; };
  const GridTable table(sampled({uneven(3, 1), uneven(5, -2), uneven(7, 3)}, f));
  const vector<double> points = random_points(3 * 70);
  const Queried got(table, points, execution());
  const Queried first_only(table, points, execution(), 1);
  const auto near = testing::DoubleNear(1e-10);
  EXPECT_THAT(first_only.gradient, testing::Pointwise(near, got.gradient));
  for (std::size_t i = 0; i < got.value.size(); ++i) {
    const auto [x, y, z] = Point{points[3 * i], points[3 * i + 1], points[3 * i + 2]};
    EXPECT_NEAR(got.value[i], f({x, y, z}), 1e-13);
    EXPECT_THAT(vector(&got.gradient[3 * i], &got.gradient[3 * i] + 3),
                testing::Pointwise(near, vector{2 * x * y - z, x * x + 3 * z * z, 6 * y * z - x}));
    EXPECT_THAT(vector(&got.hessian[9 * i], &got.hessian[9 * i] + 9),
                testing::Pointwise(near, vector<double>{2 * y, 2 * x, -1, 2 * x, 0, 6 * z, -1, 6 * z, 6 * y}));
  }
}

TEST_P(Interpolate, EachSchemeConvergesAtItsOrder) {
  const auto f = [](Point x) { return std::sin(3 * x[0]) * std::exp(x[1]); };
  const vector<double> points = random_points(2 * 500);
  for (const auto& [scheme, order] : {std::pair{Scheme::hermite, 3}, {Scheme::linear, 2}, {Scheme::convex, 2}}) {
    const auto error = [&, chosen = scheme](int cells) {
      const Queried got(GridTable(sampled({uneven(cells + 1, 1), uneven(cells + 1, -1)}, f), chosen), points,
                        execution(), 0);
      double sum = 0;
      for (std::size_t i = 0; i < got.value.size(); ++i)
        sum += std::abs(got.value[i] - f({points[2 * i], points[2 * i + 1]}));
      return sum;
    };
    EXPECT_NEAR(std::log(error(20) / error(80)) / std::log(4), order, 0.3) << name(scheme);
  }
}

TEST_P(Interpolate, TheConvexSchemeStaysConvexAtAKinkWhereHermiteDoesNot) {
  const Grid<> grid =
      sampled({uneven(12, 2), uneven(9, -1)}, [](Point x) { return std::abs(x[0] - 0.6 * x[1] - 0.2); });
  const auto least_curvature = [&](Scheme scheme) {
    const Queried got(GridTable(grid, scheme), random_points(2 * 500), execution());
    double least = infinity;
    for (std::size_t i = 0; i < got.hessian.size(); i += 4)
      least = std::min({least, got.hessian[i], got.hessian[i + 3]});
    return least;
  };
  EXPECT_GT(least_curvature(Scheme::convex), -1e-11);
  EXPECT_LT(least_curvature(Scheme::hermite), -1);

  // Its slope does not jump at a node.
  const double node = grid.coords[0][7];
  const Queried across(GridTable(grid, Scheme::convex), {node - 1e-9, 0.3, node + 1e-9, 0.3}, execution());
  EXPECT_NEAR(across.gradient[0], across.gradient[2], 1e-6);
}

TEST_P(Interpolate, PointsOutsideTheGridOrTheDomainGetAStatus) {
  const GridTable table({{{0, 1, 2, 3, 4}}, {0, 1, 4, 9, infinity}});
  const Queried got(table, {0, 1.5, 2.5, 3.5, -0.1, not_a_number}, execution());
  using enum Status;
  EXPECT_THAT(got.status, testing::ElementsAre(ok, ok, ok, out_of_range, out_of_range, bad_input));
  EXPECT_THAT(got.value, testing::Pointwise(testing::NanSensitiveDoubleNear(1e-14),
                                            vector{0.0, 2.25, 6.5, not_a_number, not_a_number, not_a_number}));
}

FENCHEL_RUN_ON(Interpolate, every_backend());

TEST(GridTableFile, ComesBackWholeOrIsRefused) {
  const ScratchFolder folder;
  const Grid<> grid = sampled({uneven(40, 1), uneven(50, 2)}, [](Point x) { return x[0] - x[1]; });
  GridTable(grid, Scheme::convex).save(folder / "f.h5");
  const GridTable table = GridTable::load(folder / "f.h5");
  EXPECT_EQ(table.samples().values, grid.values);
  EXPECT_EQ(table.samples().coords, grid.coords);
  EXPECT_EQ(table.scheme(), Scheme::convex);

  std::string bytes = read_file(folder / "f.h5");
  bytes[bytes.size() - 1000] ^= 1;
  EXPECT_TRUE(refuses([&] { GridTable::load(write_file(folder / "f.h5", bytes)); }, {"f.h5", "checksum"}));
  EXPECT_TRUE(refuses([] { GridTable({{{0.0}}, {1.0}}); }, {"axis 0", "1 points"}));
  EXPECT_TRUE(refuses([] { GridTable({{{0, 1}}, {1, not_a_number}}); }, {"NaN"}));
}

}  // namespace
}  // namespace fenchel::test
