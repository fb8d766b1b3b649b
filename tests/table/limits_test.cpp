// What a table does where its cells do not serve: rough derivatives, the ends of its range, and beyond them.
#include <gmock/gmock.h>

#include <cfenv>

#include "fenchel/pointwise/lookup.hpp"
#include "tests/support/backends.hpp"
#include "tests/table/tables.hpp"

namespace fenchel::test {
namespace {

using enum Quantity;
using std::vector;
using testing::Each;

const Table& cold_water() {
  static const Table table =
      tabulate(Fluid("water"), {.pairs = {Pair::p_h, Pair::rho_p}, .T = {{273.16, 400}}, .p = {{1e3, 1e6}}}, on_cpu);
  return table;
}

using Limits = OnTarget;

// If a size has changed, so has the layout: raise view_layout, and then write the new numbers here.
TEST(Views, HaveTheSizesOfTheirLayout) {
  EXPECT_EQ(view_layout, 0x46454E04U);
  EXPECT_THAT((vector{sizeof(Equation), sizeof(SaturationView), sizeof(FluidView), sizeof(TableView), sizeof(Column),
                      sizeof(Band), sizeof(Node), sizeof(Bicubic), sizeof(SeedGrid), sizeof(FittedLines)}),
              testing::ElementsAre(24, 56, 184, 552, 16, 152, 8, 128, 49408, 18504));
}

TEST(Views, OfAnotherLayoutAreNotRead) {
  TableView table = cold_water().view(Pair::p_h);
  FluidView fluid = cold_water().fluid().view();
  const Quantity wanted[] = {T};
  double values[1];
  ASSERT_EQ(lookup(table, 1e5, 1e5, wanted, values), Status::ok);
  ASSERT_EQ(solve(fluid, Pair::p_h, 1e5, 1e5).status, Status::ok);
  ++table.layout;
  ++fluid.layout;
  EXPECT_EQ(lookup(table, 1e5, 1e5, wanted, values), Status::bad_input);
  EXPECT_TRUE(std::isnan(values[0]));
  EXPECT_EQ(solve(fluid, Pair::p_h, 1e5, 1e5).status, Status::bad_input);
}

// The values of the next three tests are CoolProp 8.1's.
TEST_P(Limits, TheSlopesOfALiquidAreRightAndLeaveItsValuesAlone) {
  const auto at_room = [](const vector<std::string>& outputs) {
    return cold_water().query({p, vector{101325.0}}, {h, vector{112655.0}}, outputs, {}, execution());
  };
  const Answers got = at_room({"rho", "drho_dp_h", "dT_dp_h", "d2rho_dp2_h"});
  EXPECT_NEAR(got["drho_dp_h"][0] / 5.0927636e-7, 1, 1e-3);
  EXPECT_NEAR(got["dT_dp_h"][0] / -2.2023649e-07, 1, 1e-3);
  EXPECT_NEAR(got["d2rho_dp2_h"][0] / -8.74788e-16, 1, 3e-2);
  EXPECT_NEAR(got["rho"][0], at_room({"rho"})["rho"][0], 1e-11);
}

TEST_P(Limits, WaterDenserThanItsColdestIsothermIsAnswered) {
  const Answers got = cold_water().query({rho, vector{1000.38487}}, {p, vector{938660.0}}, {"T"}, {}, execution());
  EXPECT_TRUE(has_answer(got.status[0]));
  EXPECT_NEAR(got["T"][0], 277.68936, 1e-4);
}

TEST_P(Limits, ARangeThatEndsBelowTheDensityMaximumHoldsTheColderState) {
  const Table table =
      tabulate(Fluid("water"), {.pairs = {Pair::rho_p}, .T = {{273.16, 276}}, .p = {{1e4, 1e6}}}, on_cpu);
  const Answers got = table.query({rho, vector{999.8934907072}}, {p, vector{1e5}}, {"T"}, {}, execution());
  EXPECT_EQ(got.status[0], Status::ok);
  EXPECT_NEAR(got["T"][0], 274, 1e-5);
}

TEST_P(Limits, StatesJustInsideALimitOfDensityAreAnsweredAtAnyTolerance) {
  const Table table =
      tabulate(co2(), {.pairs = {Pair::p_T}, .T = {{320, 600}}, .rho = {{20, 400}}, .tolerance = 0.03}, on_cpu);
  for (const double density : {20.00001, 399.9999}) {
    const Answers states = exact(co2(), rho, vector(20, density), T, log_uniform({320, 600}, 20, 1));
    EXPECT_THAT(ask(table, Pair::p_T, states, execution()).status, Each(Status::ok));
  }
}

TEST_P(Limits, AThinGasIsClampedAtItsOwnTemperature) {
  const Answers states = exact(co2(), p, {56, 1e-3, 50}, T, {297, 600, 230});
  for (const Pair pair : tabulated_pairs) {
    const Answers got = ask(loose_table(), pair, states, execution(), {"T", "p"}, {.clamp = true});
    EXPECT_THAT(got.status, Each(Status::clamped)) << name(pair);
    EXPECT_THAT(got["T"], testing::Pointwise(testing::DoubleNear(0.01), states["T"])) << name(pair);
    EXPECT_THAT(got["p"], Each(testing::DoubleNear(100, 1e-6))) << name(pair);
  }
}

TEST_P(Limits, ClampingKeepsThePhase) {
  static const Table table =
      tabulate(co2(), {.pairs = tabulated_pairs, .T = {{230, 300}}, .p = {{2e6, 5e6}}, .tolerance = 1e-3}, on_cpu);
  // At their own temperatures, this vapour would be a liquid at the lowest p, and this liquid a vapour at the highest.
  const Answers states = exact(co2(), p, {1.5e6, 6e6}, T, {250, 290});
  const Answers saturated = exact(co2(), p, {2e6, 5e6}, Q, {1, 0});
  for (const Pair pair : tabulated_pairs) {
    const Answers got = ask(table, pair, states, execution(), {"rho", "T"}, {.clamp = true});
    for (const int i : {0, 1}) {
      EXPECT_NEAR(got["rho"][i] / saturated["rho"][i], 1, 0.02) << name(pair);
      EXPECT_NEAR(got["T"][i], saturated["T"][i], 1) << name(pair);
    }
  }
}

TEST_P(Limits, ClampingTheTemperatureKeepsThePhase) {
  static const Table table =
      tabulate(co2(), {.pairs = tabulated_pairs, .T = {{250, 280}}, .p = {{1e6, 6e6}}, .tolerance = 1e-3}, on_cpu);
  // At their own pressures, these vapours would be liquids at the highest T, and this liquid a vapour at the lowest.
  const Answers states = exact(co2(), p, {4.4e6, 4.4e6, 1.7e6}, T, {285, 320, 247});
  for (const Pair pair : {Pair::p_T, Pair::p_h, Pair::p_s, Pair::s_h}) {
    const Answers got = ask(table, pair, states, execution(), {"rho"}, {.clamp = true});
    EXPECT_THAT(got.status, Each(Status::clamped)) << name(pair);
    for (const int i : {0, 1, 2}) EXPECT_NEAR(got["rho"][i] / states["rho"][i], 1, 0.1) << name(pair) << ' ' << i;
  }
}

TEST_P(Limits, AnIdealGasHasNoDensestState) {
  const Fluid gas("helium:ideal");
  const Answers got = gas.query({p, vector{1e8}}, {T, vector{20.0}}, {"rho"}, {}, execution());
  EXPECT_NEAR(got["rho"][0] * gas.gas_constant() * 20 / 1e8, 1, 1e-12);
}

// IAPWS-95, extrapolated, has the same density at 1 bar at 250 K and at about 316 K.
TEST_P(Limits, SupercooledWaterHasAWarmTwin) {
  static const Fluid water("water", {.extrapolate = true});
  const Answers cold = water.query({p, vector{1e5}}, {T, vector{250.0}}, {"rho"}, {}, on_cpu);
  const Answers got = water.query({rho, cold["rho"]}, {p, vector{1e5}}, {"T"}, {}, execution());
  EXPECT_EQ(got.status[0], Status::ambiguous);
  EXPECT_NEAR(got["T"][0], 316, 1);
}

FENCHEL_RUN_ON(Limits, every_backend());

TEST(LeanLookup, GivesTheCompressibilityOfALiquidWithoutTheEquation) {
  const Output wanted[] = {{rho, p, h, 1, 0}};
  double values[1];
  EXPECT_EQ(lookup_lean(cold_water().view(Pair::p_h), 101325, 3e5, wanted, values), Status::ok);
  EXPECT_NEAR(values[0] / 5.5520812e-07, 1, 1e-3);  // CoolProp 8.1
}

TEST(InlineLookup, RaisesNoFloatingPointException) {
  constexpr int deadly = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  const Quantity quantities[] = {T, rho, c, Q};
  for (const auto& [region, states] : regions(co2(), loose_table().range(), 40)) {
    for (const Pair pair : tabulated_pairs) {
      const TableView& view = loose_table().view(pair);
      const Output slopes[] = {{c, first_of(pair), second_of(pair), 1, 0}, {Q, first_of(pair), second_of(pair), 0, 2}};
      vector<double> x = states[name(first_of(pair))];
      vector<double> y = states[name(second_of(pair))];
      x.insert(x.end(), {not_a_number, x[0], infinity, x[0], 0, -1, 1e308, x[0], 1e-308});
      y.insert(y.end(), {y[0], not_a_number, y[0], -infinity, 0, y[0], 1e308, -1e308, y[0]});
      std::feclearexcept(deadly);
      for (std::size_t i = 0; i < x.size(); ++i) {
        double values[4];
        lookup(view, x[i], y[i], quantities, values, {.clamp = true});
        lookup(view, x[i], y[i], slopes, 2, values, {.phase = i % 2 == 0 ? Phase::stable : Phase::liquid});
        solve(view.fluid, pair, x[i], y[i]);
      }
      EXPECT_EQ(std::fetestexcept(deadly), 0) << name(pair) << ' ' << region;
    }
  }
}

TEST(InlineLookup, DoesNotTrapOnASignallingNan) {
  const TableView& view = cold_water().view(Pair::p_h);
  const volatile double unset = std::numeric_limits<double>::signaling_NaN();
  const Quantity wanted[] = {T};
  double values[1];
  std::feclearexcept(FE_ALL_EXCEPT);
  EXPECT_EQ(lookup(view, unset, 1e5, wanted, values), Status::bad_input);
  EXPECT_EQ(lookup(view, 1e5, unset, wanted, values), Status::bad_input);
  EXPECT_EQ(std::fetestexcept(FE_INVALID), 0);
}

}  // namespace
}  // namespace fenchel::test
