#include "fenchel/export.hpp"

#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/pending_file.hpp"
#include "fenchel/pointwise/fitted_lines.hpp"
#include "fenchel/probe.hpp"
#include "fenchel/text.hpp"
#include "src/export/formats.hpp"

namespace fenchel {
namespace {

struct Format {
  std::string_view name;
  exports::Writer* write;
};
constexpr Format formats[] = {{"su2", exports::write_su2},
                              {"rgp", exports::write_rgp},
                              {"openfoam", exports::write_openfoam},
                              {"csv", exports::write_csv}};

/// A range may pass the equation's by this share, so that a limit that was rounded or converted is not refused.
constexpr double range_rounding = 1e-9;

Interval checked_interval(std::string_view name, Interval wanted, Interval allowed) {
  require(wanted.low > 0 && wanted.low < wanted.high && wanted.high < infinity,
          "the range of {} must be positive and increase, not run from {} to {}", name, wanted.low, wanted.high);
  require(allowed.contains(wanted.low, range_rounding * wanted.low) &&
              allowed.contains(wanted.high, range_rounding * wanted.high),
          "{} from {} to {} goes past the equation's range, {} to {}", name, wanted.low, wanted.high, allowed.low,
          allowed.high);
  return wanted;
}

/// The formats need a state at every node. So where a fluid ends in the solid, a limit that was not given stops short.
Range without_cut_corner(const Fluid& fluid, Range usual, const ExportOptions& options, const Execution& execution) {
  if (fluid.view(execution).cold_limit != ColdLimit::within_solid) return usual;
  const FluidView view = fluid.view();
  if (options.p) {
    usual.T.low = std::max(usual.T.low, lowest_temperature(view, options.p->high, infinity));
  } else {
    usual.p.high = highest_pressure(*view.lines, usual.p, options.T.value_or(usual.T).low);
  }
  return usual;
}

ExportReport run(const Fluid& fluid, const Source& source, const Range& covered, const std::filesystem::path& path,
                 ExportOptions options, const Execution& execution) {
  require(static_cast<std::size_t>(options.format) < std::size(formats), "there is no format number {}",
          static_cast<int>(options.format));
  require(options.tolerance >= 1e-8 && options.tolerance <= 0.5, "the tolerance must be from 1e-8 to 0.5, not {}",
          options.tolerance);
  require(options.most_nodes >= 100 && options.most_nodes <= 20'000'000,
          "the budget must be from 100 to 20000000 nodes, not {}", options.most_nodes);
  require(options.format == ExportFormat::csv || (!options.pair && options.outputs.empty()),
          "only CSV has a choice of pair and outputs: the other formats fix their own");
  require(options.format == ExportFormat::su2 || !options.rho,
          "only SU2's table has density as an axis, and takes --rho");
  require(options.energy == Quantity::h || (options.energy == Quantity::e && options.format == ExportFormat::openfoam),
          "the energy must be h, or for OpenFOAM e");
  require(execution.memory == Memory::host, "an export has no arrays in device memory");
  if (options.outputs.empty()) {
    for (const Quantity quantity : source.default_outputs(options.pair.value_or(Pair::p_T)))
      options.outputs.push_back({quantity});
  }
  const Range limits = fluid.answered_range(execution);
  const Range usual = without_cut_corner(fluid, covered, options, execution);
  const exports::Task task{fluid,
                           options,
                           checked_interval("T", options.T.value_or(usual.T), limits.T),
                           checked_interval("p", options.p.value_or(usual.p), limits.p),
                           fluid.critical_point(execution),
                           execution,
                           options.rho ? checked_interval("rho", *options.rho, {}) : usual.rho};
  static_cast<void>(PendingFile(path));  // An output that cannot be written fails before the work, not after.
  return formats[static_cast<int>(options.format)].write(task, path);
}

}  // namespace

ExportFormat parse_export_format(std::string_view text) {
  const auto* found = std::ranges::find_if(formats, [&](const Format& f) { return same_letters(f.name, text); });
  require(found != std::end(formats), "unknown format '{}': choose su2, rgp, openfoam or csv", text);
  return static_cast<ExportFormat>(found - formats);
}

ExportReport export_table(const Fluid& fluid, const std::filesystem::path& path, const ExportOptions& options,
                          const Execution& execution) {
  const FloatingPointGuard guard;
  return run(fluid, fluid, fluid.usual_range(execution), path, options, checked(execution));
}

ExportReport export_table(const Table& table, const std::filesystem::path& path, const ExportOptions& options,
                          const Execution& execution) {
  const FloatingPointGuard guard;
  return run(table.fluid(), table, table.range(), path, options, checked(execution));
}

}  // namespace fenchel
