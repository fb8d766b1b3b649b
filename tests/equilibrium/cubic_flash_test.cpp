// The flash under an equation of state. tests/sweeps/cubics.py draws many more states.
#include <gmock/gmock.h>

#include <set>

#include "fenchel/device.hpp"
#include "tests/equilibrium/cubic_oracle.hpp"
#include "tests/gpu_sim/counters.hpp"
#include "tests/support/backends.hpp"

namespace fenchel::test::cubic {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::Pointwise;

const PengRobinsonOracle sour_gas{{methane, hydrogen_sulfide}, {{0.08}}};
const PengRobinsonOracle lean_gas{{nitrogen, methane, ethane}, {{0.04}, {0.08, 0.02}}};
const PengRobinsonOracle wet_butane{{butane, water}, {{0.5}}};
const PengRobinsonOracle flooded_oil{{carbon_dioxide, methane, eicosane, water},
                                     {{0.1}, {0.09, 0.05}, {0.2, 0.5, 0.5}}};
const PengRobinsonOracle condensate{
    {nitrogen, methane, carbon_dioxide, ethane, butane, decane},
    {{0.04}, {0, 0.1}, {0.05, 0, 0.13}, {0.08, 0.02, 0.13, 0}, {0.11, 0.04, 0.11, 0.01, 0}}};

struct Range {
  double low, high;
};

/// States drawn about a feed.
struct States {
  Numbers z, T, p;

  States(int count, const Numbers& feed, double spread, Range temperatures, Range pressures) {
    std::mt19937 random(count);
    const auto between = [&](Range range) { return range.low + (range.high - range.low) * (random() / 0x1p32); };
    for (int k = 0; k < count; ++k) {
      for (const double each : feed) z.push_back(each * std::exp(between({-spread, spread})));
      T.push_back(between(temperatures));
      p.push_back(between(pressures));
    }
  }

  [[nodiscard]] States first(std::size_t count) const {
    States some = *this;
    some.z.resize(z.size() / T.size() * count);
    some.T.resize(count);
    some.p.resize(count);
    return some;
  }
};

States about_condensate(int count) { return {count, {2, 75, 4, 9, 6, 4}, 0.3, {230, 520}, {5e5, 3e7}}; }

std::set<int> counts_of(const FlashResults& results) { return {results.phases.begin(), results.phases.end()}; }

MATCHER_P(RelativelyNear, tolerance, "") { return std::abs(std::get<0>(arg) / std::get<1>(arg) - 1) < tolerance; }

std::vector<Target> tuned_targets() {
  std::vector<Target> targets = every_target();
  std::erase_if(targets, [](const Target& target) { return target.backend == Backend::reference; });
  return targets;
}

class CubicFlash : public OnTarget {
 protected:
  static FlashResults flash(const Mixture& mixture, const Numbers& z, Pair pair, const Numbers& first,
                            const Numbers& second, const FlashResults* start = nullptr) {
    return mixture.flash(z, pair, first, second, execution(), start);
  }
  static FlashResults flash(const Mixture& mixture, const States& states) {
    return flash(mixture, states.z, Pair::p_T, states.p, states.T);
  }

  /// Asks for the same equilibria by each of the other pairs.
  static void expect_round_trips(const Mixture& mixture, const Numbers& z, const FlashResults& want) {
    for (const FlashResults& got :
         {flash(mixture, z, Pair::p_h, want.p, want.h), flash(mixture, z, Pair::p_s, want.p, want.s),
          flash(mixture, z, Pair::rho_T, want.rho, want.T), flash(mixture, z, Pair::rho_e, want.rho, want.e)}) {
      EXPECT_EQ(got.phases, want.phases);
      EXPECT_THAT(got.T, Pointwise(RelativelyNear(1e-9), want.T));
      EXPECT_THAT(got.p, Pointwise(RelativelyNear(1e-6), want.p));
      EXPECT_THAT(got.amount, Pointwise(DoubleNear(1e-6), want.amount));
    }
  }

  /// The equilibria at a pressure whose enthalpies lie evenly between those of two temperatures.
  static FlashResults heat(const Mixture& mixture, const Numbers& feed, double p, Range T, int count, Numbers& z) {
    const double cold = flash(mixture, feed, Pair::p_T, {p}, {T.low}).h[0];
    const double hot = flash(mixture, feed, Pair::p_T, {p}, {T.high}).h[0];
    Numbers h;
    z.clear();
    for (int k = 0; k < count; ++k) {
      h.push_back(cold + (hot - cold) * (k + 0.5) / count);
      z.insert(z.end(), feed.begin(), feed.end());
    }
    const FlashResults results = flash(mixture, z, Pair::p_h, {p}, h);
    EXPECT_THAT(results.h, Pointwise(DoubleNear(1e-4), h));
    return results;
  }
};
INSTANTIATE_TEST_SUITE_P(On, CubicFlash, ::testing::ValuesIn(tuned_targets()), ::testing::PrintToStringParamName());

TEST_P(CubicFlash, FindsTheGlobalMinimumByEveryPair) {
  struct Case {
    const PengRobinsonOracle& oracle;
    States states;
    std::set<int> counts;
  };
  for (const auto& [oracle, states, counts] :
       {Case{sour_gas, {24, {9, 1}, 1.5, {185, 200}, {3e6, 5.5e6}}, {1, 2}},
        Case{lean_gas, {24, {15, 30, 55}, 0.02, {268, 274}, {7.3e6, 7.9e6}}, {1, 2}},
        Case{flooded_oil, {24, {80, 4, 4, 12}, 0.3, {280, 300}, {4.5e6, 7.5e6}}, {3, 4}},
        Case{condensate, about_condensate(24), {1, 2}}}) {
    const Mixture mixture = oracle.mixture();
    const FlashResults results = flash(mixture, states);
    oracle.expect_global_minimum(states.z, results);
    EXPECT_EQ(counts_of(results), counts);
    const States some = states.first(GetParam().backend == Backend::cuda ? 1 : 24);  // The simulator is slow.
    expect_round_trips(mixture, some.z, flash(mixture, some));
  }
}

// Random kij give liquids that lie beside another, where neither Wilson's estimates nor a tie line lead.
TEST_P(CubicFlash, FindsTheGlobalMinimumOfRandomMixtures) {
  std::mt19937 random(7);
  for (int system = 0; system < 3; ++system) {
    PengRobinsonOracle oracle{{nitrogen, hydrogen_sulfide, butane, decane, eicosane}, {}};
    for (std::size_t row = 1; row < oracle.size(); ++row) {
      std::ranges::generate(oracle.below_diagonal.emplace_back(row), [&] { return 0.2 * (random() / 0x1p32) - 0.03; });
    }
    const States states(24, {1, 1, 1, 1, 1}, 2, {260, 420}, {1e5, 1e7});
    oracle.expect_global_minimum(states.z, flash(oracle.mixture(), states));
  }
}

TEST_P(CubicFlash, FindsTheGlobalMinimumWhereComponentsAttract) {
  const PengRobinsonOracle oracle{{ethane, decane, eicosane}, {{-0.28}, {-0.14, 0.13}}};
  const Numbers z{98, 4, 20, 68, 2, 11};
  const FlashResults results = flash(oracle.mixture(), z, Pair::p_T, {3e5, 1e5}, {218, 201});
  oracle.expect_global_minimum(z, results);
  EXPECT_THAT(results.phases, ElementsAre(2, 3));
}

TEST_P(CubicFlash, TakesAsManyComponentsAsTheLayoutAllows) {
  PengRobinsonOracle oracle{{methane}, {}};
  Numbers z{40};
  for (int i = 1; i < 32; ++i) {
    oracle.substances.push_back({290 + 14.0 * i, 5e6 - 1.2e5 * i, 0.08 + 0.02 * i, 0.02 + 0.007 * i});
    oracle.below_diagonal.emplace_back(i)[0] = 0.002 * i;
    z.push_back(1);
  }
  const FlashResults results = flash(oracle.mixture(), z, Pair::p_T, {8e6}, {400});
  oracle.expect_global_minimum(z, results);
  EXPECT_THAT(results.phases, ElementsAre(2));
}

TEST_P(CubicFlash, BoilsAtOneTemperatureWhereThePhaseRuleSaysSo) {
  const PengRobinsonOracle pure{{butane}, {}};
  for (const auto& [oracle, feed, most] :
       {std::tuple{pure, Numbers{1}, 2}, std::tuple{wet_butane, Numbers{1, 0}, 2},
        std::tuple{wet_butane, Numbers{1, 1e-14}, 2}, std::tuple{wet_butane, Numbers{3, 1}, 3}}) {
    const Mixture mixture = oracle.mixture();
    Numbers z;
    const FlashResults results = heat(mixture, feed, 1e6, {335, 365}, 6, z);
    oracle.expect_global_minimum(z, results);
    EXPECT_EQ(results.phases[2], most);
    EXPECT_EQ(results.phases[3], most);
    EXPECT_NEAR(results.T[2], results.T[3], 1e-8);
    expect_round_trips(mixture, z, results);
  }
}

TEST_P(CubicFlash, GivesTheEquilibriumSoundSpeedAndObeysTheFirstLaw) {
  const std::string terms = "kij_T = 1e-4\nkij_over_T = -20\nvolume_shift_over_b = [0.1, -0.15]";
  const Mixture mixture = wet_butane.mixture(terms);
  Numbers z;
  const FlashResults at = heat(mixture, {3, 1}, 1e6, {320, 480}, 7, z);
  EXPECT_EQ(counts_of(at), (std::set{1, 2, 3}));
  const FlashResults up = flash(mixture, z, Pair::p_s, {1e6 + 200}, at.s);
  const FlashResults down = flash(mixture, z, Pair::p_s, {1e6 - 200}, at.s);
  for (std::size_t k = 0; k < at.c.size(); ++k) {
    EXPECT_NEAR(std::sqrt(400 / (up.rho[k] - down.rho[k])) / at.c[k], 1, 1e-4) << k;
    EXPECT_NEAR((up.h[k] - down.h[k]) / 400 * at.rho[k], 1, 1e-4) << k;
    EXPECT_NEAR(at.h[k] - at.e[k], 1e6 / at.rho[k], 1e-6);
  }
  expect_round_trips(mixture, z, at);
}

TEST_P(CubicFlash, ShiftsVolumesAndNotEquilibria) {
  const Numbers z{1, 1};
  const FlashResults plain = flash(sour_gas.mixture(), z, Pair::p_T, {3e6}, {250});
  const FlashResults shifted = flash(sour_gas.mixture("volume_shift = [2e-6, -3e-6]"), z, Pair::p_T, {3e6}, {250});
  ASSERT_THAT(shifted.kind, ElementsAre(PhaseKind::liquid, PhaseKind::vapour, PhaseKind::none));
  EXPECT_EQ(shifted.amount, plain.amount);
  EXPECT_NEAR(0.025 / shifted.rho[0], 0.025 / plain.rho[0] + 0.5e-6, 1e-16);
  EXPECT_NEAR(shifted.Z[0] - plain.Z[0], (3e-6 - 5e-6 * plain.x[0]) * 3e6 / (8.31446261815324 * 250), 1e-14);
  EXPECT_NEAR(shifted.e[0], plain.e[0], 1e-7);
}

TEST_P(CubicFlash, KeepsZerosAndTraces) {
  const Numbers z{1e-30, 6, 0, 1e-250, 4, 1e-30, 1e-20, 6, 0, 1e-20, 4, 0};
  const FlashResults results = flash(condensate.mixture(), z, Pair::p_T, {4e6}, {300});
  condensate.expect_global_minimum(z, results);
  EXPECT_THAT(results.phases, Each(2));

  // A trace that will not dissolve is a phase, however small.
  const Numbers dust{1, 1e-22};
  const PengRobinsonOracle oracle{{nitrogen, eicosane}, {{0.1}}};
  const FlashResults dusty = flash(oracle.mixture(), dust, Pair::p_T, {1e5}, {140});
  oracle.expect_global_minimum(dust, dusty);
  EXPECT_THAT(dusty.phases, ElementsAre(2));
}

TEST_P(CubicFlash, AnswersAFeedAlikeInAnyBatch) {
  const Mixture mixture = condensate.mixture();
  const States states = about_condensate(24);
  const FlashResults given = flash(mixture, states);
  const FlashResults together = flash(mixture, states.z, Pair::rho_e, given.rho, given.e);
  for (std::size_t k = 0; k < states.T.size(); k += 3) {
    const Numbers z(&states.z[6 * k], &states.z[6 * k] + 6);
    const FlashResults alone = flash(mixture, z, Pair::rho_e, {given.rho[k]}, {given.e[k]});
    EXPECT_THAT(alone.x,
                Pointwise(::testing::NanSensitiveDoubleNear(0), Numbers(&together.x[24 * k], &together.x[24 * k] + 24)))
        << k;
    EXPECT_EQ(alone.c[0], together.c[k]);
    EXPECT_EQ(flash(mixture, z, Pair::p_T, {states.p[k]}, {states.T[k]}).G[0], given.G[k]);
  }
}

TEST_P(CubicFlash, SavesStepsByANearStartAndIsNotMisledByAnother) {
  const Mixture mixture = condensate.mixture();
  const States states = about_condensate(12);
  const FlashResults before = flash(mixture, states);
  Numbers e = before.e;
  for (double& each : e) each += 100;
  const FlashResults cold = flash(mixture, states.z, Pair::rho_e, before.rho, e);
  const FlashResults warm = flash(mixture, states.z, Pair::rho_e, before.rho, e, &before);
  EXPECT_THAT(warm.T, Pointwise(RelativelyNear(1e-9), cold.T));
  EXPECT_LT(2 * std::reduce(warm.iterations.begin(), warm.iterations.end()),
            std::reduce(cold.iterations.begin(), cold.iterations.end()));

  FlashResults far = flash(mixture, States(12, {1, 1, 1, 0, 1, 1}, 3, {200, 700}, {1e3, 1e7}));
  far.phases[0] = 9;
  far.amount[4] = -1;
  far.x[48] = far.T[3] = far.density[16] = not_a_number;
  EXPECT_THAT(flash(mixture, states.z, Pair::rho_e, before.rho, e, &far).T, Pointwise(RelativelyNear(1e-9), cold.T));
  EXPECT_THAT(flash(mixture, states.z, Pair::p_T, states.p, states.T, &far).G, Pointwise(DoubleNear(1e-10), before.G));
}

TEST_P(CubicFlash, GivesAStateWithoutAnAnswerAStatus) {
  const Mixture mixture = sour_gas.mixture();
  const FlashResults results = flash(mixture, {1, -1, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, Pair::rho_e,
                                     {10, 10, 0, 10, 5000, 10, 10, 10}, {0, 0, 0, infinity, 0, 1e12, -1e8, 0});
  using enum Status;
  EXPECT_THAT(results.status,
              ElementsAre(bad_input, bad_input, bad_input, bad_input, out_of_range, out_of_range, out_of_range, ok));
  EXPECT_THAT(results.phases, ElementsAre(0, 0, 0, 0, 0, 0, 0, 1));
  EXPECT_THAT(Numbers(results.T.begin(), results.T.end() - 1), Each(::testing::IsNan()));

  const PengRobinsonOracle five_liquids{{ethane, hydrogen_sulfide, butane, decane, water},
                                        {{0.6}, {0.6, 0.6}, {0.6, 0.6, 0.6}, {0.6, 0.6, 0.6, 0.6}}};
  EXPECT_THAT(flash(five_liquids.mixture(), Numbers(5, 1), Pair::p_T, {1e7}, {220}).status, ElementsAre(out_of_range));
}

// This feed has no outer root at its own composition, so only the interior-point method can start it.
TEST_P(CubicFlash, StartsFromTheCornersWhereAFeedHasNoRoot) {
  const Mixture mixture = Mixture::from_toml("model = 'multifluid'\ncomponents = ['methane', 'CO2']");
  const Numbers z{65, 35}, p{5e6}, T{218.8};
  ASSERT_THAT(mixture.fugacity(z, T[0], p[0]).Z, ::testing::IsNan());
  const FlashResults got = flash(mixture, z, Pair::p_T, p, T);
  ASSERT_THAT(got.phases, ElementsAre(2));
  const Numbers liquid = mixture.fugacity(std::span(&got.x[0], 2), T[0], p[0]).ln_phi;
  const Numbers vapour = mixture.fugacity(std::span(&got.x[2], 2), T[0], p[0]).ln_phi;
  for (int i = 0; i < 2; ++i) EXPECT_NEAR(std::log(got.x[i] / got.x[2 + i]), vapour[i] - liquid[i], 1e-9);
  EXPECT_GT(got.x[2] - got.x[0], 0.3);
}

// Supersaturated, this gas has the same enthalpy near 220 K, where water's equation has no liquid to contradict it.
TEST_P(CubicFlash, MeetsTheWarmerStateFirstWhereALiquidEndsInTheCold) {
  const Mixture mixture = Mixture::from_toml("model = 'multifluid'\ncomponents = ['nitrogen', 'water']");
  const Numbers z{95, 5, 70, 30}, p{1e5, 5e6};
  const FlashResults want = flash(mixture, z, Pair::p_T, p, {285});
  EXPECT_THAT(want.phases, Each(2));
  EXPECT_THAT(flash(mixture, z, Pair::p_h, p, want.h).T, Each(DoubleNear(285, 1e-7)));
}

// Ice has a vapour pressure of 9 Pa at 230 K (Murphy and Koop, 2005). The first gas holds 1,000 Pa of water.
TEST_P(CubicFlash, RefusesAGasWhoseLiquidItsEquationLacks) {
  const Mixture mixture = Mixture::from_toml("model = 'multifluid'\ncomponents = ['nitrogen', 'water']");
  const Numbers z{99, 1, 1, 1e-6, 1, 0};
  EXPECT_THAT(flash(mixture, z, Pair::p_T, {1e5}, {230}).status,
              ::testing::ElementsAre(Status::out_of_range, Status::ok, Status::ok));
  EXPECT_THAT(flash(mixture, z, Pair::p_T, {1e5}, {250}).phases, ::testing::ElementsAre(2, 1, 1));
}

TEST(CubicFugacity, MatchesThermo) {
  // thermo 0.6.1's PRMIX, PR78MIX and SRKMIX: a liquid, and then a gas.
  const PengRobinsonOracle oracle{{methane, carbon_dioxide, decane, eicosane}, {{0.1}, {0.04, 0.11}, {0.06, 0.09, 0}}};
  const std::tuple<const char*, Numbers, Numbers> rows[] = {
      {"PR",
       {1.4811843250082757, 0.5522686418364424, -8.287238520510607, -17.254247366291928},
       {-0.043277858075291026, -0.13511140924134107, -1.1597300931416914, -2.2695724091296965}},
      {"PR78",
       {1.4930283507899929, 0.5573385027037441, -8.294970104440573, -17.73925755019517},
       {-0.04327109777567739, -0.13511889841937458, -1.1599600466886413, -2.308427938549541}},
      {"SRK",
       {1.5192066845944323, 0.5341671667206103, -8.358304595279778, -17.900113125220184},
       {-0.017667267532113062, -0.10905686618633284, -1.0136712079672776, -2.0199686887315855}}};
  const Numbers heavy{0.15, 0.25, 0.4, 0.2}, light{0.7, 0.29, 0.009, 0.001};
  for (const auto& [model, liquid, gas] : rows) {
    const Mixture mixture = oracle.mixture("", model);
    EXPECT_THAT(mixture.fugacity(heavy, 320, 5e6).ln_phi, Pointwise(DoubleNear(1e-10), liquid)) << model;
    EXPECT_THAT(mixture.fugacity(light, 400, 8e6).ln_phi, Pointwise(DoubleNear(1e-10), gas)) << model;
  }
  EXPECT_THAT(oracle.ln_phi(heavy, 320, 5e6), Pointwise(DoubleNear(1e-10), std::get<1>(rows[0])));
}

TEST(CubicFugacity, TakesKijAtTheTemperature) {
  const PengRobinsonOracle at_400{{butane, water}, {{0.5 + 1e-4 * 400 - 20.0 / 400}}};
  const Numbers x{0.4, 0.6};
  EXPECT_THAT(wet_butane.mixture("kij_T = 1e-4\nkij_over_T = -20").fugacity(x, 400, 9e6).ln_phi,
              Pointwise(DoubleNear(1e-12), at_400.ln_phi(x, 400, 9e6)));
}

class DeviceCubicFlash : public CubicFlash {};
FENCHEL_RUN_ON(DeviceCubicFlash, cuda_only());

TEST_P(DeviceCubicFlash, KeepsHalfOfTheLanesActiveOnAShuffledBatch) {
  const Mixture mixture = condensate.mixture();
  const States states = about_condensate(512);
  const FlashResults want = mixture.flash(states.z, Pair::p_T, states.p, states.T, {.backend = Backend::cpu});
  EXPECT_NEAR(std::ranges::count(want.phases, 1), 256, 75);
  for (const auto& [pair, first, second] : {std::tuple{Pair::p_T, want.p, want.T}, {Pair::rho_e, want.rho, want.e}}) {
    const auto before = gpu_sim::counters();
    EXPECT_THAT(flash(mixture, states.z, pair, first, second).G, Pointwise(DoubleNear(1e-9), want.G));
    const auto after = gpu_sim::counters();
    if (!before || !after) continue;
    const auto work = static_cast<double>(after->thread_instructions - before->thread_instructions);
    const double active = work / static_cast<double>(32 * (after->instructions - before->instructions));
    fmt::print("By {}, {:.1f} % of the lanes are active, and a feed takes {:.0f} instructions.\n", row_of(pair).name,
               100 * active, work / 512);
    EXPECT_GE(active, 0.5);
  }
}

}  // namespace
}  // namespace fenchel::test::cubic
