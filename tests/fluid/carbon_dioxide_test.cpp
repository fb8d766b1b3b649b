// Carbon dioxide against published values.
#include "tests/support/backends.hpp"
#include "tests/support/states.hpp"

namespace fenchel::test {
namespace {

using CarbonDioxide = OnTarget;

// Span and Wagner, "A New Equation of State for Carbon Dioxide Covering the Fluid Region from the Triple-Point
// Temperature to 1100 K at Pressures up to 800 MPa", to the five digits that they print. Their h and s have another
// zero, so differences are compared.
TEST_P(CarbonDioxide, MatchesTheTablesOfSpanAndWagner) {
  const std::vector<double> p{1e6, 1e6, 10e6};
  const std::vector<double> T{280, 500, 500};
  const std::map<std::string, std::vector<double>> printed{{"rho", {20.199, 10.664, 113.07}},
                                                           {"cv", {670.92, 828.23, 855.16}},
                                                           {"cp", {925.18, 1027.3, 1162.4}},
                                                           {"c", {252.33, 339.81, 337.45}}};
  const Answers got =
      Fluid("CO2").query({Quantity::p, p}, {Quantity::T, T}, {"rho", "cv", "cp", "c", "h", "s"}, {}, execution());
  for (const auto& [key, values] : printed) {
    for (int i = 0; i < 3; ++i) EXPECT_NEAR(got[key][i] / values[i], 1, 5e-5) << key << " at row " << i;
  }
  EXPECT_NEAR(got["h"][1] - got["h"][0], 185.60e3 + 26.385e3, 6);
  EXPECT_NEAR(got["s"][1] - got["s"][0], 42.25 + 513.26, 0.01);
}

// Duschek, Kleinrahm and Wagner, "Measurement and correlation of the (pressure, density, temperature) relation of
// carbon dioxide II". These are measurements, which the equation follows to a few parts in ten thousand.
TEST_P(CarbonDioxide, FindsTheMeasuredDomeFromTheEquationAlone) {
  const Fluid co2("CO2");
  const std::vector<double> T{217, 217, 245, 245};
  const std::vector<double> Q{0, 1, 0, 1};
  const std::vector<double> p{0.52747e6, 0.52747e6, 1.51887e6, 1.51887e6};
  const std::vector<double> rho{1177.03, 14.0017, 1067.89, 39.5048};
  const Answers got = co2.query({Quantity::T, T}, {Quantity::Q, Q}, {"p", "rho"}, {}, execution());
  for (int i = 0; i < 4; ++i) {
    EXPECT_NEAR(got["p"][i] / p[i], 1, 6e-4);
    EXPECT_NEAR(got["rho"][i] / rho[i], 1, 6e-4);
  }

  const CriticalPoint critical = *co2.critical_point(execution());
  EXPECT_NEAR(critical.T, 304.1282, 5e-5);
  EXPECT_NEAR(critical.rho, 467.6, 0.05);
  EXPECT_NEAR(critical.p, 7.3773e6, 50);
}

// The IIR convention fixes the saturated liquid at 0 °C.
TEST_P(CarbonDioxide, HasTheUsualReferenceState) {
  const Answers got = Fluid("R744").query({Quantity::T, std::vector{273.15}}, {Quantity::Q, std::vector{0.0}},
                                          {"h", "s"}, {}, execution());
  EXPECT_NEAR(got["h"][0], 200e3, 1e-2);
  EXPECT_NEAR(got["s"][0], 1e3, 1e-4);
}

FENCHEL_RUN_ON(CarbonDioxide, every_target());

}  // namespace
}  // namespace fenchel::test
