#include "fenchel/pointwise/lookup.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <thread>

#include "fenchel/device.hpp"
#include "tests/gpu_sim/counters.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"
#include "tests/table/tables.hpp"

namespace fenchel::test {
namespace {

using enum Quantity;
using std::vector;
using testing::Each;
using testing::ElementsAre;
using testing::IsNan;

const std::vector<std::string> state_functions{"p", "T", "rho", "e", "h", "s"};

using Lookup = OnTarget;

TEST_P(Lookup, EveryPairMeetsTheToleranceEverywhere) {
  for (const auto& [region, states] : regions(co2(), loose_table().range(), 203)) {
    for (const Pair pair : tabulated_pairs) {
      if (pair == Pair::p_T && region == "dome") continue;
      EXPECT_LT(worst_error(co2(), states, ask(loose_table(), pair, states, execution())), 1.5 * loose_tolerance)
          << name(pair) << ' ' << region;
    }
  }
}

TEST_P(Lookup, TheDomeIsAsGoodAsTheCurvesInAnyCompany) {
  const int count = GetParam().backend == Backend::cpu ? 3001 : 101;
  const double Tc = loose_table().critical_point()->T;
  vector<double> temperatures = log_uniform({0.01, Tc - 216.592}, count, 1);
  for (double& below_critical : temperatures) below_critical = Tc - below_critical;
  const Answers wet = exact(co2(), T, temperatures, Q, log_uniform({1e-3, 0.999}, count, 2));
  const Answers dry = regions(co2(), loose_table().range(), count).at("edge");
  for (const Pair pair :
       {Pair::rho_e, Pair::rho_T, Pair::rho_p, Pair::p_h, Pair::p_s, Pair::s_h, Pair::T_Q, Pair::p_Q}) {
    const Answers alone = ask(loose_table(), pair, wet, execution());
    EXPECT_LT(worst_error(co2(), ask(co2(), pair, wet, on_cpu), alone), 1e-7) << name(pair);

    Answers mixed = wet;
    for (std::size_t k = 0; k < mixed.columns.size(); ++k) {
      for (int i = count / 3; i < count; i += 3) mixed.columns[k][i] = dry.columns[k][i];
    }
    const Answers among_others = ask(loose_table(), pair, mixed, execution());
    for (int i = count / 3 + 1; i < count; i += 3) ASSERT_EQ(among_others["c"][i], alone["c"][i]) << name(pair);
  }
}

TEST_P(Lookup, StatesOnTheCurveAreSinglePhase) {
  const Answers states =
      exact(co2(), T, {216.592, 216.592, 250, 250, 300, 300, 304.12, 304.12}, Q, {0, 1, 0, 1, 0, 1, 0, 1});
  for (const Pair pair :
       {Pair::rho_e, Pair::rho_T, Pair::rho_p, Pair::p_h, Pair::p_s, Pair::s_h, Pair::T_Q, Pair::p_Q}) {
    const Answers got = ask(loose_table(), pair, states, execution());
    EXPECT_LT(worst_error(co2(), states, got, {"p", "T", "rho", "e", "h", "s", "c"}), 1.5 * loose_tolerance)
        << name(pair);
  }
}

TEST_P(Lookup, TheCriticalPointAndTheLimitsOfTheRangeAreInside) {
  const auto [T_range, p_range, rho_range] = loose_table().range();
  const Answers limits = exact(
      co2(), p, {p_range.low, p_range.low, p_range.high, p_range.high, p_range.low, p_range.high, 1e5, 1e7, 1e7}, T,
      {T_range.low, T_range.high, T_range.low, T_range.high, 400, 400, T_range.low, T_range.low, T_range.high});
  const CriticalPoint point = *loose_table().critical_point();
  const Answers critical = exact(co2(), rho, {point.rho}, T, {point.T});
  for (const Pair pair : tabulated_pairs) {
    EXPECT_LT(worst_error(co2(), limits, ask(loose_table(), pair, limits, execution())), 1.5 * loose_tolerance)
        << name(pair);
    // The critical isotherm is so flat that the last bit of p or T moves the density in its third digit.
    const double allowed = pair == Pair::p_T ? 1e-2 : 1.5 * loose_tolerance;
    EXPECT_LT(worst_error(co2(), critical, ask(loose_table(), pair, critical, execution()), state_functions), allowed)
        << name(pair);
  }
}

TEST_P(Lookup, DerivativesAreThoseOfTheInterpolantOrElseOfTheEquation) {
  const vector<std::string> outputs{"p", "dp_drho_e", "dp_de_rho", "d2p_drho2_e", "d2p_de2_rho", "d2p_de_drho"};
  int second_from_a_cell = 0;
  for (const auto& [density, energy] : {std::pair{903.0, 2.1e5}, {3.3, 4.7e5}, {203.0, 2.8e5}}) {
    const double d_rho = 1e-5 * density;
    const double d_e = 2;
    const vector rhos{density, density - d_rho, density + d_rho, density, density};
    const vector es{energy, energy, energy, energy - d_e, energy + d_e};
    const Answers got = loose_table().query({e, es}, {rho, rhos}, outputs, {}, execution());
    const Answers truth = co2().query({e, es}, {rho, rhos}, outputs, {}, on_cpu);
    const auto is_slope = [&](const char* derivative, const char* of, int after, double step) {
      return std::abs(got[derivative][0] * 2 * step / (got[of][after] - got[of][after - 1]) - 1) < 1e-6;
    };
    EXPECT_TRUE(is_slope("dp_drho_e", "p", 2, d_rho) && is_slope("dp_de_rho", "p", 4, d_e)) << density;
    EXPECT_NEAR(got["dp_drho_e"][0] / truth["dp_drho_e"][0], 1, 1e-3);
    const auto expect = [&](const char* derivative, const char* of, int after, double step) {
      const bool exact = std::abs(got[derivative][0] / truth[derivative][0] - 1) < 1e-8;
      EXPECT_TRUE(exact || is_slope(derivative, of, after, step)) << derivative << " at " << density;
      second_from_a_cell += exact ? 0 : 1;
    };
    expect("d2p_drho2_e", "dp_drho_e", 2, d_rho);
    expect("d2p_de2_rho", "dp_de_rho", 4, d_e);
    expect("d2p_de_drho", "dp_drho_e", 4, d_e);
  }
  EXPECT_GT(second_from_a_cell, 0);
}

TEST_P(Lookup, ABadPointGetsAStatusAndSpoilsNoOther) {
  const Answers got =
      loose_table().query({rho, vector{50.0, not_a_number, -1.0, 50.0, 3000.0, 50.0, 300.0, 50.0}},
                          {e, vector{4e5, 4e5, 4e5, 1e7, 4e5, infinity, 0.0, 4e5}}, {"T", "c"}, {}, execution());
  using enum Status;
  EXPECT_THAT(got.status,
              ElementsAre(ok, bad_input, bad_input, out_of_range, out_of_range, bad_input, out_of_range, ok));
  EXPECT_THAT(std::span(got["c"]).subspan(1, 6), Each(IsNan()));
  EXPECT_EQ(got["T"][0], got["T"][7]);
}

TEST_P(Lookup, ClampingIsFlaggedAndLandsOnTheEdge) {
  const Range range = loose_table().range();
  const Answers got = loose_table().query({rho, vector{50.0, 50.0, 300.0, 1e-9}}, {e, vector{4e5, 1e7, 0.0, 4e5}},
                                          {"T", "p", "rho"}, {.clamp = true}, execution());
  EXPECT_THAT(got.status, ElementsAre(Status::ok, Status::clamped, Status::clamped, Status::clamped));
  EXPECT_NEAR(got["T"][1] / range.T.high, 1, 1e-5);
  EXPECT_NEAR(got["T"][2] / range.T.low, 1, 1e-5);
  EXPECT_EQ(got["rho"][2], 300);
  EXPECT_NEAR(got["p"][3] / range.p.low, 1, 1e-5);
}

TEST_P(Lookup, AnImposedPhaseIsMetastableInTheDome) {
  const Answers states = exact(co2(), rho, {865, 900}, T, {280, 280}, Phase::liquid);
  for (const Pair pair : tabulated_pairs) {
    const Answers got = ask(loose_table(), pair, states, execution(), usual_outputs, {Phase::liquid});
    EXPECT_LT(worst_error(co2(), states, got), 1.5 * loose_tolerance) << name(pair);
  }
}

FENCHEL_RUN_ON(Lookup, every_target());

using DeviceLookup = OnTarget;

TEST_P(DeviceLookup, DataStaysOnTheDeviceAndARepeatAllocatesNothing) {
  const Answers states = regions(co2(), loose_table().range(), 100).at("critical");
  const DeviceArray<double> pressure{std::span(states["p"])};
  const DeviceArray<double> enthalpy{std::span(states["h"])};
  const DeviceArray<double> density(100);
  const DeviceArray<double> energy(100);
  const DeviceArray<double> temperature(100);
  const DeviceArray<Status> status(100);
  const Execution on_device{.backend = Backend::cuda, .memory = Memory::device};
  const auto chain = [&] {
    // Between them, these take every pass that a query can have.
    for (const Source* source : {static_cast<const Source*>(&loose_table()), static_cast<const Source*>(&co2())}) {
      source->query({p, pressure.span()}, {h, enthalpy.span()}, std::array{Result{{c, p, h, 1, 0}, energy.span()}},
                    status.span(), {}, on_device);
    }
    loose_table().query({p, pressure.span()}, {h, enthalpy.span()},
                        std::array{Result{{rho}, density.span()}, Result{{e}, energy.span()}}, status.span(), {},
                        on_device);
    loose_table().query({rho, density.span()}, {e, energy.span()}, std::array{Result{{T}, temperature.span()}},
                        status.span(), {}, on_device);
  };
  chain();
  const auto before = gpu_sim::counters();
  chain();
  if (before) {
    EXPECT_EQ(gpu_sim::counters()->allocations, before->allocations);
    EXPECT_EQ(gpu_sim::counters()->waits, before->waits);
    EXPECT_EQ(gpu_sim::counters()->copies, before->copies);
  }
  EXPECT_THAT(status.to_host(), Each(Status::ok));
  EXPECT_THAT(temperature.to_host(), testing::Pointwise(testing::DoubleNear(0.05), states["T"]));
}

TEST_P(DeviceLookup, ALongBatchGoesThroughInChunks) {
  constexpr int count = 300'001;
  const vector<double> pressure = log_uniform({1e3, 1e6}, count, 1);
  const vector<double> temperature = log_uniform({300, 900}, count, 2);
  const Answers got = loose_table().query({p, pressure}, {T, temperature}, {"rho"}, {}, execution());
  const Answers expected = loose_table().query({p, pressure}, {T, temperature}, {"rho"}, {}, on_cpu);
  EXPECT_TRUE(
      std::ranges::equal(got["rho"], expected["rho"], [](double x, double y) { return std::abs(x / y - 1) < 1e-13; }));
  EXPECT_EQ(got.status, expected.status);
}

FENCHEL_RUN_ON(DeviceLookup, cuda_only());

TEST(PointwiseLookup, GivesTheBatchsAnswersAndTheLeanOneFlagsWhatItCannot) {
  const TableView view = loose_table().view(Pair::rho_e);
  static_assert(std::is_trivially_copyable_v<TableView>);
  const Quantity wanted[] = {T, c};
  int flagged = 0;
  for (const auto& [region, states] : regions(co2(), loose_table().range(), 300)) {
    const Answers batch = ask(loose_table(), Pair::rho_e, states, on_cpu);
    for (std::size_t i = 0; i < batch.status.size(); ++i) {
      double full[2];
      double lean[2];
      ASSERT_EQ(lookup(view, states["rho"][i], states["e"][i], wanted, full), batch.status[i]);
      ASSERT_THAT(batch.status[i], testing::AnyOf(Status::ok, Status::solid));
      EXPECT_NEAR(full[1] / batch["c"][i], 1, 1e-9);
      const Status status = lookup_lean(view, states["rho"][i], states["e"][i], wanted, lean);
      EXPECT_TRUE(status == batch.status[i] ? lean[1] == full[1]
                                            : status == Status::needs_exact && std::isnan(lean[0]));
      flagged += status == Status::needs_exact ? 1 : 0;
    }
  }
  EXPECT_GT(flagged, 0);
  EXPECT_LT(flagged, 150);

  const Quantity absent[] = {cp};
  double value[1];
  EXPECT_EQ(lookup(view, 1.0, 4e5, absent, value), Status::bad_input);
}

TEST(TableQuery, ManyThreadsShareATableAndAFluidFromTheirFirstUse) {
  const Answers states = regions(co2(), loose_table().range(), 500).at("critical");
  const Table table = Table::deserialize(loose_table().serialize());
  vector<double> errors(16);
  {
    vector<std::jthread> threads;
    threads.reserve(errors.size());
    for (std::size_t i = 0; i < errors.size(); ++i) {
      threads.emplace_back([&, i] {
        const Source& source = i % 2 == 0 ? static_cast<const Source&>(table) : table.fluid();
        errors[i] = worst_error(
            co2(), states,
            ask(source, tabulated_pairs[i % tabulated_pairs.size()], states, {.backend = Backend::cpu, .threads = 2}));
      });
    }
  }
  EXPECT_THAT(errors, Each(testing::Lt(1.5 * loose_tolerance)));
}

TEST(TableQuery, SaysHowToRebuildForWhatItLacks) {
  const Table table = tabulate(co2(), {.pairs = {Pair::p_h}, .outputs = {T}, .tolerance = 0.1}, on_cpu);
  const auto query = [&](Quantity second, const std::string& output) {
    return [=] { static_cast<void>(table.query({p, vector{1e5}}, {second, vector{1e5}}, {output})); };
  };
  EXPECT_TRUE(refuses(query(s, "T"), {"--pairs p,h p,s"}));
  EXPECT_TRUE(refuses(query(h, "cp"), {"--outputs T,p,rho,cp"}));
  EXPECT_TRUE(refuses(query(h, "dT_dp_s"), {"dT_dp_s", "p,h"}));
}

}  // namespace
}  // namespace fenchel::test
