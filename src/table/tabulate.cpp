#include <algorithm>

#include "fenchel/floating_point_guard.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/table_errors.hpp"
#include "kernels/common/table/cell_fit.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/workloads.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

constexpr Interval tolerances{1e-10, 0.1};

/// From a start this good, one Newton step on a consistent table's potential is nearly enough.
constexpr double seed_tolerance = 1e-5;

/// The share of the tolerance that a cell's own checks are held to, in each attempt at a table that passes verify().
/// The first leaves room for what lies between the checks.
constexpr double aims[] = {0.95, 0.4, 0.15};

/// A pair is verified at a state for so many of its cells, and at no fewer than the second number.
constexpr Index cells_for_a_state = 12;
constexpr Index fewest_states = 192;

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
  const ColdReach& reach = fluid.definition().reach;
  const Interval T{std::min({fluid.range().T.low, reach.liquid, reach.vapour}), fluid.range().T.high};
  check_interval(options.T, Quantity::T, T, fluid, options.extrapolate);
  check_interval(options.p, Quantity::p, fluid.range().p, fluid, options.extrapolate);
  check_interval(options.rho, Quantity::rho, fluid.range().rho, fluid, options.extrapolate);
  std::vector<Output> outputs(options.outputs.size());
  std::ranges::transform(options.outputs, outputs.begin(), [](Quantity quantity) { return Output{quantity}; });
  for (const Pair pair : options.pairs) {
    check_in_tables(pair);
    fluid.check(pair, outputs, {});
  }
  if (!options.consistent) return;
  require(options.nodes == 0, "a consistent table takes its size from the tolerance, not from a number of nodes");
  for (const Quantity quantity : options.outputs) {
    require(!needs_transport(quantity), "{} does not follow from the potential, so a consistent table cannot give it",
            name(quantity));
  }
}

Range chosen_range(const Substance& substance, const TableOptions& options) {
  Range range = substance.usual_range();
  if (const FluidView fluid = substance.view({.backend = Backend::cpu}); fluid.saturation.pieces > 0) {
    const bool all_vapour = options.p.value_or(range.p).high < fluid.saturation.knots[Curve::p];
    require(!options.T ||
                options.T->low >= (all_vapour ? lowest_temperature(fluid, false) : range.T.low) * (1 - range_slack),
            "the equation of {} has no liquid in equilibrium with its vapour below {:.6g} K, so T cannot start at {}",
            substance.definition().name, range.T.low, options.T.value_or(range.T).low);
  }
  range = {options.T.value_or(range.T), options.p.value_or(range.p), options.rho.value_or(range.rho)};
  require(range.p.low < range.p.high && std::isfinite(range.p.high), "{} needs its range of p to be given",
          substance.definition().name);
  return range;
}

/// Boundaries follow T and p alone, so limits of rho narrow them to the pressures that those densities can have.
Range bounded_range(Range range, const FluidView& fluid, const Execution& execution) {
  if (!std::isfinite(range.rho.high) || range.rho.low <= 0) return range;
  const std::vector<StateRequest> corners{{Pair::rho_T, range.rho.low, range.T.low},
                                          {Pair::rho_T, range.rho.high, range.T.high}};
  const std::vector<double> p = solve_columns(execution, fluid, corners, {{Quantity::p}})[0];
  // A liquid that contracts on heating has its extremes elsewhere, so only a gas raises the lower limit.
  const bool liquid = fluid.saturation.pieces == 0 || range.rho.low > fluid.rho_scale;
  if (!liquid) range.p.low = std::fmax(range.p.low, 0.99 * p[0]);
  if (!fluid.saturation.subcritical(range.T.high)) range.p.high = std::fmin(range.p.high, 1.01 * p[1]);
  require(range.p.low < range.p.high, "no state lies within all of the ranges of T, p and rho");
  return range;
}

/// Builds the pair tables of one table, at any tolerance.
class PairTableBuilder {
 public:
  PairTableBuilder(const Substance& substance, const Range& range, std::vector<Quantity> outputs, double aim,
                   Execution execution)
      : fluid_(unbounded(substance.view(execution), range.T)),
        on_host_(substance.view({.backend = Backend::cpu})),
        transport_may_step_(substance.definition().transport_may_step),
        range_{bounded_range(range, fluid_, execution),
               on_host_.cold_limit == ColdLimit::within_solid ? on_host_.lines : nullptr},
        outputs_(std::move(outputs)),
        aim_(aim),
        execution_(std::move(execution)) {}

  [[nodiscard]] RangeBoundary boundary(Pair pair) const {
    return trace_boundaries(fluid_, range_, {&pair, 1}, execution_)[0];
  }

  /// Empty if they take more than `bytes` together.
  [[nodiscard]] std::vector<PairTable> build_all(const std::vector<Pair>& pairs, double tolerance,
                                                 std::size_t bytes) const {
    std::vector<PairTable> pair_tables = build(pairs, tolerance, bytes);
    std::size_t taken = 0;
    for (const PairTable& pair_table : pair_tables) taken += pair_table.bytes();
    if (taken > bytes) pair_tables.clear();
    return pair_tables;
  }

  /// The tightest pair table of at most `nodes` nodes. The count of cells goes with the inverse square root of the
  /// tolerance.
  [[nodiscard]] PairTable build_within(Pair pair, Index nodes) const {
    const Index most_cells = nodes / cell_nodes;
    const auto attempt_at = [&](double tolerance) {
      std::vector<PairTable> built = build({pair}, tolerance, most_cells * cell_bytes(pair));
      return built.empty() ? std::nullopt : std::optional(std::move(built[0]));
    };
    std::optional<PairTable> best = attempt_at(tolerances.high);
    require(best.has_value(), "{} nodes are too few for {} over this range, at any tolerance", nodes, name(pair));
    double too_tight = 0;
    for (int attempt = 0; attempt < 12 && best->tolerance > std::max(1.1 * too_tight, tolerances.low); ++attempt) {
      const double used =
          static_cast<double>(best->cells.size()) / static_cast<double>(best->quantities.size() * most_cells);
      const double predicted = best->tolerance * std::clamp(used * used, 1e-3, 0.5);
      const double tolerance = too_tight > 0 ? std::sqrt(too_tight * best->tolerance) : tolerances.nearest(predicted);
      if (auto pair_table = attempt_at(tolerance)) {
        best = std::move(pair_table);
      } else {
        too_tight = tolerance;
      }
    }
    return std::move(*best);
  }

  [[nodiscard]] Index cells_in(std::size_t bytes, Pair pair) const {
    return static_cast<Index>(std::min<std::size_t>(bytes / cell_bytes(pair), most_cells_of_a_pair));
  }

 private:
  [[nodiscard]] std::size_t cell_bytes(Pair pair) const {
    return sizeof(Bicubic) * stored_quantities(pair, outputs_).size();
  }

  /// Empty if their bicubics take more than `most_bytes`.
  [[nodiscard]] std::vector<PairTable> build(const std::vector<Pair>& pairs, double tolerance,
                                             std::size_t most_bytes) const {
    std::vector<PairTable> pair_tables;
    for (const Pair pair : pairs) {
      PairTable& pair_table = pair_tables.emplace_back();
      pair_table.pair = pair;
      pair_table.tolerance = tolerance;
      pair_table.quantities = stored_quantities(pair, outputs_);
    }
    report_progress(execution_, "outline", 0);
    plan_columns(fluid_, range_, execution_, pair_tables);
    for (const PairTable& pair_table : pair_tables)
      require(!pair_table.columns.empty(), "no state lies within all of the ranges of T, p and rho");
    if (!refine_cells(fluid_, transport_may_step_, aim_, most_bytes, execution_, pair_tables)) pair_tables.clear();
    for (PairTable& pair_table : pair_tables) mark_lines(on_host_, pair_table);
    return pair_tables;
  }

  FluidView fluid_;
  FluidView on_host_;
  bool transport_may_step_;
  CoveredRange range_;
  std::vector<Quantity> outputs_;
  double aim_;
  Execution execution_;
};

std::vector<PairTable> pair_tables_for_tolerance(const PairTableBuilder& builder, const std::vector<Pair>& pairs,
                                                 const TableOptions& options) {
  std::vector<PairTable> pair_tables = builder.build_all(pairs, options.tolerance, options.memory_limit);
  if (!pair_tables.empty()) return pair_tables;
  const double megabytes = static_cast<double>(options.memory_limit) / (1 << 20);
  for (int exponent = static_cast<int>(std::floor(std::log10(options.tolerance) + 1.001)); exponent < 0; ++exponent) {
    require(builder.build_all(pairs, std::pow(10.0, exponent), options.memory_limit).empty(),
            "a tolerance of {:g} needs more than the memory limit of {:g} MiB; 1e{} can be met, or raise --memory",
            options.tolerance, megabytes, exponent);
  }
  refuse("no tolerance can be met within the memory limit of {:g} MiB; raise --memory", megabytes);
}

std::vector<PairTable> pair_tables_for_nodes(const PairTableBuilder& builder, const std::vector<Pair>& pairs,
                                             const TableOptions& options) {
  std::vector<PairTable> pair_tables;
  for (const Pair pair : pairs) {
    const Index most = cell_nodes * builder.cells_in(options.memory_limit / pairs.size(), pair);
    require(options.nodes <= most, "{} nodes need more than the memory limit; {} fit, or raise --memory", options.nodes,
            most);
    pair_tables.push_back(builder.build_within(pair, options.nodes));
  }
  return pair_tables;
}

/// `options` has the table's own pairs and outputs.
std::shared_ptr<TableData> build_table(const Fluid& fluid, const Range& range, const TableOptions& options, double aim,
                                       const Execution& execution) {
  const auto substance = fluid.substance(execution);
  const PairTableBuilder builder(*substance, range, options.consistent ? seed_quantities : options.outputs, aim,
                                 execution);
  std::optional<ConsistentPotential> potential = ConsistentPotential{};
  TableOptions for_pairs = options;
  if (options.consistent) {
    potential = interpolate_potential(
        *substance, builder.boundary(Pair::rho_T),
        {range, options.pairs, without_derived(options.outputs), {options.tolerance, true}, aim, options.memory_limit},
        execution);
    require(potential.has_value(),
            "a consistent table needs more than the memory limit at this tolerance; raise --tol or --memory");
    for_pairs.tolerance = std::max(options.tolerance, seed_tolerance);
    for_pairs.memory_limit -= std::min(options.memory_limit, potential->parameters.size() * sizeof(double));
  }
  auto pair_tables =
      (options.nodes > 0 ? pair_tables_for_nodes : pair_tables_for_tolerance)(builder, options.pairs, for_pairs);
  return std::make_shared<TableData>(fluid, substance->curves(), range, options.outputs, std::move(pair_tables),
                                     std::move(*potential));
}

std::string describe(Pair pair, const Discrepancy& miss) {
  const std::string place = fmt::format("{} = {:.10g}, {} = {:.10g}, {}", name(first_of(pair)), miss.x,
                                        name(second_of(pair)), miss.y, miss.region);
  if (!has_answer(miss.status)) return fmt::format("it gives the status {} at {}", name(miss.status), place);
  return fmt::format("{} has a scaled error of {:.2g}, against {:.2g}, at {}", name(miss.output), miss.error,
                     miss.tolerance, place);
}

/// Files the errors of each pair with its pair table. Returns the first miss, in words, or nothing.
std::string verify_pair_tables(const std::shared_ptr<TableData>& data, const Execution& execution) {
  const Table table(data);
  for (PairTable& pair_table : data->pair_tables) {
    report_progress(execution, "verification of " + name(pair_table.pair), 0);
    const Index cells =
        std::ssize(pair_table.cells) / std::ssize(pair_table.quantities) + std::ssize(data->potential.marks);
    const VerifyOptions options{.states = std::max(cells / cells_for_a_state, fewest_states)};
    for (const OutputVerdict& verdict : verify(table, pair_table.pair, options, execution)) {
      if (!verdict.misses.empty())
        return describe(pair_table.pair, std::ranges::max(verdict.misses, {}, &Discrepancy::error));
      pair_table.errors.push_back({verdict.worst.output, verdict.worst.error, verdict.rms});
      pair_table.verified_states = std::max(pair_table.verified_states, verdict.states);
    }
  }
  return {};
}

}  // namespace

std::shared_ptr<TableData> verified_table(const Fluid& given, const TableOptions& asked, const Execution& caller) {
  check_options(given, asked);
  TableOptions options = asked;
  options.pairs = without_repeats(options.pairs);
  std::erase_if(options.pairs, [](Pair pair) { return second_of(pair) == Quantity::Q; });
  require(!options.pairs.empty(), "a table needs an input pair without Q; it then answers T,Q and p,Q too");
  options.outputs.insert(options.outputs.end(), {Quantity::p, Quantity::T, Quantity::rho});
  options.outputs = without_repeats(options.outputs);

  const Execution execution =
      with_host_memory(resolve(caller, workload_of::table(options.pairs.size(), options.tolerance)));
  report_progress(execution, "saturation curves", 0);
  const Range stated = given.range();
  const Fluid fluid =
      reaching(given, {options.T.value_or(stated.T), options.p.value_or(stated.p), options.rho.value_or(stated.rho)});
  const Range range = chosen_range(*fluid.substance(execution), options);
  std::string miss;
  for (const double aim : aims) {
    auto data = build_table(fluid, range, options, aim, execution);
    miss = verify_pair_tables(data, execution);
    if (miss.empty()) return data;
  }
  throw Error(fmt::format("the table of {} does not hold against its equation, however finely it is built: {}",
                          fluid.name(), miss));
}

Table tabulate(const Fluid& fluid, const TableOptions& options, const Execution& execution) {
  const FloatingPointGuard guard;
  return Table(verified_table(fluid, options, execution));
}

}  // namespace fenchel
