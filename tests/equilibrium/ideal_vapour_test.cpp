#include <gmock/gmock.h>

#include "fenchel/core/constants.hpp"
#include "tests/equilibrium/mixtures.hpp"
#include "tests/gpu_sim/counters.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::IsNan;
using ::testing::NanSensitiveDoubleNear;
using ::testing::Pointwise;
using Numbers = std::vector<double>;

/// ln(p/Pa) = A - 3000 K / T, from 250 to 400 K.
std::string antoine_of(int component, double A) {
  return fmt::format(
      "[[antoine]]\ncomponent = 'c{}'\nA = {}\nB = 3000\nC = 0\n"
      "log = 'ln'\np_unit = 'Pa'\nT_unit = 'K'\nT_min = 250\nT_max = 400\n",
      component, A);
}

/// A symmetric regular solution, whose vapour pressures at 300 K are these, in Pa.
Mixture boiling_solution(double strength, const Numbers& p_sat) {
  std::vector<std::string> names;
  std::string sections;
  for (int i = 0; i < std::ssize(p_sat); ++i) {
    names.push_back(fmt::format("'c{}'", i));
    sections += antoine_of(i, std::log(p_sat[i]) + 10);
    for (int j = 0; j < i; ++j) {
      sections += fmt::format("[[pairs]]\ni = 'c{}'\nj = 'c{}'\ntau = [{}, {}]\n", i, j, strength / 2, strength / 2);
    }
  }
  return Mixture::from_toml(fmt::format("model = 'NRTL'\nalpha = 0\ncomponents = [{}]\nmolar_mass = [{}]\n{}",
                                        fmt::join(names, ","), fmt::join(Numbers(p_sat.size(), 0.05), ","), sections));
}

FlashResults flash_at(const Mixture& mixture, const Numbers& z, const Numbers& p, const Numbers& T,
                      const Execution& execution) {
  const Index n = std::ssize(mixture.components());
  FlashResults results(std::ssize(p), n, n + 1);
  FlashBatch batch = results.batch(z.data(), T.size() > 1 ? T.data() : nullptr, T[0]);
  batch.first.each = p.data();
  mixture.flash(batch, execution);
  return results;
}

class IdealVapour : public OnTarget {
 protected:
  static FlashResults flash(const Mixture& mixture, const Numbers& z, const Numbers& p, const Numbers& T = {300}) {
    return flash_at(mixture, z, p, T, execution());
  }
};
FENCHEL_RUN_ON(IdealVapour, every_backend());

TEST_P(IdealVapour, AnIdealSolutionObeysRaoultsLaw) {
  using enum PhaseKind;
  const FlashResults got = flash(boiling_solution(0, {3e5, 1e5}), {3, 2, 3, 2, 3, 2}, {2e5, 3e5, 1e5});
  EXPECT_THAT(got.kind, ElementsAre(liquid, vapour, none, liquid, none, none, vapour, none, none));
  EXPECT_THAT(got.amount, Pointwise(DoubleNear(1e-11), {0.6, 0.4, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0}));
  EXPECT_THAT(std::span(got.x).first(4), Pointwise(DoubleNear(1e-12), {0.5, 0.5, 0.75, 0.25}));
  EXPECT_NEAR(got.G[0], std::log(0.5), 1e-13);
  EXPECT_NEAR(got.G[2], 0.6 * std::log(0.6 / 3) + 0.4 * std::log(0.4), 1e-13);
  EXPECT_THAT(got.margin, Each(DoubleNear(0, 1e-12)));
  EXPECT_THAT(std::span(got.Z).first(3), ElementsAre(IsNan(), 1, IsNan()));
  EXPECT_THAT(std::span(got.density).first(3),
              ElementsAre(IsNan(), DoubleNear(2e5 * 0.05 / (molar_gas_constant * 300), 1e-13), IsNan()));
  EXPECT_THAT(got.p, ElementsAre(2e5, 3e5, 1e5));
  EXPECT_THAT(got.T, Each(300));
  for (const Numbers* unknown : {&got.rho, &got.e, &got.h, &got.s, &got.c}) EXPECT_THAT(*unknown, Each(IsNan()));
}

TEST_P(IdealVapour, FindsTheFirstBubbleAndTheFirstDrop) {
  constexpr double bubble = 2e5;
  constexpr double dew = 1.5e5;
  const FlashResults got = flash(boiling_solution(0, {3e5, 1e5}), Numbers(8, 1),
                                 {bubble * (1 + 1e-9), bubble * (1 - 1e-9), dew * (1 + 1e-9), dew * (1 - 1e-9)});
  EXPECT_THAT(got.phases, ElementsAre(1, 2, 2, 1));
  EXPECT_NEAR(got.amount[4], 4e-9, 2e-11);
  EXPECT_NEAR(got.amount[6], 4e-9, 2e-11);
}

TEST_P(IdealVapour, AnAzeotropeAndAPureLiquidBoilAtOnePressure) {
  using enum PhaseKind;
  const double azeotrope = 1e5 * std::exp(0.25);
  const FlashResults got = flash(boiling_solution(1, {1e5, 1e5}), {1, 1, 1, 1, 1, 0, 1, 0},
                                 {azeotrope * (1 + 1e-9), azeotrope * (1 - 1e-9), 1e5 + 1e-4, 1e5 - 1e-4});
  EXPECT_THAT(got.kind, ElementsAre(liquid, none, none, vapour, none, none, liquid, none, none, vapour, none, none));
}

TEST_P(IdealVapour, AVapourTakesThePlaceOfALiquidAtTheThreePhasePressure) {
  using enum PhaseKind;
  const double minor = minor_fraction(2, 3);
  const double three_phases = 2e5 * (1 - minor) * std::exp(3 * minor * minor);
  const FlashResults got =
      flash(boiling_solution(3, {1e5, 1e5}), {7, 3, 7, 3}, {three_phases * (1 + 1e-9), three_phases * (1 - 1e-9)});
  EXPECT_THAT(got.kind, ElementsAre(liquid, liquid, none, liquid, vapour, none));
  EXPECT_THAT(std::span(got.x).subspan(6, 4), Pointwise(DoubleNear(1e-8), {1 - minor, minor, 0.5, 0.5}));
}

TEST_P(IdealVapour, ATraceSurvivesInEitherPhase) {
  // The first is all but a gas, and the second all but involatile. Each makes a phase of its own.
  const Mixture mixture = boiling_solution(0, {1e40, 1e-35, 1e5});
  const FlashResults got = flash(mixture, {1e-30, 0, 1, 0, 1e-30, 1}, {2e5, 0.5e5});
  ASSERT_THAT(got.phases, ElementsAre(2, 2));
  EXPECT_NEAR(got.amount[1] / 2e-30, 1 - 1e-5, 1e-9);
  EXPECT_NEAR(got.amount[4] / 2e-30, 1 - 1e-10, 1e-9);
  EXPECT_THAT(std::span(got.x).subspan(3, 3), ElementsAre(DoubleNear(0.5, 1e-11), 0, DoubleNear(0.5, 1e-11)));
}

TEST_P(IdealVapour, AStateWithoutAVapourPressureGetsAStatus) {
  using enum Status;
  const Mixture mixture = Mixture::from_toml(
      "model = 'UNIFAC'\ntable = 'Dortmund'\ncomponents = ['water', 'benzene']\ngroups = ['H2O', '6 ACH']");
  // Benzene's curve starts at 278.674 K, and ends at 562 K.
  const FlashResults got =
      flash(mixture, {1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
            {1e5, 1e5, 1e5, 0, -1, not_a_number, infinity, 1e-200}, {275, 275, 570, 300, 300, 300, 300, 300});
  EXPECT_THAT(got.status,
              ElementsAre(out_of_range, ok, out_of_range, bad_input, bad_input, bad_input, bad_input, out_of_range));
  EXPECT_THAT(got.phases, ElementsAre(0, 1, 0, 0, 0, 0, 0, 0));
  EXPECT_THAT(std::span(got.amount).subspan(6), Each(IsNan()));
  EXPECT_THAT(std::span(got.kind).subspan(6), Each(PhaseKind::none));
  EXPECT_THAT(std::span(got.p).subspan(2), Each(IsNan()));
}

TEST_P(IdealVapour, AgreesWithAnotherBackendAtEveryCapacity) {
  const Backend other = GetParam().backend == Backend::reference ? Backend::cpu : Backend::reference;
  for (const int n : {3, 4, 7}) {
    SCOPED_TRACE(n);
    const int count = n == 3 && other != Backend::cpu ? 400 : 8;  // The ternary's batch starts from a hull.
    const int checked = std::min(count, 40);
    Numbers p_sat(n);
    for (int i = 0; i < n; ++i) p_sat[i] = 1e5 / (1 + i * i);
    const Mixture mixture = boiling_solution(2 + n / 2.0, p_sat);
    const Numbers z = random_feeds(count, n);
    Numbers p(count);
    for (int feed = 0; feed < count; ++feed) p[feed] = 2e5 * std::pow(0.9, feed % 8 * 4 + feed / 8 % 4);
    const FlashResults got = flash(mixture, z, p);
    const FlashResults want = flash_at(mixture, z, {p.begin(), p.begin() + checked}, {300}, {.backend = other});
    EXPECT_THAT(got.status, Each(Status::ok));
    EXPECT_THAT(want.phases, ::testing::AllOf(::testing::Contains(1), ::testing::Contains(::testing::Gt(2))));
    const auto start_of = [](const auto& all, const auto& some) { return std::span(all).first(some.size()); };
    EXPECT_THAT(start_of(got.kind, want.kind), ::testing::ElementsAreArray(want.kind));
    EXPECT_THAT(start_of(got.G, want.G), Pointwise(DoubleNear(1e-13), want.G));
    EXPECT_THAT(start_of(got.amount, want.amount), Pointwise(DoubleNear(1e-9), want.amount));
    EXPECT_THAT(start_of(got.x, want.x), Pointwise(NanSensitiveDoubleNear(1e-9), want.x));
  }
}

class DeviceIdealVapour : public IdealVapour {};
FENCHEL_RUN_ON(DeviceIdealVapour, cuda_only());

TEST_P(DeviceIdealVapour, CountsTheActiveLanesOfAShuffledBatch) {
  constexpr int count = 48000;  // The feeds are sorted, so a small batch has too few neighbours to fill a warp.
  const Mixture mixture = boiling_solution(2.6, {1e5, 5e4, 2e4});
  const Numbers z = random_feeds(count, 3);
  Numbers p = random_temperatures(count);
  for (double& one : p) one = 2e3 * (one - 270);  // From 0.2 to 1.6 bar.
  const auto before = gpu_sim::counters();
  const FlashResults got = flash(mixture, z, p);
  EXPECT_THAT(got.phases, ::testing::IsSupersetOf({1, 2, 3}));
  EXPECT_EQ(got.kind, flash_at(mixture, z, p, {300}, {.backend = Backend::cpu}).kind);
  if (const auto after = gpu_sim::counters()) {
    const double active = static_cast<double>(after->thread_instructions - before->thread_instructions) /
                          static_cast<double>(32 * (after->instructions - before->instructions));
    fmt::print("{:.1f} % of the lanes are active.\n", 100 * active);
    EXPECT_GE(active, 0.5);
  }
}

TEST(VapourPressureFile, NamesWhatIsWrong) {
  const std::string top = "model = 'NRTL'\ncomponents = ['c0', 'watr']\ntau = [[0, 1], [1, 0]]\nalpha = 0.3\n";
  const auto refused = [&](std::string_view from, std::string_view to, std::initializer_list<std::string_view> words) {
    std::string text = antoine_of(0, 20);
    text.replace(text.find(from), from.size(), to);
    return refuses([&] { Mixture::from_toml(top + text); }, words);
  };
  EXPECT_TRUE(refused("[[antoine]]", "[antoine]", {"[[antoine]]"}));
  EXPECT_TRUE(refused("'c0'", "'c1'", {"c1", "c0, watr"}));
  EXPECT_TRUE(refused("log = 'ln'", "", {"log is missing", "log10"}));
  EXPECT_TRUE(refused("'ln'", "'log'", {"log10", "ln"}));
  EXPECT_TRUE(refused("p_unit = 'Pa'", "", {"p_unit is missing", "mmHg"}));
  EXPECT_TRUE(refused("'Pa'", "''", {"p_unit", "mmHg"}));
  EXPECT_TRUE(refused("T_max = 400", "", {"T_max is missing"}));
  EXPECT_TRUE(refused("400", "'400'", {"T_max", "unit"}));
  EXPECT_TRUE(refused("400", "200", {"above T_min"}));
  EXPECT_TRUE(refused("3000", "-3000", {"B", "A - B / (T + C)"}));
  EXPECT_TRUE(refused("C = 0", "C = -260", {"T + C"}));
  EXPECT_TRUE(refused("400", "400\n" + antoine_of(0, 21), {"already"}));

  const Mixture mixture = Mixture::from_toml(top + antoine_of(0, 20));
  EXPECT_TRUE(refuses([&] { flash_at(mixture, {1, 1}, {1e5}, {300}, {}); }, {"'watr'", "[[antoine]]", "water"}));
  EXPECT_TRUE(refuses([&] { flash_at(boiling_solution(0, {1, 1}), {1, 1}, {1e5}, {not_a_number}, {}); }, {"give T"}));
}

}  // namespace
}  // namespace fenchel::test
