#include <benchmark/benchmark.h>

#include <numeric>
#include <random>

#include "fenchel/mixture.hpp"

namespace {

constexpr int feeds = 10000;

// 1-propanol, benzene and water of Tessier, Brennecke and Stadtherr's second problem, with tau in proportion to 1/T.
constexpr const char* ternary = R"(
model = "NRTL"
components = ["1-propanol", "benzene", "water"]
tau_over_T = [[0, 70.63, 38.94], [602.0, 0, 1198.4], [691.7, 1220.4, 0]]
alpha = [[0, 0.286, 0.282], [0.286, 0, 0.281], [0.282, 0.281, 0]]
)";

constexpr const char* quinary = R"(
model = "UNIFAC"
table = "LLE"
components = ["water", "ethylene glycol", "1-dodecanol", "nitromethane", "n-hexane"]
groups = ["H2O", "DOH", "CH3 + 11 CH2 + OH", "CH3NO2", "2 CH3 + 4 CH2"]
)";

/// The arguments are the number of temperatures and of threads.
void flash(benchmark::State& state, const char* file) {
  const auto mixture = fenchel::Mixture::from_toml(file);
  std::mt19937_64 random(1);
  std::vector<double> z(feeds * mixture.components().size());
  std::vector<double> T(state.range(0));
  for (double& moles : z) moles = std::exponential_distribution()(random);
  for (double& temperature : T) temperature = std::uniform_real_distribution(290.0, 330.0)(random);
  const fenchel::Execution execution{.backend = fenchel::Backend::cpu, .threads = static_cast<int>(state.range(1))};
  for ([[maybe_unused]] const auto run : state) {
    const fenchel::FlashResults results = mixture.flash(z, T, execution);
    state.counters["steps"] = std::accumulate(results.iterations.begin(), results.iterations.end(), 0.0) / feeds;
  }
  state.SetItemsProcessed(state.iterations() * feeds);
}

BENCHMARK_CAPTURE(flash, ternary_nrtl, ternary)->ArgsProduct({{1, feeds}, {1, 2}})->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(flash, quinary_unifac, quinary)->ArgsProduct({{1, feeds}, {1}})->Unit(benchmark::kMillisecond);

}  // namespace
