// Each band starts as one cell. A cell that misses the tolerance is divided by as much as its errors call for, in each
// direction, or is marked once it is too small for dividing to pay.
#include <algorithm>
#include <deque>

#include "kernels/cpu/blocks.hpp"
#include "kernels/table.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/huge_pages.hpp"
#include "src/table/build.hpp"

namespace fenchel {
namespace {

/// Fitted in one call of the backend.
constexpr Index jobs_per_batch = 4096;

/// Room for this many is set aside at the start.
constexpr Index usual_most_cells = 16384;

/// At most this many parts at once, so that a local trouble does not refine a whole cell.
constexpr int most_parts = 5;

struct Task {
  CellJob job;
  std::int32_t node;
};

/// A task that has been fitted, and what becomes of it.
struct Fit {
  Task task;
  std::span<const Bicubic> cell;
  std::span<const CellError> errors;
  bool good = false;
  Node division{0, 1, 1};

  [[nodiscard]] int parts() const { return division.parts_u * division.parts_v; }
};

class Refiner {
 public:
  Refiner(const FluidView& fluid, Sheet& sheet)
      : sheet_(sheet),
        plan_{fluid, sheet.pair, static_cast<int>(sheet.quantities.size()), {}},
        smallest_(2e-3 * std::pow(std::max(sheet.tolerance, 1e-6) / 1e-6, 0.25)),
        sum_of_squares_(sheet.quantities.size()) {
    std::ranges::copy(sheet.quantities, plan_.quantities);
    for (const Quantity quantity : sheet.quantities) sheet.errors.push_back({quantity, 0, 0});
    for (std::size_t i = 0; i < sheet.columns.size(); ++i) {
      for (int b = 0; b < sheet.columns[i].band_count; ++b) {
        const int band = sheet.columns[i].first_band + b;
        sheet.bands[band].root = static_cast<std::int32_t>(sheet.nodes.size());
        add_task({.band = band, .x_low = sheet.breaks[i], .x_width = sheet.breaks[i + 1] - sheet.breaks[i]});
      }
    }
  }

  bool run(Index most_cells, const Execution& execution) {
    const std::string stage = "cells of " + name(sheet_.pair);
    const auto whole = static_cast<double>(sheet_.bands.size());
    reserve_huge_pages(sheet_.cells, std::min(most_cells, usual_most_cells) * plan_.slot_count);
    while (!open_.empty()) {
      if (std::ssize(sheet_.cells) / plan_.slot_count + std::ssize(open_) > most_cells) return false;
      report_progress(execution, stage, std::min(settled_area_ / whole, 0.99));
      take_batch(std::min(std::ssize(open_), execution.backend == Backend::reference ? 32 : jobs_per_batch), execution);
    }
    for (int slot = 0; slot < plan_.slot_count; ++slot) {
      sheet_.errors[slot].rms = std::sqrt(sum_of_squares_[slot] / std::max(good_cells_, 1.0));
    }
    report_progress(execution, stage, 1);
    return true;
  }

 private:
  void add_task(const CellJob& job) {
    open_.push_back({job, static_cast<std::int32_t>(sheet_.nodes.size())});
    sheet_.nodes.emplace_back();
  }

  /// The errors of the two directions can add up, and where they do not, `inside` shows it.
  static double bound(const CellError& error) { return std::max(error.along_u + error.along_v, error.inside); }

  /// Only what numbers the cells and nodes is left to one thread, so the sheet is the same for any count of them.
  void take_batch(Index count, const Execution& execution) {
    jobs_.resize(count);
    cells_.resize(count * plan_.slot_count);
    errors_.resize(cells_.size());
    fits_.clear();
    for (Index i = 0; i < count; ++i, open_.pop_front()) {
      jobs_[i] = open_.front().job;
      fits_.push_back({open_.front(), std::span(cells_).subspan(i * plan_.slot_count, plan_.slot_count),
                       std::span(errors_).subspan(i * plan_.slot_count, plan_.slot_count)});
    }
    FENCHEL_KERNEL(execution, fit_cells)(execution, plan_, sheet_.bands, jobs_, cells_, errors_);
    cpu::for_each_block(execution, count, 32, [&](Index first, Index last) {
      for (Index i = first; i < last; ++i) judge(fits_[i]);
    });
    for (Fit& fit : fits_) record(fit);
  }

  void judge(Fit& fit) const {
    fit.good = bound(std::ranges::max(fit.errors, {}, bound)) <= sheet_.tolerance;
    if (fit.good) return;
    CellJob& job = fit.task.job;
    fit.division = division(job, fit.errors);
    if (fit.parts() == 1) return;
    job.rho = fitted(Quantity::rho, job, fit.cell);
    job.T = fitted(Quantity::T, job, fit.cell);
  }

  void record(Fit& fit) {
    if (fit.good) {
      for (int slot = 0; slot < plan_.slot_count; ++slot) {
        const auto [along_u, along_v, inside, mean_square] = fit.errors[slot];
        sheet_.errors[slot].maximum = std::max({sheet_.errors[slot].maximum, along_u, along_v, inside});
        sum_of_squares_[slot] += mean_square;
      }
      ++good_cells_;
    }
    if (fit.parts() == 1) return settle(fit.task, fit.cell, !fit.good);
    fit.division.index = static_cast<std::int32_t>(sheet_.nodes.size());
    sheet_.nodes[fit.task.node] = fit.division;
    for (int k = 0; k < fit.parts(); ++k) add_task(part_of(fit.task.job, fit.division, k));
  }

  void settle(const Task& task, std::span<const Bicubic> cell, bool marked) {
    const auto finite = [](const Bicubic& bicubic) { return std::isfinite(bicubic.c[15]); };
    const bool keep = std::ranges::all_of(cell, finite);
    const auto index = static_cast<std::int32_t>(std::ssize(sheet_.cells) / plan_.slot_count);
    sheet_.nodes[task.node] = {keep ? index : -1, 0, static_cast<std::uint16_t>(marked)};
    if (sheet_.cells.size() == sheet_.cells.capacity()) reserve_huge_pages(sheet_.cells, 2 * sheet_.cells.size());
    if (keep) sheet_.cells.insert(sheet_.cells.end(), cell.begin(), cell.end());
    settled_area_ += task.job.du * task.job.dv;
  }

  [[nodiscard]] Bicubic fitted(Quantity quantity, const CellJob& job, std::span<const Bicubic> cell) const {
    const auto slot = std::ranges::find(sheet_.quantities, quantity);
    if (slot != sheet_.quantities.end()) return cell[slot - sheet_.quantities.begin()];
    double values[cell_nodes];
    for (int node = 0; node < cell_nodes; ++node) {
      const Inputs inputs = inputs_at(job, sheet_.bands[job.band], sample_point(node));
      values[node] = quantity == first_of(sheet_.pair) ? inputs.x : inputs.y;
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
      return (quantity == Quantity::T ? 8 : 1) * std::abs(b - a) / std::max(std::abs(a), std::abs(b));
    };
    const Inputs a = inputs_at(job, sheet_.bands[job.band], from);
    const Inputs b = inputs_at(job, sheet_.bands[job.band], to);
    return std::max(change(first_of(sheet_.pair), a.x, b.x), change(second_of(sheet_.pair), a.y, b.y));
  }

  /// The parts for a cell that has missed the tolerance: 1 by 1 if it is to be marked.
  [[nodiscard]] Node division(const CellJob& job, std::span<const CellError> errors) const {
    const double extent[] = {std::max(distance(job, {0, 0}, {1, 0}), distance(job, {0, 1}, {1, 1})),
                             std::max(distance(job, {0, 0}, {0, 1}), distance(job, {1, 0}, {1, 1}))};
    double needed[] = {1, 1};
    bool broken = false;
    for (const CellError& error : errors) {
      if (bound(error) <= sheet_.tolerance) continue;
      broken |= !std::isfinite(bound(error));
      const double unexplained = std::max(0.0, error.inside - error.along_u - error.along_v) / 2;
      const double share[] = {(error.along_u + unexplained) / sheet_.tolerance,
                              (error.along_v + unexplained) / sheet_.tolerance};
      // The error falls with the fourth power of the size. A direction may use what the other leaves of the allowance.
      for (const int d : {0, 1})
        needed[d] = std::max(needed[d], std::pow(share[d] / std::max(0.4, 0.8 - share[1 - d]), 0.25));
    }

    // A direction that is too short to divide dooms the cell; the other then divides only to keep the mark small.
    const auto stuck = [&](int d) { return needed[d] > 1.2 && extent[d] < smallest_; };
    const bool doomed = broken || stuck(0) || stuck(1);
    const auto parts = [&](int d) {
      if (doomed) return extent[d] > (broken ? 16 : 4) * smallest_ ? 2.0 : 1.0;
      const double whole = extent[d] < smallest_ ? 1 : std::ceil(needed[d]);
      return whole <= most_parts ? whole : std::min<double>(std::ceil(whole / most_parts), most_parts);
    };
    return {0, static_cast<std::uint16_t>(parts(0)), static_cast<std::uint16_t>(parts(1))};
  }

  Sheet& sheet_;
  CellPlan plan_;
  double smallest_;
  std::deque<Task> open_;
  std::vector<CellJob> jobs_;  ///< This and the next three are for one batch.
  std::vector<Bicubic> cells_;
  std::vector<CellError> errors_;
  std::vector<Fit> fits_;
  std::vector<double> sum_of_squares_;
  double good_cells_ = 0;
  double settled_area_ = 0;
};

}  // namespace

bool refine_cells(const FluidView& fluid, Index most_cells, const Execution& execution, Sheet& sheet) {
  return Refiner(fluid, sheet).run(most_cells, execution);
}

}  // namespace fenchel
