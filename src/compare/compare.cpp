#include "fenchel/compare.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "fenchel/device.hpp"
#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/table.hpp"
#include "src/compare/workload.hpp"

namespace fenchel {
namespace {

using workloads::Workload;

/// Checks the options. The executions are sorted, so that the plainest backend comes last and is the baseline.
std::vector<Execution> executions_for(const CompareOptions& options) {
  const std::string_view dashes = options.dialect == Dialect::command ? "--" : "";
  require(options.size >= 0.01 && options.size <= 1e4, "{}size must be from 0.01 to 10000, not {}", dashes,
          options.size);
  std::vector<Backend> backends = options.backends;
  for (Backend& backend : backends) backend = resolve({.backend = backend}).backend;
  if (backends.empty()) backends = {resolve({}).backend, Backend::cpu, Backend::reference};
  std::ranges::sort(backends);
  backends.erase(std::unique(backends.begin(), backends.end()), backends.end());
  require(backends.size() >= 2, "{}backends takes at least two different backends", dashes);
  std::vector<Execution> executions(backends.size());
  std::ranges::transform(backends, executions.begin(),
                         [&](Backend backend) { return resolve({backend, options.threads}); });
  return executions;
}

double difference_between(double value, double baseline) {
  if (value == baseline || (std::isnan(value) && std::isnan(baseline))) return 0;
  return std::isnan(value - baseline) ? infinity : std::abs(value - baseline);
}

Comparison run_on_each(const Workload& workload, const std::vector<Execution>& executions) {
  std::vector<BackendRun> runs;
  std::vector<std::vector<double>> results;
  for (const Execution& execution : executions) {
    const auto start = std::chrono::steady_clock::now();
    results.push_back(workload.run(execution));
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const bool simulated = execution.backend == Backend::cuda && devices()[current_device()].simulated;
    runs.push_back({execution.backend, simulated ? not_a_number : taken.count()});
  }
  const std::vector<double>& baseline = results.back();
  for (std::size_t b = 0; b < runs.size(); ++b) {
    for (std::size_t i = 0; i < baseline.size(); ++i) {
      const double difference = difference_between(results[b].at(i), baseline[i]);
      if (difference <= runs[b].difference) continue;
      runs[b].difference = difference;
      runs[b].where = workload.where(i);
    }
    runs[b].agrees = runs[b].difference <= workload.tolerance;
  }
  return {workload.name, workload.tolerance, std::move(runs)};
}

/// The caller's data: a grid table, or else a source with its fluid.
struct Subject {
  const GridTable* grid_table = nullptr;
  const Source* source = nullptr;
  const Fluid* fluid = nullptr;
};

std::vector<Workload> workloads_for(const Subject& subject, double size) {
  std::vector<Workload> all = workloads::transform_workloads(size);
  std::ranges::move(workloads::grid_table_workloads(subject.grid_table, size), std::back_inserter(all));
  if (subject.source != nullptr) {
    std::ranges::move(workloads::fluid_workloads(*subject.source, *subject.fluid, size), std::back_inserter(all));
  }
  std::ranges::move(workloads::flash_workloads(size), std::back_inserter(all));
  return all;
}

CompareReport compare_on(const Subject& subject, const CompareOptions& options) {
  const FloatingPointGuard guard;
  const std::vector<Execution> executions = executions_for(options);
  const std::vector<Workload> all = workloads_for(subject, options.size);
  CompareReport report;
  for (const Workload& workload : all) {
    report.comparisons.push_back(run_on_each(workload, executions));
    if (!options.progress) continue;
    const double done = static_cast<double>(report.comparisons.size()) / static_cast<double>(all.size());
    const HostFloatingPoint hosts;
    options.progress(report.comparisons.back(), done);
  }
  return report;
}

}  // namespace

bool CompareReport::agrees() const {
  return std::ranges::all_of(comparisons,
                             [](const Comparison& one) { return std::ranges::all_of(one.runs, &BackendRun::agrees); });
}

CompareReport compare(const Fluid& fluid, const CompareOptions& options) {
  return compare_on({.source = &fluid, .fluid = &fluid}, options);
}

CompareReport compare(const Table& table, const CompareOptions& options) {
  return compare_on({.source = &table, .fluid = &table.fluid()}, options);
}

CompareReport compare(const GridTable& table, const CompareOptions& options) {
  return compare_on({.grid_table = &table}, options);
}

CompareReport compare_source(const std::string& name_or_path, const CompareOptions& options) {
  const FloatingPointGuard guard;
  executions_for(options);  // Bad options are refused before a large file is read.
  if (GridTable::is_in(name_or_path)) return compare(GridTable::load(name_or_path), options);
  const std::unique_ptr<Source> source = open_source(name_or_path);
  if (const auto* table = dynamic_cast<const Table*>(source.get())) return compare(*table, options);
  return compare(dynamic_cast<const Fluid&>(*source), options);
}

std::string to_text(const Comparison& comparison) {
  const FloatingPointGuard guard;
  std::string text = fmt::format("{} (tolerance {:g})\n", comparison.work, comparison.tolerance);
  for (const BackendRun& run : comparison.runs) {
    const std::string time = std::isnan(run.seconds) ? "simulated, not timed" : fmt::format("{:.3f} s", run.seconds);
    text += fmt::format("  {:10} {:21}", name(run.backend), time);
    if (&run != &comparison.runs.back()) text += fmt::format(" differs by {:.1e}", run.difference);
    if (!run.where.empty()) text += " in " + run.where;
    text += run.agrees ? "\n" : "  FAILED\n";
  }
  return text;
}

std::string_view verdict(const CompareReport& report) {
  return report.agrees() ? "The backends agree." : "The backends DISAGREE.";
}

}  // namespace fenchel
