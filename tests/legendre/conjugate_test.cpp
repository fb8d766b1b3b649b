#include "fenchel/conjugate.hpp"

#include <gmock/gmock.h>

#include <cfloat>
#include <cstdlib>

#include "fenchel/device.hpp"
#include "tests/legendre/surfaces.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

struct Maxima {
  std::vector<double> values;
  std::vector<Index> items;
};

// Over all the points at once, with no passes. An axis without slopes is a batch.
Maxima brute_force(const Grid<>& f, const Coordinates& slopes) {
  std::vector<Point> points;
  sampled(f.coords, [&](const Point& x) { return points.emplace_back(x).front(); });
  Coordinates dual = f.coords;
  for (std::size_t axis = 0; axis < dual.size(); ++axis) {
    if (!slopes[axis].empty()) dual[axis] = slopes[axis];
  }
  Maxima maxima;
  const auto maximise = [&](const Point& s) {
    double best = -infinity;
    Index& where = maxima.items.emplace_back(-1);
    for (std::size_t item = 0; item < points.size(); ++item) {
      double value = -f.values[item];
      for (std::size_t axis = 0; axis < s.size(); ++axis) {
        const double x = points[item][axis];
        value += !slopes[axis].empty() ? s[axis] * x : (s[axis] == x ? 0 : -infinity);
      }
      if (value > best) where = static_cast<Index>(item);
      best = std::max(best, value);
    }
    return best;
  };
  maxima.values = sampled(dual, maximise).values;
  return maxima;
}

// Whole numbers: half of them close together around 0, where the ties are, and half spread over all of f's slopes.
std::vector<double> whole_slopes(Index count, Index length) {
  std::vector<double> slopes;
  for (Index j = -count / 2; j < count - count / 2; ++j) {
    slopes.push_back(static_cast<double>(j + (std::abs(j) > count / 4 ? j * (6 * length / count) : 0)));
  }
  return slopes;
}

// A row of each profile, along the first axis or the second.
Grid<> profiles(Index length, int axis, std::mt19937& random) {
  constexpr auto count = std::ssize(every_profile);
  Grid<> f{Coordinates(2, linspace(0, 1, count)), std::vector<double>(count * length)};
  f.coords[axis] = uneven_integers(length, random);
  for (Index k = 0; k < count; ++k) {
    const std::vector<double> row = whole_row(every_profile[k], f.coords[axis], random);
    for (Index i = 0; i < length; ++i) f.values[axis == 0 ? i * count + k : k * length + i] = row[i];
  }
  return f;
}

Grid<> whole_noise(const std::vector<Index>& shape, std::mt19937& random) {
  Coordinates x;
  for (const Index length : shape) x.push_back(uneven_integers(length, random));
  return sampled(x, [&](const Point& p) {
    return random() % 8 == 0 ? infinity : p.front() * (p.front() + p.back()) + static_cast<double>(random() % 20);
  });
}

class Conjugate : public OnTarget {
 protected:
  // The inputs are whole numbers, so the results are exact.
  template <class T = double>
  static void expect_brute_force(const Grid<>& f, const Coordinates& slopes) {
    const Maxima expected = brute_force(f, slopes);
    const std::vector<T> values(f.values.begin(), f.values.end());
    std::vector<T> g(expected.values.size(), 7);
    std::vector<Index> maximiser(g.size(), 7);
    conjugate<T>(f.coords, values, slopes, g, execution(), maximiser);
    EXPECT_EQ(std::vector<double>(g.begin(), g.end()), expected.values);
    EXPECT_EQ(maximiser, expected.items);
  }
};
FENCHEL_RUN_ON(Conjugate, every_target());

TEST_P(Conjugate, MatchesBruteForceOnEveryProfileAlongEitherAxis) {
  std::mt19937 random(2);
  for (const Index length : {1, 2, 31, 32, 33, 49, 129, 1057}) {
    for (const int axis : {0, 1}) {
      for (const Index count : {Index{1}, Index{7}, std::min<Index>(length + 30, 300)}) {
        SCOPED_TRACE(testing::Message() << length << " points along axis " << axis << ", " << count << " slopes");
        Coordinates slopes(2);
        slopes[axis] = whole_slopes(count, length);
        expect_brute_force(profiles(length, axis, random), slopes);
      }
    }
  }
}

TEST_P(Conjugate, MatchesBruteForceOnRowsTooLongForABlock) {
  std::mt19937 random(3);
  const Index length = 5 * 1024 + 33;
  for (const Index count : {5, 70}) expect_brute_force(profiles(length, 1, random), {{}, whole_slopes(count, length)});
}

TEST_P(Conjugate, MatchesBruteForceWithFarMoreSlopesThanPoints) {
  std::mt19937 random(4);
  expect_brute_force(profiles(50, 1, random), {{}, whole_slopes(1100, 50)});
  expect_brute_force(profiles(50, 0, random), {whole_slopes(1100, 50), {}});
}

TEST_P(Conjugate, MatchesBruteForceOnEverySubsetOfAxes) {
  std::mt19937 random(5);
  for (const std::vector<Index>& shape : {std::vector<Index>{7, 5, 6}, {1, 60, 1}, {3, 1, 4, 2}, {2, 3, 70}}) {
    const Grid<> f = whole_noise(shape, random);
    for (unsigned subset = 1; subset < 1U << shape.size(); ++subset) {
      Coordinates slopes(shape.size());
      for (std::size_t axis = 0; axis < shape.size(); ++axis) {
        const Index counts[] = {shape[axis], 2, shape[axis] + 3};
        if ((subset >> axis & 1) != 0) slopes[axis] = whole_slopes(counts[random() % 3], shape[axis]);
      }
      SCOPED_TRACE(testing::PrintToString(shape) + testing::PrintToString(slopes));
      expect_brute_force<double>(f, slopes);
      expect_brute_force<float>(f, slopes);
    }
  }
}

TEST_P(Conjugate, MatchesBruteForceOnSmoothWellAndNoisySurfaces) {
  const Coordinates slopes{linspace(-0.1, 1.2, 21), linspace(0, 1, 40)};
  for (const Surface& surface : conjugate_surfaces) {
    const Grid<> f = surface.sample(67);
    EXPECT_THAT(conjugate(f, {.slopes = slopes}, execution()).values,
                Pointwise(DoubleNear(8 * DBL_EPSILON), brute_force(f, slopes).values))
        << surface;
  }
}

TEST_P(Conjugate, ConvergesToTheClosedFormOnAnyScales) {
  for (const auto& [a, b] : {std::pair{1.0, 1.0}, {1e-30, 1e25}}) {
    const Grid<> f = sampled({linspace(-2 * a, 2 * a, 81), linspace(-2 * b, 2 * b, 81)},
                             [&, a = a, b = b](const Point& p) { return std::exp(p[0] / a) + squared(p[1] / b) / 2; });
    const Grid<> g = conjugate(f, {.slopes = {linspace(0.2 / a, 2 / a, 9), linspace(-1 / b, 1 / b, 7)}}, execution());
    const Grid<> exact = sampled(g.coords, [&, a = a, b = b](const Point& s) {
      return s[0] * a * (std::log(s[0] * a) - 1) + squared(s[1] * b) / 2;
    });
    const double curvature = 2.1 + 1;  // The sampled maximum is short by at most f'' h^2 / 8 on each axis.
    EXPECT_THAT(g.values, Pointwise(DoubleNear(curvature * squared(0.05) / 8), exact.values));
  }
}

TEST_P(Conjugate, ChoosesSlopesFromTheHulls) {
  const Grid<> f{{{0, 1}, {0, 1, 2, 3, 4}}, {3, 9, 1, 1, 5, infinity, 0, 7, 2, infinity}};
  const Grid<> g = conjugate(f, {}, execution());
  EXPECT_THAT(g.coords[0], ElementsAre(-9, 6));
  EXPECT_THAT(g.coords[1], ElementsAre(-1, 0.25, 1.5, 2.75, 4));
  EXPECT_EQ(g.values, brute_force(f, g.coords).values);
  const Grid<> partial = conjugate(f, {.slopes = {{}, {1, 2, 3}}, .axes = {-1, 0}}, execution());
  EXPECT_EQ(partial.coords, (Coordinates{{1, 2, 3}, g.coords[1]}));
}

TEST_P(Conjugate, GivesMinusInfinityForAnEmptyDomain) {
  const Grid<> f{{{0, 1}, {0, 1}}, std::vector<double>(4, infinity)};
  EXPECT_THAT(conjugate(f, {}, execution()).values, ::testing::Each(-infinity));
}

TEST_P(Conjugate, GoesOnAffinelyBeyondItsSlopes) {
  const Grid<> f = double_well(21);
  const Grid<> g = conjugate(f, {}, execution());
  for (const Point& s : {Point{-100, g.coords[1][5]}, {g.coords[0][3], 50}, {90, -70}}) {
    EXPECT_NEAR(evaluate(g, s, execution())[0], brute_force(f, {{s[0]}, {s[1]}}).values[0], 1e-12);
  }
}

TEST_P(Conjugate, EvaluatesMultilinearlyAndIsInfiniteOutside) {
  const Grid<float> f{{{0, 1, 3}, {5}, {0, 2}}, {0, 2, 4, 10, 8, INFINITY}};
  const std::vector<double> points{0.25, 5, 1, 2, 5, 0, 2, 5, 0.1, -1e-9, 5, 0, 1, 5.5, 0, 1, 5, not_a_number};
  EXPECT_THAT(evaluate(f, points, execution()), ElementsAre(2.5, 6, infinity, infinity, infinity, ::testing::IsNan()));
}

TEST_P(Conjugate, NamesTheFirstBadValue) {
  for (const Index length : {1, 3, 70}) {
    for (const double bad : {not_a_number, -infinity}) {
      Grid<> f = sampled({linspace(0, 1, 3), linspace(0, 1, length)}, [](const Point& p) { return p[1] * p[1]; });
      f.values[2 * length + length / 2] = bad;
      const std::string place = "[2, " + std::to_string(length / 2) + "]";
      for (const ConjugateOptions& options : {ConjugateOptions{},
                                              {.slopes = {{0}, {1}}},
                                              {.slopes = {{1}}, .axes = {0}},
                                              {.slopes = {{1}}, .axes = {1}}}) {
        EXPECT_TRUE(refuses([&] { conjugate(f, options, execution()); }, {place, std::isnan(bad) ? "NaN" : "-inf"}));
      }
    }
  }
}

class ConjugateOnDevice : public OnTarget {};
FENCHEL_RUN_ON(ConjugateOnDevice, cuda_only());

TEST_P(ConjugateOnDevice, SpoilsOnlyTheRowsWithBadValues) {
  const Coordinates x{{0, 1}, {0, 1, 2}};
  const DeviceArray<double> f(std::vector<double>{0, -infinity, 1, 0, 0, 1});
  const DeviceArray<double> g(4);
  const Execution on_device{.memory = Memory::device};
  conjugate<double>(x, f.span(), {{}, {0, 2}}, g.span(), on_device);
  EXPECT_THAT(g.to_host(), ElementsAre(::testing::IsNan(), ::testing::IsNan(), 0, 3));
  EXPECT_TRUE(refuses([&] { dual_slopes<double>(x, f.span(), {}, on_device); }, {"NaN or -inf"}));
}

const Execution on_cpu{.backend = Backend::cpu};

TEST(ConjugateOnCpu, GivesTheSameBitsHoweverTheRowsAreSharedOut) {
  const Grid<> f = noisy_bowl(300);
  const Coordinates slopes{linspace(0, 1, 290), linspace(0, 1, 310)};
  const Grid<> whole = conjugate(f, {.slopes = slopes}, {.backend = Backend::cpu, .threads = 1});
  EXPECT_EQ(conjugate(f, {.slopes = slopes}, {.backend = Backend::cpu, .threads = 3}).values, whole.values);

  const Grid<> half_way = conjugate(f, {.slopes = {slopes[1]}, .axes = {1}}, on_cpu);
  for (const Index column : {0, 17, 309}) {
    Grid<> alone{{f.coords[0]}, {}};
    for (Index row = 0; row < 300; ++row) alone.values.push_back(-half_way.values[row * 310 + column]);
    const Grid<> g = conjugate(alone, {.slopes = {slopes[0]}}, on_cpu);
    for (Index row = 0; row < 290; ++row) EXPECT_EQ(g.values[row], whole.values[row * 310 + column]);
  }
}

TEST(ConjugateArguments, AreChecked) {
  const Grid<> f{{{0, 1}, {0, 1}}, {0, 1, 2, 3}};
  EXPECT_TRUE(refuses([] { conjugate(Grid<>{{{0, 1}, {1, 0}}, {0, 1, 2, 3}}); }, {"axis 1", "increase"}));
  EXPECT_TRUE(refuses([] { conjugate(Grid<>{{{0, not_a_number}}, {0, 1}}); }, {"axis 0", "finite"}));
  EXPECT_TRUE(refuses([] { conjugate(Grid<>{{{0, 1}}, {0, 1, 2}}); }, {"3 values", "needs 2"}));
  EXPECT_TRUE(refuses([] { conjugate(Grid<>{}); }, {"axes"}));
  EXPECT_TRUE(refuses([&] { conjugate(f, {.slopes = {{0}, {1, 1}}}); }, {"slopes of axis 1", "increase"}));
  EXPECT_TRUE(refuses([&] { conjugate(f, {.slopes = {{0}}}); }, {"2 axes", "slopes for 1"}));
  EXPECT_TRUE(refuses([&] { conjugate(f, {.axes = {2}}); }, {"no axis 2"}));
  EXPECT_TRUE(refuses([&] { conjugate(f, {.axes = {1, -1}}); }, {"twice"}));
  EXPECT_TRUE(refuses([&] { conjugate(f, {}, {.memory = Memory::device}); }, {"host memory"}));
  std::vector<double> values = f.values;
  EXPECT_TRUE(refuses([&] { conjugate<double>(f.coords, values, f.coords, values); }, {"overlaps"}));
  EXPECT_TRUE(refuses([] { conjugate(Grid<>{{{0, 1}, {0, 1e300}}, {0, 1, 2, 3}}, {.slopes = {{0}, {1e300}}}, on_cpu); },
                      {"overflows"}));
}

TEST(ConjugateArguments, ThatCannotFitAreRefusedWithTheSize) {
  const Grid<> f{{{0, 1}, {0, 1}, {0, 1}}, std::vector<double>(8)};
  const Coordinates slopes(3, linspace(0, 1, 1 << 16));
  EXPECT_TRUE(refuses<Error>([&] { conjugate(f, {.slopes = slopes}, on_cpu); }, {"needs 2.0 PiB"}));
}

// Takes 18 GB and a minute: run it with --gtest_also_run_disabled_tests --gtest_filter=*PastTwoBillion*.
TEST(ConjugateOnCpu, DISABLED_GoesPastTwoBillionPoints) {
  constexpr Index n = 46400;
  static_assert(n * n > Index{1} << 31);
  const Coordinates x(2, linspace(0, 1, n));
  std::vector<float> f(n * n);
  std::vector<float> g(n * n);
  for (Index i = 0; i < n * n; ++i) f[i] = static_cast<float>(squared(x[0][i / n]) / 2 + squared(x[1][i % n]));
  conjugate<float>(x, f, x, g, on_cpu);
  double worst = 0;
  for (Index i = 0; i < n * n; ++i) {
    worst = std::max(worst, std::abs(g[i] - squared(x[0][i / n]) / 2 - squared(x[1][i % n]) / 4));
  }
  EXPECT_LT(worst, 4 * FLT_EPSILON);
}

}  // namespace
}  // namespace fenchel::test
