// The C++ interface. tests/python/test_boundaries.py holds the numbers to other libraries.
#include "fenchel/phase_boundary.hpp"

#include <gtest/gtest.h>

#include "fenchel/error.hpp"

namespace fenchel {
namespace {

Mixture sour_gas() {
  return Mixture::from_toml(R"(
model = "PR"
components = ["methane", "H2S"]
kij = [[0, 0.08], [0.08, 0]]
Tc = [190.6, 373.2]
pc = [4.6e6, 8.94e6]
omega = [0.008, 0.1]
)");
}

TEST(PhaseBoundary, OneFeedServesManyTemperatures) {
  const Mixture mixture = sour_gas();
  const std::vector z{1.0, 9.0};
  const std::vector T{250.0, 300.0, 400.0, -1.0};
  const SaturationPoints found = saturation_points(mixture, z, {.kind = Boundary::dew, .T = T});
  EXPECT_EQ(found.status, (std::vector{Status::ok, Status::ok, Status::out_of_range, Status::bad_input}));

  const std::vector either_side{found.p[1] * (1 - 1e-7), found.p[1] * (1 + 1e-7)};
  const FlashResults flashed = mixture.flash(std::vector{1.0, 9.0, 1.0, 9.0}, Pair::p_T, either_side, {&T[1], 1},
                                             {.backend = Backend::reference});
  EXPECT_EQ(flashed.phases, (std::vector{1, 2}));
  EXPECT_NEAR(flashed.x[mixture.most_phases() * 2], found.incipient[2], 1e-7);
}

TEST(PhaseBoundary, AThreePhaseLineIsWhereAFlashAtItsDensityFindsThreePhases) {
  const Mixture mixture = sour_gas();
  const double T = 190;
  const PhaseBoundaries diagram = px_diagram(mixture, T);
  ASSERT_EQ(diagram.three_phase_points.size(), 1);
  const double rho = 400;
  const FlashResults flashed =
      mixture.flash(std::vector{0.5, 0.5}, Pair::rho_T, {&rho, 1}, {&T, 1}, {.backend = Backend::reference});
  EXPECT_EQ(flashed.phases[0], 3);
  EXPECT_NEAR(flashed.p[0] / diagram.three_phase_points[0].p, 1, 1e-7);
}

TEST(PhaseBoundary, ARequestMustFitItsFeeds) {
  const Mixture mixture = sour_gas();
  const std::vector two_feeds{1.0, 1.0, 1.0, 2.0};
  const std::vector three{200.0, 210.0, 220.0};
  EXPECT_THROW(saturation_points(mixture, two_feeds, {}), InputError);
  EXPECT_THROW(saturation_points(mixture, std::vector{1.0, 1.0}, {}), InputError);
  EXPECT_THROW(saturation_points(mixture, two_feeds, {.T = three}), InputError);
  EXPECT_THROW(saturation_points(mixture, three, {.T = three}), InputError);
  EXPECT_THROW(saturation_points(mixture, std::vector{1.0, 1.0}, {.T = three, .p = three}), InputError);
}

}  // namespace
}  // namespace fenchel
