#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "fenchel/core/range.hpp"
#include "fenchel/mixture.hpp"
#include "fenchel/names.hpp"
#include "src/compare/workload.hpp"

namespace fenchel::workloads {
namespace {

using Flash = std::function<FlashResults(const Execution&)>;

std::vector<double> draw(std::mt19937& random, std::size_t count, Interval range) {
  std::vector<double> numbers(count);
  for (double& number : numbers) number = range.low + (range.high - range.low) * 0x1p-32 * random();
  return numbers;
}

std::vector<double> draw_feeds(std::mt19937& random, const Mixture& mixture, double count) {
  return draw(random, static_cast<std::size_t>(std::max(count, 1.0)) * mixture.components().size(), {0.01, 1.01});
}

/// Each feed gives a row: G, the amounts, the mole fractions, and with a vapour the logarithms of T, p and rho.
Workload compared(const std::string& what, const Mixture& mixture, std::size_t feeds, bool with_vapour, Flash flash) {
  const std::size_t m = mixture.most_phases(with_vapour);
  const std::size_t fractions = m * mixture.components().size();
  const auto run = [=, flash = std::move(flash)](const Execution& execution) {
    const FlashResults results = flash(execution);
    std::vector<double> values;
    for (std::size_t feed = 0; feed < feeds; ++feed) {
      values.push_back(results.G[feed]);
      std::copy_n(&results.amount[feed * m], m, std::back_inserter(values));
      std::copy_n(&results.x[feed * fractions], fractions, std::back_inserter(values));
      if (!with_vapour) continue;
      for (const auto* state : {&results.T, &results.p, &results.rho}) values.push_back(std::log((*state)[feed]));
    }
    return values;
  };
  const auto where = [=, width = 1 + m + fractions + (with_vapour ? 3 : 0)](std::size_t i) {
    const std::size_t column = i % width;
    const char* result = column <= m + fractions ? "a mole fraction" : "the state";
    if (column <= m) result = column == 0 ? "G" : "an amount";
    return fmt::format("{} of feed {}", result, i / width);
  };
  return {fmt::format("{} flashes {}", feeds, what), with_vapour ? 1e-7 : 1e-8, run, where};
}

/// Feeds all over a ternary with a plait point. The backends start differently, and must end in the same liquids.
Workload liquids(const Mixture& mixture, double count) {
  std::mt19937 random(1);
  const std::vector<double> z = draw_feeds(random, mixture, count);
  return compared("of water, ethanol and benzene", mixture, z.size() / mixture.components().size(), false,
                  [=](const Execution& execution) { return mixture.flash(z, {}, execution); });
}

/// States in a range of p and T that crosses the two-phase region, asked for by that pair or by rho,e.
Workload with_vapour(const Mixture& mixture, double count, Pair pair, Interval p, Interval T) {
  std::mt19937 random(1);
  const std::vector<double> z = draw_feeds(random, mixture, count);
  const std::size_t feeds = z.size() / mixture.components().size();
  std::vector<double> first = draw(random, feeds, p);
  std::vector<double> second = draw(random, feeds, T);
  if (pair == Pair::rho_e) {
    FlashResults states = mixture.flash(z, Pair::p_T, first, second, {.backend = Backend::cpu, .threads = 1});
    first = std::move(states.rho);
    second = std::move(states.e);
  }
  return compared(fmt::format("under {} by {}", mixture.model(), name(pair)), mixture, feeds, true,
                  [=](const Execution& execution) { return mixture.flash(z, pair, first, second, execution); });
}

}  // namespace

std::vector<Workload> flash_workloads(double size) {
  const Mixture solution = Mixture::from_toml(R"(
    model = "UNIFAC"
    table = "LLE"
    T = 298
    components = ["water", "ethanol", "benzene"]
    groups = ["H2O", "CH3 + CH2 + OH", "6 ACH"])");
  const Mixture gas = Mixture::from_toml(R"(
    model = "PR"
    components = ["methane", "CO2", "n-butane"]
    kij = [[0, 0.1, 0.02], [0.1, 0, 0.13], [0.02, 0.13, 0]])");
  const Mixture blend = Mixture::from_toml(R"(
    model = "multifluid"
    components = ["methane", "propane"])");
  return {liquids(solution, 100 * size), with_vapour(solution, 20 * size, Pair::p_T, {5e4, 1.5e5}, {325, 355}),
          with_vapour(gas, 20 * size, Pair::p_T, {5e5, 1e7}, {240, 360}),
          with_vapour(gas, 4 * size, Pair::rho_e, {5e5, 1e7}, {240, 360}),
          with_vapour(blend, 4 * size, Pair::p_T, {5e5, 8e6}, {240, 330})};
}

}  // namespace fenchel::workloads
