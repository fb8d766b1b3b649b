// Envelopes at 256^2 on one thread, in turns with Qhull. Only its hull is timed, not the values read off it.
#include <benchmark/benchmark.h>

#include <optional>

#include "bench/legendre/stopwatch.hpp"
#include "fenchel/envelope.hpp"
#include "tests/legendre/qhull_envelope.hpp"
#include "tests/legendre/surfaces.hpp"

namespace fenchel::bench {
namespace {

void envelope_2d(benchmark::State& state) {
  const test::Surface surface = test::envelope_surfaces[state.range(0)];
  const Grid<> f = surface.sample(256);
  Envelope<> hull;
  std::optional<test::QhullEnvelope> qhull;
  Stopwatch ours, theirs;
  while (state.KeepRunning()) {
    qhull.reset();
    theirs.time([&] { qhull.emplace(f); });
    state.SetIterationTime(ours.time([&] { hull = envelope(f, {}, {.backend = Backend::cpu, .threads = 1}); }));
  }
  const std::vector<double> exact = qhull->values();
  double gap = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    if (hull.grid.values[i] < infinity) gap = std::max(gap, std::abs(exact[i] - hull.grid.values[i]) / qhull->range());
  }
  if (gap > 1e-4) return state.SkipWithError("the answers differ");
  state.SetLabel(surface.name);
  state.counters["times_qhull"] = theirs.median() / ours.median();
  state.counters["gap_to_qhull"] = gap;
  state.counters["slopes"] = static_cast<double>(hull.report.slopes);
}

BENCHMARK(envelope_2d)
    ->DenseRange(0, std::size(test::envelope_surfaces) - 1)
    ->Iterations(3)
    ->UseManualTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace fenchel::bench
