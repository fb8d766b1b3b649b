#include "fenchel/notices.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fenchel/envelope.hpp"
#include "fenchel/export.hpp"
#include "fenchel/floating_point_guard.hpp"
#include "fenchel/table.hpp"
#include "src/fluid/substance.hpp"

namespace fenchel {
namespace {

void note_cold_end(const Fluid& fluid, double lowest_T, Notices& found) {
  const double stated = fluid.range().T.low;
  if (lowest_T <= stated * (1 + 1e-6)) return;  // The two would be printed alike.
  found.push_back(fmt::format(
      "the range of {} starts at {:.7g} K, not at {:.7g} K: below that, its equation has no liquid in equilibrium",
      fluid.name(), lowest_T, stated));
}

Notices on_fluid(const Fluid& fluid, const Execution& execution) {
  Notices found;
  note_cold_end(fluid, fluid.answered_range(execution).T.low, found);
  return found;
}

Notices on_table(const Table& table) {
  Notices found = table.notices();
  if (table.critical_point()) {
    // A table that was asked to start above its dome's cold end has all that was asked for.
    const double cold_end = table.view(Pair::T_Q).fluid.saturation.T[0];
    if (table.range().T.low <= cold_end) note_cold_end(table.fluid(), cold_end, found);
  }
  return found;
}

void note_estimates(const FluidDefinition& fluid, std::span<const Output> outputs, Notices& found) {
  const auto is_estimate = [&](Quantity output) {
    const Quantity quantity = without_phase(output);
    return needs_transport(quantity) && ((fluid.mu_is_estimate && quantity != Quantity::lambda) ||
                                         (fluid.lambda_is_estimate && quantity != Quantity::mu));
  };
  const auto takes_one = [&](const Output& output) {
    return is_estimate(output.quantity) || is_estimate(output.x) || is_estimate(output.y);
  };
  if (std::ranges::none_of(outputs, takes_one)) return;
  found.push_back(fluid.mu_is_estimate && fluid.lambda_is_estimate
                      ? fmt::format("mu and lambda of {} are estimates, by Chung's method", fluid.name)
                      : fmt::format("{} of {} is an estimate, by Chung's method",
                                    fluid.mu_is_estimate ? "mu" : "lambda", fluid.name));
}

}  // namespace

Notices notices(const Source& source, std::span<const Output> outputs, const Execution& execution) {
  const FloatingPointGuard guard;
  const auto* table = dynamic_cast<const Table*>(&source);
  const Fluid* fluid = table != nullptr ? &table->fluid() : dynamic_cast<const Fluid*>(&source);
  if (fluid == nullptr) return {};
  Notices found = table != nullptr ? on_table(*table) : on_fluid(*fluid, execution);
  note_estimates(fluid->definition(), outputs, found);
  return found;
}

Notices notices(const Source& source, std::span<const Quantity> outputs, const Execution& execution) {
  std::vector<Output> plain(outputs.size());
  std::ranges::transform(outputs, plain.begin(), [](Quantity quantity) { return Output{quantity}; });
  return notices(source, plain, execution);
}

Notices notices(const Source& source, const ExportReport& report, const Execution& execution) {
  const FloatingPointGuard guard;
  std::vector<Output> written(report.errors.size());
  std::ranges::transform(report.errors, written.begin(), &ExportError::output);
  Notices found = notices(source, written, execution);
  if (!report.converged && !report.errors.empty()) {
    const ExportError worst = std::ranges::max(report.errors, {}, &ExportError::maximum);
    found.push_back(fmt::format("the tolerance {:.2g} was not met: on {} x {} nodes, the error of {} reaches {:.1e}",
                                report.tolerance, report.shape[0], report.shape[1], name(worst.output), worst.maximum));
  }
  return found;
}

Notices notices(const EnvelopeReport& report) {
  if (report.converged) return {};
  return {fmt::format(
      "budget spent before the tolerance was met: within {:.2g} of the range, with up to {} slopes on an axis",
      report.gap, report.slopes)};
}

}  // namespace fenchel
