#include "fenchel/hull.hpp"

#include "fenchel/device.hpp"
#include "tests/legendre/samples.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

using Marks = std::vector<std::uint8_t>;

// A vertex is a point that some line touches alone: every slope into it is less than every slope out of it.
Marks vertices_by_definition(const std::vector<double>& x, const std::vector<double>& f) {
  Marks marks(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (f[i] == infinity) continue;
    double in = -infinity;
    double out = infinity;
    for (std::size_t k = 0; k < i; ++k) in = std::max(in, (f[i] - f[k]) / (x[i] - x[k]));
    for (std::size_t k = i + 1; k < x.size(); ++k) out = std::min(out, (f[k] - f[i]) / (x[k] - x[i]));
    marks[i] = in < out;
  }
  return marks;
}

class Hull : public OnTarget {
 protected:
  static Marks marks(const std::vector<double>& x, const std::vector<double>& f) {
    Marks is_vertex(f.size(), 7);
    lower_hull(x, f, is_vertex, execution());
    return is_vertex;
  }
};
FENCHEL_RUN_ON(Hull, every_target());

TEST_P(Hull, SkipsPointsAboveOrOnAChordAndOutsideTheDomain) {
  EXPECT_EQ(marks({0, 1, 2, 3, 4, 5, 6}, {infinity, 2, 1, 0, 5, 1, infinity}), (Marks{0, 1, 0, 1, 0, 1, 0}));
}

TEST_P(Hull, MatchesTheDefinitionOnEveryProfile) {
  std::mt19937 random(1);
  for (const Index length : {1, 2, 3, 31, 32, 33, 48, 161, 1057}) {
    const std::vector<double> x = uneven_integers(length, random);
    std::vector<double> f;
    Marks expected;
    for (const Profile profile : every_profile) {
      const std::vector<double> row = whole_row(profile, x, random);
      const Marks row_marks = vertices_by_definition(x, row);
      f.insert(f.end(), row.begin(), row.end());
      expected.insert(expected.end(), row_marks.begin(), row_marks.end());
    }
    EXPECT_EQ(marks(x, f), expected) << length;
  }
}

TEST_P(Hull, ResolvesTwentyOneDecades) {
  std::vector<double> x;
  std::vector<double> f;
  for (int i = 0; i < 1024; ++i) {
    x.push_back(std::pow(10.0, -18 + 21 * i / 1023.0));
    f.push_back(x[i] * (std::log(x[i]) + (i % 100 == 50 ? 0.1 : 0)));
  }
  const Marks found = marks(x, f);
  for (int i = 0; i < 1024; ++i) EXPECT_EQ(found[i], i % 100 != 50) << i;
}

class HullOnDevice : public OnTarget {};
FENCHEL_RUN_ON(HullOnDevice, cuda_only());

TEST_P(HullOnDevice, LeavesASpoiledRowWithoutVertices) {
  const DeviceArray<double> f(std::vector<double>{1, 0, 1, 1, not_a_number, 1, 0, 1, 0});
  const DeviceArray<std::uint8_t> is_vertex(f.size());
  lower_hull(std::vector<double>{0, 1, 2}, f.span(), is_vertex.span(), {.memory = Memory::device});
  EXPECT_EQ(is_vertex.to_host(), (Marks{1, 1, 1, 0, 0, 0, 1, 0, 1}));
}

TEST(HullArguments, AreChecked) {
  const auto hull = [](const std::vector<double>& x, const std::vector<double>& f, std::size_t marks) {
    Marks is_vertex(marks);
    lower_hull(x, f, is_vertex, {.backend = Backend::cpu});
  };
  EXPECT_TRUE(refuses([&] { hull({0, 0}, {1, 2}, 2); }, {"increase", "point 1"}));
  EXPECT_TRUE(refuses([&] { hull({0, 1}, {1, 2, 3}, 3); }, {"whole number of rows"}));
  EXPECT_TRUE(refuses([&] { hull({0, 1}, {1, 2}, 3); }, {"is_vertex", "3"}));
  EXPECT_TRUE(refuses([&] { hull({0, 1}, {1, 2, -infinity, 0}, 4); }, {"[1, 0]", "-inf"}));
}

}  // namespace
}  // namespace fenchel::test
