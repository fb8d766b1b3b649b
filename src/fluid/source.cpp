#include "fenchel/source.hpp"

#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/fluid.hpp"
#include "fenchel/messages.hpp"
#include "kernels/common/fluid/point_batch.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/workloads.hpp"

namespace fenchel {
namespace {

void check_output(const Output& output) {
  for (const Quantity quantity : {output.quantity, output.x, output.y}) {
    require(static_cast<int>(quantity) < quantity_count, "there is no quantity number {}", static_cast<int>(quantity));
  }
  if (!output.is_derivative()) return;
  require(output.x != output.y, "{} has no meaning: it varies {} while holding it constant", name(output),
          name(output.x));
  for (const Quantity quantity : {output.quantity, output.x, output.y}) {
    require(!needs_third_derivative(quantity) || output.order_x + output.order_y == 1,
            "{} is not available: {} has first derivatives only", name(output), name(quantity));
    require(!needs_saturation(quantity) || quantity == Quantity::sigma, "{} is not available: {} has no derivatives{}",
            name(output), name(quantity),
            without_phase(quantity) == quantity ? "" : "; at Q = 0 or 1, one at constant Q follows that phase");
  }
}

/// Points between calls of `progress`: a fraction of a second even for the slowest exact solves.
Index points_per_report(const Execution& execution) {
  if (execution.backend == Backend::cuda) return Index{1} << 22;
  return execution.backend == Backend::cpu ? Index{execution.threads} << 15 : 256;
}

}  // namespace

const std::vector<double>& Answers::operator[](std::string_view output) const {
  const Output wanted = parse_output(output);
  const auto found = std::ranges::find(names, wanted, [](const std::string& text) { return parse_output(text); });
  require(found != names.end(), "{} was not among the query's outputs", output);
  return columns[found - names.begin()];
}

void Source::query(Input one, Input other, std::span<const Result> results, std::span<Status> status,
                   const QueryOptions& options, const Execution& execution) const {
  const FloatingPointGuard guard;
  const Pair pair = pair_of(one.quantity, other.quantity);
  if (one.quantity != first_of(pair)) std::swap(one, other);
  const std::size_t count = one.values.size();
  const auto check_length = [&](std::string_view what, std::size_t length) {
    require(length == count, "{} has {} values but {} has {}", what, length, name(one.quantity), count);
  };
  check_length(name(other.quantity), other.values.size());
  check_length("status", status.size());
  std::vector<Output> outputs;
  for (const Result& result : results) {
    check_output(result.output);
    check_length(name(result.output), result.values.size());
    outputs.push_back(result.output);
  }
  check(pair, outputs, options);

  const auto workload = dynamic_cast<const Fluid*>(this) != nullptr ? workload_of::exact_solves : workload_of::lookups;
  const Execution resolved = resolve(execution, workload(count, results.size()));
  const bool reporting = resolved.progress && resolved.memory == Memory::host;
  const Index step = reporting ? points_per_report(resolved) : static_cast<Index>(count);
  PointBatch batch{.pair = pair,
                   .phase = options.phase,
                   .clamp = options.clamp,
                   .count = static_cast<Index>(count),
                   .x = one.values.data(),
                   .y = other.values.data(),
                   .status = status.data()};
  do {
    batch.output_count = static_cast<int>(std::min<std::size_t>(results.size(), PointBatch::most_outputs));
    for (int k = 0; k < batch.output_count; ++k) {
      batch.outputs[k] = results[k].output;
      batch.results[k] = results[k].values.data();
    }
    for (Index first = 0; first < batch.count; first += step) {
      run(batch.slice(first, step), resolved);
      if (step < batch.count) report_progress(resolved, "states", std::min(1.0, double(first + step) / double(count)));
    }
    results = results.subspan(batch.output_count);
  } while (!results.empty());
}

Answers Source::query(Input one, Input other, std::vector<std::string> outputs, const QueryOptions& options,
                      const Execution& execution) const {
  const FloatingPointGuard guard;
  require(execution.memory == Memory::host, "this form of query returns host arrays; give device arrays as Results");
  if (outputs.empty()) {
    for (const Quantity quantity : default_outputs(pair_of(one.quantity, other.quantity)))
      outputs.emplace_back(name(quantity));
  }
  Answers answers{std::move(outputs), {}, std::vector<Status>(one.values.size())};
  std::vector<Result> results;
  results.reserve(answers.names.size());
  for (const std::string& output : answers.names) {
    results.push_back({parse_output(output), answers.columns.emplace_back(one.values.size())});
  }
  query(one, other, results, answers.status, options, execution);
  return answers;
}

}  // namespace fenchel
