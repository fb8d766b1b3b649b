// The laws of convex analysis, on grids that RapidCheck draws and shrinks. Whole numbers keep the conjugates exact.
#include <rapidcheck.h>

#include <cstdlib>
#include <numeric>

#include "fenchel/conjugate.hpp"
#include "fenchel/envelope.hpp"
#include "tests/legendre/samples.hpp"
#include "tests/support/backends.hpp"

namespace fenchel::test {
namespace {

using Point = std::vector<double>;

int draw(int least, int greatest) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, greatest + 1)); }

Coordinates draw_axes(int rank) {
  const int longest[] = {200, 14, 5};
  Coordinates x(rank);
  for (std::vector<double>& axis : x) {
    axis = {static_cast<double>(draw(-20, 5))};
    for (int more = draw(0, longest[rank - 1] - 1); more > 0; --more) axis.push_back(axis.back() + draw(1, 4));
  }
  return x;
}

Grid<> draw_grid(int most_axes = 3) {
  const int curvature = draw(0, 2);
  const int holes = draw(0, 2);
  return sampled(draw_axes(draw(1, most_axes)), [&](const Point& p) {
    const int noise = draw(0, 39);
    return noise >= 40 - 8 * holes ? infinity : curvature * p.front() * p.back() + noise;
  });
}

Coordinates draw_slopes(const Grid<>& f) { return draw_axes(static_cast<int>(f.coords.size())); }

double dot(const Point& a, const Point& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

std::vector<Point> points_of(const Coordinates& x) {
  std::vector<Point> points;
  sampled(x, [&](const Point& p) { return points.emplace_back(p).front(); });
  return points;
}

class Laws : public OnTarget {
 protected:
  // Set RC_PARAMS to try other seeds, or more cases.
  static void SetUpTestSuite() { ::setenv("RC_PARAMS", "seed=1 max_success=40", 0); }

  static void check(const std::function<void()>& law) {
    EXPECT_TRUE(rc::check([&] { law(); }));
  }

  static std::vector<double> dual(const Grid<>& f, const Coordinates& slopes) {
    return conjugate(f, {.slopes = slopes}, execution()).values;
  }
};
FENCHEL_RUN_ON(Laws, every_backend());

TEST_P(Laws, FenchelYoungHoldsWithEqualityAtTheMaximiser) {
  check([] {
    const Grid<> f = draw_grid();
    std::vector<Index> maximiser;
    const Grid<> g = conjugate(f, {.slopes = draw_slopes(f), .maximiser = &maximiser}, execution());
    const std::vector<Point> x = points_of(f.coords);
    const std::vector<Point> s = points_of(g.coords);
    for (std::size_t j = 0; j < s.size(); ++j) {
      for (Index i = 0; i < std::ssize(x); ++i) {
        const double slack = f.values[i] == infinity ? infinity : f.values[i] + g.values[j] - dot(s[j], x[i]);
        if (!(i == maximiser[j] ? slack == 0 : slack >= 0 && maximiser[j] >= 0) && slack < infinity)
          RC_FAIL("violated");
      }
    }
  });
}

TEST_P(Laws, TheConjugateReversesOrder) {
  check([] {
    const Grid<> f = draw_grid();
    Grid<> above = f;
    for (double& value : above.values) value += draw(0, 9);
    const Coordinates slopes = draw_slopes(f);
    RC_ASSERT(std::ranges::equal(dual(above, slopes), dual(f, slopes), std::less_equal<>()));
  });
}

// c f(k (x - shift)) + tilt . x + height has the conjugate c f*((s - tilt) / (c k)) + (s - tilt) . shift - height.
TEST_P(Laws, ShiftsAndScalesCarryOver) {
  check([] {
    const Grid<> f = draw_grid();
    const Coordinates slopes = draw_slopes(f);
    const double c = draw(1, 5);
    const double k = std::ldexp(1, draw(-3, 3));
    const double height = draw(-9, 9);
    Point shift, tilt;
    Grid<> moved = f;
    Coordinates moved_slopes = slopes;
    for (std::size_t axis = 0; axis < slopes.size(); ++axis) {
      shift.push_back(draw(-9, 9));
      tilt.push_back(draw(-9, 9));
      for (double& x : moved.coords[axis]) x = x / k + shift.back();
      for (double& s : moved_slopes[axis]) s = s * c * k + tilt.back();
    }
    const std::vector<Point> x = points_of(moved.coords);
    for (std::size_t i = 0; i < x.size(); ++i) moved.values[i] = c * f.values[i] + dot(tilt, x[i]) + height;
    std::vector<double> expected = dual(f, slopes);
    const std::vector<Point> s = points_of(slopes);
    for (std::size_t j = 0; j < s.size(); ++j) expected[j] = c * expected[j] + c * k * dot(s[j], shift) - height;
    RC_ASSERT(dual(moved, moved_slopes) == expected);
  });
}

TEST_P(Laws, TheOrderOfTheAxesDoesNotMatter) {
  check([] {
    const Grid<> f = draw_grid();
    const Coordinates slopes = draw_slopes(f);
    const int rank = static_cast<int>(slopes.size());
    const int first = draw(0, rank - 1);
    Grid<> partial = f;
    for (int k = 0; k < rank; ++k) {
      const int axis = (first + k) % rank;
      partial = conjugate(partial, {.slopes = {slopes[axis]}, .axes = {axis}}, execution());
      partial.tails.clear();
      for (double& value : partial.values) value = k + 1 < rank ? -value : value;
    }
    RC_ASSERT(partial.values == dual(f, slopes));
  });
}

TEST_P(Laws, TheEnvelopeIsIdempotentAndKeepsTheConjugate) {
  check([] {
    const Grid<> f = draw_grid(2);
    const EnvelopeOptions tight{.tolerance = 1e-9};
    const Envelope<> once = envelope(f, tight, execution());
    const Envelope<> twice = envelope(once.grid, tight, execution());
    RC_ASSERT(once.report.converged && twice.report.converged);
    const auto is_near = [](double a, double b) { return a == b || std::abs(a - b) < 1e-5; };  // Values reach 4000.
    RC_ASSERT(std::ranges::equal(once.grid.values, twice.grid.values, is_near));
    const Coordinates slopes = draw_slopes(f);
    RC_ASSERT(std::ranges::equal(dual(once.grid, slopes), dual(f, slopes), is_near));
  });
}

TEST_P(Laws, TheBackendsAgree) {
  check([] {
    Grid<> f = draw_grid();
    for (double& value : f.values) value /= 7;
    const Execution other{.backend = GetParam().backend == Backend::reference ? Backend::cpu : Backend::reference};
    const auto within = [](double error) {
      return [error](double a, double b) { return a == b || std::abs(a - b) <= error; };
    };
    const Coordinates slopes = draw_slopes(f);
    RC_ASSERT(std::ranges::equal(dual(f, slopes), conjugate(f, {.slopes = slopes}, other).values, within(1e-9)));
    const EnvelopeOptions tight{.tolerance = 1e-6};
    const Envelope<> ours = envelope(f, tight, execution());
    RC_ASSERT(ours.report.converged);
    RC_ASSERT(std::ranges::equal(ours.grid.values, envelope(f, tight, other).grid.values, within(1e-3)));
  });
}

}  // namespace
}  // namespace fenchel::test
