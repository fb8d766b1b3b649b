#include <algorithm>

#include "kernels/common/cell_fit.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/require.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

constexpr Interval tolerances{1e-10, 0.1};

/// From a start this good, one Newton step on a consistent table's potential is nearly enough.
constexpr double seed_tolerance = 1e-5;

template <class T>
std::vector<T> without_repeats(const std::vector<T>& items) {
  std::vector<T> kept;
  for (const T& item : items) {
    if (std::ranges::find(kept, item) == kept.end()) kept.push_back(item);
  }
  return kept;
}

void check_interval(const std::optional<Interval>& interval, Quantity quantity, const Interval& stated,
                    const Fluid& fluid, bool extrapolate) {
  if (!interval) return;
  const auto [low, high] = *interval;
  require(low > 0 && high > low * (1 + 1e-6) && std::isfinite(high),
          "the range of {} must be positive, finite and rising, not {}:{}", name(quantity), low, high);
  require(extrapolate || (stated.contains(low, range_slack * low) && stated.contains(high, range_slack * high)),
          "{0} = {1:.10g}:{2:.10g} goes past the equation of {3}, which covers {4:.10g}:{5:.10g} {6}; allow that with "
          "--extrapolate",
          name(quantity), low, high, fluid.name(), std::max(stated.low, 0.0), stated.high, unit(quantity));
}

void check_options(const Fluid& fluid, const TableOptions& options) {
  require(tolerances.contains(options.tolerance), "the tolerance must be from {} to {}, not {}", tolerances.low,
          tolerances.high, options.tolerance);
  require(options.nodes >= 0, "the number of nodes cannot be {}", options.nodes);
  check_interval(options.T, Quantity::T, fluid.range().T, fluid, options.extrapolate);
  check_interval(options.p, Quantity::p, fluid.range().p, fluid, options.extrapolate);
  check_interval(options.rho, Quantity::rho, fluid.range().rho, fluid, options.extrapolate);
  std::vector<Output> outputs(options.outputs.size());
  std::ranges::transform(options.outputs, outputs.begin(), [](Quantity quantity) { return Output{quantity}; });
  for (const Pair pair : options.pairs) fluid.check(pair, outputs, {});
  if (!options.consistent) return;
  require(options.nodes == 0, "a consistent table takes its size from the tolerance, not from a number of nodes");
  for (const Quantity quantity : options.outputs) {
    require(quantity != Quantity::mu && quantity != Quantity::lambda,
            "{} does not follow from the potential, so a consistent table cannot give it", name(quantity));
  }
}

/// The fluid, with its dome followed down to the table's lowest temperature.
Fluid reaching(const Fluid& fluid, const TableOptions& options) {
  if (!options.T || options.T->low >= fluid.range().T.low) return fluid;
  FluidDefinition definition = fluid.definition();
  definition.range.T.low = options.T->low;
  return Fluid(std::move(definition));
}

Range chosen_range(const Substance& substance, const TableOptions& options) {
  Range range = substance.usual_range();
  if (!substance.curves().T.empty()) {
    require(!options.T || options.T->low >= range.T.low * (1 - range_slack),
            "the equation of {} has no liquid in equilibrium with its vapour below {:.6g} K, so T cannot start at {}",
            substance.definition().name, range.T.low, options.T.value_or(range.T).low);
  }
  range = {options.T.value_or(range.T), options.p.value_or(range.p), options.rho.value_or(range.rho)};
  require(range.p.low < range.p.high && std::isfinite(range.p.high), "{} needs its range of p to be given",
          substance.definition().name);
  return range;
}

/// Outlines follow T and p alone, so limits of rho narrow them to the pressures that those densities can have.
Range outlined_range(Range range, const FluidView& fluid, const Execution& execution) {
  if (!std::isfinite(range.rho.high) || range.rho.low <= 0) return range;
  const std::vector<double> p =
      solve_columns(execution, fluid, Pair::rho_T, Phase::stable, {range.rho.low, range.rho.high},
                    {range.T.low, range.T.high}, {{Quantity::p}})[0];
  // A liquid that contracts on heating has its extremes elsewhere, so only a gas raises the lower limit.
  const bool liquid = fluid.saturation.pieces == 0 || range.rho.low > fluid.rho_scale;
  if (!liquid) range.p.low = std::fmax(range.p.low, 0.99 * p[0]);
  if (!fluid.saturation.subcritical(range.T.high)) range.p.high = std::fmin(range.p.high, 1.01 * p[1]);
  require(range.p.low < range.p.high, "no state lies within all of the ranges of T, p and rho");
  return range;
}

/// Builds the sheets of one table, at any tolerance.
class SheetBuilder {
 public:
  SheetBuilder(const FluidView& fluid, const Range& range, std::vector<Quantity> outputs, Execution execution)
      : fluid_(unbounded(fluid, range.T)),
        range_(outlined_range(range, fluid_, execution)),
        outputs_(std::move(outputs)),
        execution_(std::move(execution)) {}

  /// Empty if it takes more than `most_cells`.
  [[nodiscard]] std::optional<Sheet> build(Pair pair, double tolerance, Index most_cells) const {
    Sheet sheet;
    sheet.pair = pair;
    sheet.tolerance = tolerance;
    sheet.quantities = stored_quantities(pair, outputs_);
    report_progress(execution_, "outline of " + name(pair), 0);
    plan_columns(Outline(fluid_, range_, pair, execution_), fluid_,
                 first_of(pair) == Quantity::rho ? range_.rho : Interval{}, sheet);
    require(!sheet.columns.empty(), "no state lies within all of the ranges of T, p and rho");
    if (!refine_cells(fluid_, most_cells, execution_, sheet)) return {};
    return sheet;
  }

  /// Empty if they take more than `bytes` together.
  [[nodiscard]] std::vector<Sheet> build_all(const std::vector<Pair>& pairs, double tolerance,
                                             std::size_t bytes) const {
    std::vector<Sheet> sheets;
    for (const Pair pair : pairs) {
      auto sheet = build(pair, tolerance, cells_in(bytes, pair));
      if (!sheet || sheet->bytes() > bytes) return {};
      bytes -= sheet->bytes();
      sheets.push_back(std::move(*sheet));
    }
    return sheets;
  }

  /// The tightest sheet of at most `nodes` nodes. The count of cells goes with the inverse square root of the
  /// tolerance.
  [[nodiscard]] Sheet build_within(Pair pair, Index nodes) const {
    const Index most_cells = nodes / cell_nodes;
    std::optional<Sheet> best = build(pair, tolerances.high, most_cells);
    require(best.has_value(), "{} nodes are too few for {} over this range, at any tolerance", nodes, name(pair));
    double too_tight = 0;
    for (int attempt = 0; attempt < 12 && best->tolerance > std::max(1.1 * too_tight, tolerances.low); ++attempt) {
      const double used =
          static_cast<double>(best->cells.size()) / static_cast<double>(best->quantities.size() * most_cells);
      const double predicted = best->tolerance * std::clamp(used * used, 1e-3, 0.5);
      const double tolerance = too_tight > 0 ? std::sqrt(too_tight * best->tolerance) : tolerances.nearest(predicted);
      if (auto sheet = build(pair, tolerance, most_cells)) {
        best = std::move(sheet);
      } else {
        too_tight = tolerance;
      }
    }
    return std::move(*best);
  }

  /// The least and the greatest density of the range.
  [[nodiscard]] Interval densities() const {
    Interval rho{infinity, 0};
    const Outline outline(fluid_, range_, Pair::rho_T, execution_);
    for (const Arc& arc : outline.arcs()) rho = {std::min(rho.low, arc.x().low), std::max(rho.high, arc.x().high)};
    return {range_.rho.nearest(rho.low), range_.rho.nearest(rho.high)};
  }

  [[nodiscard]] Index cells_in(std::size_t bytes, Pair pair) const {
    const std::size_t cell_bytes = sizeof(Bicubic) * stored_quantities(pair, outputs_).size();
    return static_cast<Index>(
        std::min<std::size_t>(bytes / cell_bytes, std::size_t{1} << 28));  // Nodes count in 32 bits.
  }

 private:
  FluidView fluid_;
  Range range_;
  std::vector<Quantity> outputs_;
  Execution execution_;
};

std::vector<Sheet> sheets_for_tolerance(const SheetBuilder& builder, const std::vector<Pair>& pairs,
                                        const TableOptions& options) {
  std::vector<Sheet> sheets = builder.build_all(pairs, options.tolerance, options.memory_limit);
  if (!sheets.empty()) return sheets;
  const double megabytes = static_cast<double>(options.memory_limit) / (1 << 20);
  for (int exponent = static_cast<int>(std::floor(std::log10(options.tolerance) + 1.001)); exponent < 0; ++exponent) {
    require(builder.build_all(pairs, std::pow(10.0, exponent), options.memory_limit).empty(),
            "a tolerance of {:g} needs more than the memory limit of {:g} MiB; 1e{} can be met, or raise --memory",
            options.tolerance, megabytes, exponent);
  }
  refuse("no tolerance can be met within the memory limit of {:g} MiB; raise --memory", megabytes);
}

std::vector<Sheet> sheets_for_nodes(const SheetBuilder& builder, const std::vector<Pair>& pairs,
                                    const TableOptions& options) {
  std::vector<Sheet> sheets;
  for (const Pair pair : pairs) {
    const Index most = cell_nodes * builder.cells_in(options.memory_limit / pairs.size(), pair);
    require(options.nodes <= most, "{} nodes need more than the memory limit; {} fit, or raise --memory", options.nodes,
            most);
    sheets.push_back(builder.build_within(pair, options.nodes));
  }
  return sheets;
}

}  // namespace

Table tabulate(const Fluid& fluid, const TableOptions& options, const Execution& caller) {
  check_options(fluid, options);
  std::vector<Pair> pairs = without_repeats(options.pairs);
  std::erase_if(pairs, [](Pair pair) { return second_of(pair) == Quantity::Q; });
  require(!pairs.empty(), "a table needs an input pair without Q; it then answers T,Q and p,Q too");
  std::vector<Quantity> outputs = options.outputs;
  outputs.insert(outputs.end(), {Quantity::p, Quantity::T, Quantity::rho});
  outputs = without_repeats(outputs);

  const Execution execution = with_host_memory(resolve(caller));
  report_progress(execution, "saturation curves", 0);
  const auto substance = reaching(fluid, options).substance(execution);
  const Range range = chosen_range(*substance, options);
  const SheetBuilder builder(substance->view(execution), range, options.consistent ? seed_quantities : outputs,
                             execution);
  ConsistentPotential potential;
  TableOptions for_sheets = options;
  if (options.consistent) {
    potential = interpolate_potential(*substance, range, builder.densities(), options.tolerance, options.memory_limit,
                                      execution);
    for_sheets.tolerance = std::max(options.tolerance, seed_tolerance);
    for_sheets.memory_limit -= std::min(options.memory_limit, potential.parameters.size() * sizeof(double));
  }
  auto sheets = (options.nodes > 0 ? sheets_for_nodes : sheets_for_tolerance)(builder, pairs, for_sheets);
  return Table(std::make_shared<TableData>(fluid, substance->curves(), range, std::move(outputs), std::move(sheets),
                                           std::move(potential)));
}

}  // namespace fenchel
