// What Mixture::flash makes of its arguments, whichever kernel answers.
#include <gtest/gtest.h>

#include <cmath>

#include "fenchel/mixture.hpp"
#include "tests/equilibrium/mixtures.hpp"
#include "tests/support/refusal.hpp"

namespace fenchel::test {
namespace {

using Numbers = std::vector<double>;

const Execution on_the_cpu{.backend = Backend::cpu, .threads = 1};

Mixture light_gas() { return Mixture::from_toml("model = 'SRK'\ncomponents = ['methane', 'propane']\nT = 280"); }

TEST(FlashArguments, AnInputIsOneForEachFeedOrOneForAllOrTheFiles) {
  const Mixture gas = light_gas();
  const Numbers z{1, 1, 9, 1};
  const FlashResults each = gas.flash(z, Pair::p_T, Numbers{3e6, 3e6}, Numbers{280, 280}, on_the_cpu);
  EXPECT_EQ(each.phases, (std::vector{2, 1}));
  EXPECT_EQ(gas.flash(z, Pair::p_T, Numbers{3e6}, Numbers{280}, on_the_cpu).rho, each.rho);
  EXPECT_EQ(gas.flash(z, Pair::p_T, Numbers{3e6}, {}, on_the_cpu).rho, each.rho);
  const FlashResults again = gas.flash(z, Pair::p_s, Numbers{3e6}, each.s, on_the_cpu, &each);
  EXPECT_NEAR(again.T[0], 280, 1e-7);
}

TEST(FlashArguments, ALongBatchKeepsEveryArrayInStep) {
  // It is flashed in pieces. A bad feed costs nothing, so only the first and the last are good.
  constexpr Index count = (Index{1} << 18) + 2;
  const Mixture gas = light_gas();
  Numbers z(2 * count), p(count, 1e5);
  z[0] = z[1] = z[2 * count - 2] = z[2 * count - 1] = 1;
  p.back() = 3e6;
  const FlashResults all = gas.flash(z, Pair::p_T, p, {}, on_the_cpu);
  const FlashResults last = gas.flash(Numbers{1, 1}, Pair::p_T, Numbers{3e6}, {}, on_the_cpu);
  EXPECT_EQ(all.phases.back(), 2);
  for (const auto array : {&FlashResults::amount, &FlashResults::x, &FlashResults::Z, &FlashResults::density,
                           &FlashResults::p, &FlashResults::h, &FlashResults::c}) {
    EXPECT_EQ((all.*array)[(all.*array).size() - (last.*array).size()], (last.*array)[0]);
  }
  EXPECT_EQ(all.kind[3 * count - 2], PhaseKind::vapour);
}

TEST(FlashArguments, MisuseIsNamed) {
  const Mixture gas = light_gas();
  const Numbers z{1, 1, 9, 1}, one{1e5};
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z); }, {"p is missing"}));
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z, Pair::T_Q, one, one); }, {"not T,Q"}));
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z, static_cast<Pair>(200), one, one); }, {"no pair 200"}));
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z, Pair::p_h, one, {}); }, {"needs h"}));
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z, Pair::p_h, Numbers{1, 2, 3}, one); }, {"3 values of p for 2 feeds"}));
  const FlashResults other(1, 2, gas.most_phases());
  EXPECT_TRUE(refuses([&] { (void)gas.flash(z, Pair::p_h, one, one, on_the_cpu, &other); }, {"start"}));

  FlashResults results(2, 2, gas.most_phases());
  FlashBatch batch = results.batch(z.data(), nullptr, 280);
  EXPECT_TRUE(refuses([&] { (void)regular_solution(2, 3).flash(batch); }, {"liquids alone"}));
  batch.first.common = batch.second.common = 1e5;
  EXPECT_TRUE(refuses([&] { (void)gas.flash(batch); }, {"as T"}));
}

}  // namespace
}  // namespace fenchel::test
