// Adaptive refinement. Each band starts as one cell. A bicubic's error is about A du^4 + B dv^4, and the checks measure
// the two terms apart, so a cell that misses the tolerance is divided into (term / allowance)^(1/4) parts in each
// direction. It is marked once it is too small for dividing to pay. So is the cell at the critical point, whatever its
// checks say: a cusp there can lie between them.
#include <algorithm>
#include <deque>

#include "fenchel/threads.hpp"
#include "kernels/common/table/operations.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/huge_pages.hpp"
#include "src/table/build.hpp"
#include "src/table/rough_derivatives.hpp"
#include "src/table/transport_steps.hpp"

namespace fenchel {
namespace {

/// Of each pair, in one call of the backend. A card takes whole levels, and a CPU what stays in its cache.
Index jobs_per_batch(Backend backend) { return backend == Backend::cuda ? 65536 : backend == Backend::cpu ? 4096 : 32; }

/// A fit whose scaled errors in rho and T are below this gives its parts better seeds than the fluid's grid does.
constexpr double close_fit = 3e-3;

/// Room for this many is set aside at the start.
constexpr Index usual_most_cells = 16384;

/// At most this many parts at once, so that a local trouble does not refine a whole cell.
constexpr int most_parts = 5;

/// On the critical isochore, up to this share of Tc, the checks are held to this share of the usual allowance.
constexpr double rough_isochore_reach = 1.2;
constexpr double rough_isochore_aim = 0.4;

/// Shares of the critical density. In a gas, a cell that cannot fit the transport has a step in it. In a thin one, that
/// is sure once the cell is of the size below, in distance() at a tolerance of 1e-6.
constexpr double gas = 0.5;
constexpr double thin_gas = 0.1;
constexpr double smooth_in_thin_gas = 0.06;

struct Task {
  CellJob job;
  std::int32_t node;
};

/// A task that has been fitted, and what becomes of it.
struct Fit {
  Task task;
  std::span<const Bicubic> cell;
  std::span<const CellError> errors;
  std::span<RoughDerivatives> rough;
  double aim = 0;  ///< The share of the pair table's tolerance that its checks are held to.
  bool good = false;
  Node division{0, 1, 1};

  [[nodiscard]] int parts() const { return division.parts_u * division.parts_v; }
};

/// The cells of one pair.
class Refiner {
 public:
  Refiner(const FluidView& fluid, bool transport_may_step, double aim, Inputs critical, std::size_t most_bytes,
          PairTable& pair_table)
      : pair_table_(pair_table),
        critical_(critical),
        aim_(aim),
        transport_may_step_(transport_may_step && std::ranges::any_of(pair_table.quantities, needs_transport)),
        plan_{fluid, pair_table.pair, static_cast<int>(pair_table.quantities.size()), {}},
        // In distance(). At the default tolerance, marked cells of this size hold 0.02 % of random states at most.
        smallest_(2e-3 * std::pow(std::max(pair_table.tolerance, 1e-6) / 1e-6, 0.25)) {
    std::ranges::copy(pair_table.quantities, plan_.quantities);
    const auto most_slots = static_cast<Index>(most_bytes / sizeof(Bicubic));
    reserve_huge_pages(pair_table.cells, std::min(most_slots / plan_.slot_count, usual_most_cells) * plan_.slot_count);
    for (std::size_t i = 0; i < pair_table.columns.size(); ++i) {
      for (int b = 0; b < pair_table.columns[i].band_count; ++b) {
        const int band = pair_table.columns[i].first_band + b;
        pair_table.bands[band].root = static_cast<std::int32_t>(pair_table.nodes.size());
        add_task(
            {.band = band, .x_low = pair_table.breaks[i], .x_width = pair_table.breaks[i + 1] - pair_table.breaks[i]});
      }
    }
  }

  [[nodiscard]] bool done() const { return open_.empty(); }

  /// It will have at least so many.
  [[nodiscard]] Index least_cells() const {
    return std::ssize(pair_table_.cells) / plan_.slot_count + std::ssize(open_);
  }
  [[nodiscard]] std::size_t least_bytes() const { return least_cells() * plan_.slot_count * sizeof(Bicubic); }

  /// In bands.
  [[nodiscard]] double finished_area() const { return finished_area_; }

  /// The next jobs, for the backend to fit before finish_batch().
  CellBatch start_batch(Index most_jobs) {
    const Index count = std::min(std::ssize(open_), most_jobs);
    jobs_.resize(count);
    cells_.resize(count * plan_.slot_count);
    errors_.resize(cells_.size());
    rough_.assign(cells_.size(), {RoughDerivatives::all});
    fits_.clear();
    for (Index i = 0; i < count; ++i, open_.pop_front()) {
      jobs_[i] = open_.front().job;
      const auto slots = [&](auto& all) { return std::span(all).subspan(i * plan_.slot_count, plan_.slot_count); };
      fits_.push_back({open_.front(), slots(cells_), slots(errors_), slots(rough_)});
    }
    return {plan_, pair_table_.bands, jobs_, cells_, errors_};
  }

  /// Only what numbers the cells and nodes is left to one thread, so the pair table is the same for any count of them.
  void finish_batch(const Execution& execution) {
    for_each_block(execution, std::ssize(fits_), 32, [&](Index first, Index last) {
      for (Index i = first; i < last; ++i) decide(fits_[i]);
    });
    for (Fit& fit : fits_) record(fit);
    if (done()) steps_.mark(pair_table_.nodes);
  }

 private:
  void add_task(const CellJob& job) {
    open_.push_back({job, static_cast<std::int32_t>(pair_table_.nodes.size())});
    pair_table_.nodes.emplace_back();
  }

  /// The errors of the two directions can add up, and where they do not, `inside` shows it.
  static double bound(const CellError& error) { return std::max(error.along_u + error.along_v, error.inside); }

  /// Whether the critical point is in the cell, or within a quarter of its size. The columns beside it can be very
  /// thin, so in x that is no less than a quarter of the smallest cell.
  [[nodiscard]] bool is_critical(const CellJob& job) const {
    constexpr Interval reach{-0.25, 1.25};
    const double u = ((critical_.x - job.x_low) / job.x_width - job.u) / job.du;
    const double least =
        smallest_ * x_scale(plan_.pair, plan_.fluid.equation.R, critical_.x) / (4 * job.x_width * job.du);
    if (!reach.contains(u) && !Interval{0, 1}.contains(u, least)) return false;
    const auto y = [&](double v) {
      return inputs_at(job, pair_table_.bands[job.band], {std::clamp(u, 0.0, 1.0), v}).y;
    };
    return Interval{y(reach.low), y(reach.high)}.contains(critical_.y);
  }

  /// The equations of water and carbon dioxide are not smooth along it. Errors in c there are up to
  /// twice what a cell's checks find.
  [[nodiscard]] bool on_critical_isochore(const Fit& fit) const {
    const CriticalPoint& critical = plan_.fluid.saturation.critical;
    const Interval rho = span_of(Quantity::rho, fit);
    return rho.contains(critical.rho) && span_of(Quantity::T, fit).low < rough_isochore_reach * critical.T;
  }

  /// Between the cell's corners.
  [[nodiscard]] Interval span_of(Quantity quantity, const Fit& fit) const {
    const Bicubic f = fitted(quantity, fit.task.job, fit.cell);
    const auto [low, high] =
        std::minmax({bicubic_at(f, 0, 0), bicubic_at(f, 0, 1), bicubic_at(f, 1, 0), bicubic_at(f, 1, 1)});
    return {low, high};
  }

  void decide(Fit& fit) const {
    CellJob& job = fit.task.job;
    fit.aim = aim_ * (on_critical_isochore(fit) ? rough_isochore_aim : 1);
    fit.good = bound(std::ranges::max(fit.errors, {}, bound)) <= fit.aim * pair_table_.tolerance && !is_critical(job);
    if (fit.good) {
      find_rough_derivatives(plan_, pair_table_.bands[job.band], job, fit.cell, fit.errors, {pair_table_.tolerance},
                             fit.aim, fit.rough);
      return;
    }
    fit.division = division(job, fit.errors, fit.aim * pair_table_.tolerance, smallest_worth_dividing(fit));
    if (fit.parts() == 1) return;
    job.rho = fitted(Quantity::rho, job, fit.cell);
    job.T = fitted(Quantity::T, job, fit.cell);
    job.close = plan_.fluid.seeds == nullptr || (is_close(Quantity::rho, fit) && is_close(Quantity::T, fit));
  }

  /// Whether only the transport is amiss, in a cell below a share of the critical density.
  [[nodiscard]] bool may_hold_step(const Fit& fit, double share) const {
    if (!transport_may_step_ || fit.good) return false;
    for (std::size_t slot = 0; slot < fit.errors.size(); ++slot) {
      const bool missed = !(bound(fit.errors[slot]) <= fit.aim * pair_table_.tolerance);
      if (missed && !needs_transport(pair_table_.quantities[slot])) return false;
    }
    return span_of(Quantity::rho, fit).high < share * plan_.fluid.saturation.critical.rho;
  }

  [[nodiscard]] double smallest_worth_dividing(const Fit& fit) const {
    if (!may_hold_step(fit, thin_gas)) return smallest_;
    return std::max(smallest_, smooth_in_thin_gas * std::pow(pair_table_.tolerance / 1e-6, 0.25));
  }

  [[nodiscard]] bool is_close(Quantity quantity, const Fit& fit) const {
    const auto slot = std::ranges::find(pair_table_.quantities, quantity);
    return slot == pair_table_.quantities.end() || bound(fit.errors[slot - pair_table_.quantities.begin()]) < close_fit;
  }

  void record(Fit& fit) {
    if (fit.parts() == 1) return store_leaf(fit);
    fit.division.index = static_cast<std::int32_t>(pair_table_.nodes.size());
    pair_table_.nodes[fit.task.node] = fit.division;
    for (int k = 0; k < fit.parts(); ++k) add_task(part_of(fit.task.job, fit.division, k));
  }

  void store_leaf(const Fit& fit) {
    const auto& [task, cell, errors, rough, aim, good, division] = fit;
    const auto finite = [](const Bicubic& bicubic) { return std::isfinite(bicubic.c[15]); };
    const bool keep = std::ranges::all_of(cell, finite);
    const auto index = static_cast<std::int32_t>(std::ssize(pair_table_.cells) / plan_.slot_count);
    pair_table_.nodes[task.node] = {keep ? index : -1, 0, good ? Node::plain : Node::marked};
    if (pair_table_.cells.size() == pair_table_.cells.capacity())
      reserve_huge_pages(pair_table_.cells, 2 * pair_table_.cells.size());
    if (keep) pair_table_.cells.insert(pair_table_.cells.end(), cell.begin(), cell.end());
    if (keep) pair_table_.rough.insert(pair_table_.rough.end(), rough.begin(), rough.end());
    if (keep && transport_may_step_)
      steps_.add(task.node, span_of(Quantity::rho, fit), span_of(Quantity::T, fit), may_hold_step(fit, gas));
    finished_area_ += task.job.du * task.job.dv;
  }

  [[nodiscard]] Bicubic fitted(Quantity quantity, const CellJob& job, std::span<const Bicubic> cell) const {
    const auto slot = std::ranges::find(pair_table_.quantities, quantity);
    if (slot != pair_table_.quantities.end()) return cell[slot - pair_table_.quantities.begin()];
    double values[cell_nodes];
    for (int node = 0; node < cell_nodes; ++node) {
      const Inputs inputs = inputs_at(job, pair_table_.bands[job.band], sample_point(node));
      values[node] = quantity == first_of(pair_table_.pair) ? inputs.x : inputs.y;
    }
    return fit_bicubic(values);
  }

  /// How far the inputs move from one point of a cell to another, in units that make 1 a large change for any of them.
  [[nodiscard]] double distance(const CellJob& job, UnitPoint from, UnitPoint to) const {
    const auto change = [&](Quantity quantity, double a, double b) {
      const double R = plan_.fluid.equation.R;
      const double seed_T = seed_at(job, {0, 0}).T;
      const double T = seed_T > 0 ? seed_T : plan_.fluid.range.T.low;
      if (quantity == Quantity::s) return std::abs(b - a) / R;
      if (quantity == Quantity::e || quantity == Quantity::h) return std::abs(b - a) / (R * T);
      return (quantity == Quantity::T ? weight_of_T : 1) * std::abs(b - a) / std::max(std::abs(a), std::abs(b));
    };
    const Inputs a = inputs_at(job, pair_table_.bands[job.band], from);
    const Inputs b = inputs_at(job, pair_table_.bands[job.band], to);
    return std::max(change(first_of(pair_table_.pair), a.x, b.x), change(second_of(pair_table_.pair), a.y, b.y));
  }

  /// The parts for a cell that is not good: 1 by 1 if it is to be marked.
  [[nodiscard]] Node division(const CellJob& job, std::span<const CellError> errors, double tolerance,
                              double smallest) const {
    const double extent[] = {std::max(distance(job, {0, 0}, {1, 0}), distance(job, {0, 1}, {1, 1})),
                             std::max(distance(job, {0, 0}, {0, 1}), distance(job, {1, 0}, {1, 1}))};
    double needed[] = {1, 1};
    bool lacks_states = false;
    bool missed = false;
    for (const CellError& error : errors) {
      if (bound(error) <= tolerance) continue;
      missed = true;
      lacks_states |= !std::isfinite(bound(error));
      const double unexplained = std::max(0.0, error.inside - error.along_u - error.along_v) / 2;
      const double share[] = {(error.along_u + unexplained) / tolerance, (error.along_v + unexplained) / tolerance};
      // The error falls with the fourth power of the size. A direction may use what the other leaves of the allowance.
      for (const int d : {0, 1})
        needed[d] = std::max(needed[d], std::pow(share[d] / std::max(0.4, 0.8 - share[1 - d]), 0.25));
    }

    // If a direction is too short to divide, the cell will be marked; the other then divides only to keep the mark
    // small.
    const auto stuck = [&](int d) { return needed[d] > 1.2 && extent[d] < smallest; };
    const bool will_be_marked = lacks_states || !missed || stuck(0) || stuck(1);
    const auto parts = [&](int d) {
      if (will_be_marked) return extent[d] > (lacks_states ? 16 : 4) * smallest ? 2.0 : 1.0;
      const double whole = extent[d] < smallest ? 1 : std::ceil(needed[d]);
      return whole <= most_parts ? whole : std::min<double>(std::ceil(whole / most_parts), most_parts);
    };
    return {0, static_cast<std::uint16_t>(parts(0)), static_cast<std::uint16_t>(parts(1))};
  }

  PairTable& pair_table_;
  Inputs critical_;  ///< NaN without a dome.
  double aim_;
  bool transport_may_step_;
  TransportSteps steps_;
  CellPlan plan_;
  double smallest_;
  std::deque<Task> open_;
  std::vector<CellJob> jobs_;  ///< This and the next four are for one batch.
  std::vector<Bicubic> cells_;
  std::vector<CellError> errors_;
  std::vector<RoughDerivatives> rough_;
  std::vector<Fit> fits_;
  double finished_area_ = 0;
};

/// The critical point in the plane of each pair; NaN without a dome.
std::vector<Inputs> critical_inputs(const FluidView& fluid, std::span<const PairTable> pair_tables,
                                    const Execution& execution) {
  std::vector<Output> outputs;
  for (const PairTable& pair_table : pair_tables)
    outputs.insert(outputs.end(), {{first_of(pair_table.pair)}, {second_of(pair_table.pair)}});
  const CriticalPoint& point = fluid.saturation.critical;
  const auto found =
      solve_columns(execution, unbounded(fluid, {point.T, point.T}), {{Pair::rho_T, point.rho, point.T}}, outputs);
  std::vector<Inputs> inputs(pair_tables.size());
  for (std::size_t k = 0; k < inputs.size(); ++k) inputs[k] = {found[2 * k][0], found[2 * k + 1][0]};
  return inputs;
}

}  // namespace

bool refine_cells(const FluidView& fluid, bool transport_may_step, double aim, std::size_t most_bytes,
                  const Execution& execution, std::span<PairTable> pair_tables) {
  const std::vector<Inputs> critical = critical_inputs(fluid, pair_tables, execution);
  std::deque<Refiner> refiners;
  double whole_area = 0;
  for (std::size_t k = 0; k < pair_tables.size(); ++k) {
    refiners.emplace_back(fluid, transport_may_step, aim, critical[k], most_bytes, pair_tables[k]);
    whole_area += static_cast<double>(pair_tables[k].bands.size());
  }
  while (!std::ranges::all_of(refiners, &Refiner::done)) {
    std::size_t bytes = 0;
    double area = 0;
    for (const Refiner& refiner : refiners) {
      bytes += refiner.least_bytes();
      area += refiner.finished_area();
      if (bytes > most_bytes || refiner.least_cells() > most_cells_of_a_pair) return false;
    }
    report_progress(execution, "cells", std::min(area / whole_area, 0.99));
    std::vector<CellBatch> batches;
    batches.reserve(refiners.size());
    for (Refiner& refiner : refiners) batches.push_back(refiner.start_batch(jobs_per_batch(execution.backend)));
    FENCHEL_KERNEL(execution, fit_cells)(execution, batches);
    for (Refiner& refiner : refiners) refiner.finish_batch(execution);
  }
  report_progress(execution, "cells", 1);
  return true;
}

}  // namespace fenchel
