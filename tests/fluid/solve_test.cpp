#include <gmock/gmock.h>

#include "fenchel/pointwise/jet.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/states.hpp"

namespace fenchel::test {
namespace {

using enum Quantity;
using std::vector;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;

const Fluid& water() {
  static const Fluid fluid("water");
  return fluid;
}

using Solve = OnTarget;

TEST_P(Solve, EveryPairLeadsBackToTheSameState) {
  for (const auto& [region, states] : regions(co2(), {{217, 900}, {100, 1e8}, {}}, 16)) {
    for (const Pair pair : tabulated_pairs) {
      if (pair == Pair::p_T && region == "dome") continue;
      EXPECT_LT(worst_error(co2(), states, ask(co2(), pair, states, execution())), 1e-8) << name(pair) << ' ' << region;
    }
  }
}

// Lekner, "Parametric solution of the van der Waals liquid-vapor coexistence curve".
TEST_P(Solve, VanDerWaalsDomeMatchesItsClosedForm) {
  const Fluid fluid =
      Fluid::from_text("model = 'van-der-waals'\nmolar_mass = 0.04\n[critical]\nT = 300\np = 5e6\n[ideal]\ncv = [600]");
  const double rho_c = 8 * 5e6 / (3 * fluid.gas_constant() * 300);
  const CriticalPoint critical = *fluid.critical_point(execution());
  EXPECT_NEAR(critical.T, 300, 1e-9);
  EXPECT_NEAR(critical.rho / rho_c, 1, 1e-9);
  for (const double y : {0.1, 0.5, 1.0, 1.7}) {
    const double f = (y * std::cosh(y) - std::sinh(y)) / (std::sinh(y) * std::cosh(y) - y);
    const double liquid = 3 / (1 + std::exp(-y) / f);
    const double vapour = 3 / (1 + std::exp(y) / f);
    const double temperature = 300 * (liquid + vapour) * (3 - liquid) * (3 - vapour) / 8;
    const Answers got = fluid.query({T, vector(2, temperature)}, {Q, vector{0.0, 1.0}}, {"rho", "p"}, {}, execution());
    EXPECT_NEAR(got["rho"][0] / rho_c, liquid, 1e-9);
    EXPECT_NEAR(got["rho"][1] / rho_c, vapour, 1e-9);
    EXPECT_NEAR(got["p"][0] / 5e6, liquid * vapour * (3 - liquid - vapour), 1e-11);
  }
}

TEST_P(Solve, StatesOnTheCurveHaveTheSinglePhaseSoundSpeed) {
  const Answers states = exact(co2(), T, {216.592, 216.592, 260, 260, 304, 304}, Q, {0, 1, 0, 1, 0, 1});
  const Answers beside = exact(co2(), rho, {states["rho"][2] * (1 + 1e-8)}, T, {260});
  ASSERT_NEAR(states["c"][2] / beside["c"][0], 1, 1e-6);
  for (const Pair pair : {Pair::rho_e, Pair::rho_T, Pair::rho_p, Pair::p_h, Pair::p_s, Pair::s_h, Pair::p_Q}) {
    EXPECT_LT(worst_error(co2(), states, ask(co2(), pair, states, execution()), {"p", "T", "rho", "e", "h", "s", "c"}),
              1e-7)
        << name(pair);
  }
}

// Differences of whole solves, so that no jet is involved.
TEST_P(Solve, DerivativesMatchDifferencesInOnePhaseAndInTwo) {
  for (const auto& [density, energy] : {std::pair{900.0, 2.1e5}, {300.0, 4e5}, {200.0, 2.8e5}}) {
    const double d_rho = 2e-4 * density;
    const double d_e = 30;
    vector<double> rhos;
    vector<double> es;
    for (const int i : {-1, 0, 1}) {
      for (const int j : {-1, 0, 1}) {
        rhos.push_back(density + i * d_rho);
        es.push_back(energy + j * d_e);
      }
    }
    const Answers got = co2().query({rho, rhos}, {e, es},
                                    {"p", "c", "dp_drho_e", "dp_de_rho", "d2p_drho2_e", "d2p_drho_de", "dc_drho_e",
                                     "dp_drho_s", "fundamental", "dc_drho_s"},
                                    {}, execution());
    const vector<double>& pressure = got["p"];
    const auto expect = [&](const char* key, double difference) {
      EXPECT_NEAR(got[key][4] / difference, 1, 2e-5) << key << " at " << density;
    };
    expect("dp_drho_e", (pressure[7] - pressure[1]) / (2 * d_rho));
    expect("dp_de_rho", (pressure[5] - pressure[3]) / (2 * d_e));
    expect("d2p_drho2_e", (pressure[7] - 2 * pressure[4] + pressure[1]) / square(d_rho));
    expect("d2p_drho_de", (pressure[8] - pressure[6] - pressure[2] + pressure[0]) / (4 * d_rho * d_e));
    expect("dc_drho_e", (got["c"][7] - got["c"][1]) / (2 * d_rho));
    expect("dp_drho_s", square(got["c"][4]));
    const double dc_drho_s = (got["c"][7] - got["c"][1]) / (2 * d_rho) +
                             pressure[4] / square(density) * (got["c"][5] - got["c"][3]) / (2 * d_e);
    expect("fundamental", 1 + density / got["c"][4] * dc_drho_s);
  }
}

TEST_P(Solve, AnImposedPhaseReachesItsSpinodalAndNoFurther) {
  // At 280 K carbon dioxide boils at 4.16 MPa, between 884 and 122 kg/m³. 480 kg/m³ is in a false well.
  const Answers liquid = co2().query({rho, vector{860.0, 700.0, 480.0}}, {T, vector(3, 280.0)}, usual_outputs,
                                     {Phase::liquid}, execution());
  EXPECT_THAT(liquid.status, ElementsAre(Status::ok, Status::out_of_range, Status::out_of_range));
  EXPECT_LT(liquid["p"][0], 3e6);

  for (const auto& [phase, density] : {std::pair{Phase::liquid, 865.0}, {Phase::vapour, 140.0}}) {
    const Answers state = exact(co2(), rho, {density}, T, {280}, phase);
    EXPECT_THAT(state["Q"], Each(IsNan()));
    for (const Pair pair : tabulated_pairs) {
      EXPECT_LT(worst_error(co2(), state, ask(co2(), pair, state, execution(), usual_outputs, {phase})), 1e-8)
          << name(pair);
    }
  }
}

TEST_P(Solve, ColdWaterGivesTheWarmerOfTwoStates) {
  const Answers states = exact(water(), p, {1e5, 1e5, 1e5}, T, {275, 279, 290});
  const Answers got = ask(water(), Pair::rho_p, states, execution());
  EXPECT_THAT(got.status, ElementsAre(Status::ambiguous, Status::ambiguous, Status::ok));
  EXPECT_NEAR(got["T"][0], 279.3, 0.1);  // The density peaks at 277.13 K.
  EXPECT_NEAR(got["T"][1], 279, 1e-6);
  EXPECT_NEAR(exact(water(), p, {1e5}, T, {got["T"][0]})["rho"][0], states["rho"][0], 1e-8);
}

TEST_P(Solve, ABadPointGetsAStatusAndSpoilsNoOther) {
  const Answers got = co2().query({p, vector{8e6, not_a_number, -1.0, 8e6, 1e12, infinity, 8e6}},
                                  {h, vector{4e5, 4e5, 4e5, 1e8, 4e5, 4e5, 4e5}}, {"T"}, {}, execution());
  using enum Status;
  EXPECT_THAT(got.status, ElementsAre(ok, bad_input, bad_input, out_of_range, out_of_range, bad_input, ok));
  EXPECT_THAT(std::span(got["T"]).subspan(1, 5), Each(IsNan()));
  EXPECT_EQ(got["T"][0], got["T"][6]);
}

FENCHEL_RUN_ON(Solve, every_backend());

TEST(Query, RefusesMisuse) {
  const vector<double> two{1, 2};
  const auto query = [&](Quantity first, Quantity second, const vector<double>& y, const std::string& output) {
    return [=] { static_cast<void>(co2().query({first, two}, {second, y}, {output})); };
  };
  EXPECT_TRUE(refuses(query(h, e, two, "T"), {"h,e", "not an input pair"}));
  EXPECT_TRUE(refuses(query(p, h, {1}, "T"), {"h has 1 values", "p has 2"}));
  EXPECT_TRUE(refuses(query(p, h, two, "speed"), {"'speed'"}));
  EXPECT_TRUE(refuses(query(p, h, two, "dp_dT_T"), {"dp_dT_T", "constant"}));
  EXPECT_TRUE(refuses([] { Fluid("unobtainium"); }, {"unobtainium"}));
}

TEST(Query, OutputNamesReadBack) {
  for (const char* text : {"beta_T", "dp_drho_e", "dbeta_T_dT_K_s", "d2c_T_drho2_T", "d2s_drho_de"}) {
    EXPECT_EQ(name(parse_output(text)), text);
  }
  EXPECT_EQ(parse_output("dc_T_dp_s"), (Output{c_T, p, s, 1, 0}));
  EXPECT_EQ(parse_pair("H,S"), Pair::s_h);
}

TEST(Query, ExtrapolatesOnlyWhenAsked) {
  const auto status = [](const Fluid& fluid) { return exact(fluid, p, {1e5, 1e6}, T, {2500, 205}).status; };
  EXPECT_THAT(status(co2()), Each(Status::out_of_range));
  EXPECT_THAT(status(Fluid("CO2", {.extrapolate = true})), ElementsAre(Status::ok, Status::solid));
}

}  // namespace
}  // namespace fenchel::test
