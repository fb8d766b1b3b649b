#pragma once

#include <optional>
#include <vector>

#include "fenchel/export.hpp"

namespace fenchel::exports {

using Column = std::vector<double>;

/// `supercritical` is a single phase above the critical pressure, or that of a fluid without a dome.
enum class Region : std::uint8_t { none, vapour, liquid, two_phase, supercritical };

/// Exact states, a column for each output. Those without an answer are NaN, in the region `none`.
class States {
 public:
  /// Adds p, T, rho, c and Q to the outputs.
  States(const Fluid& fluid, Pair pair, const Column& x, const Column& y, std::vector<Output> outputs, Phase phase,
         const Execution& execution);

  [[nodiscard]] Index size() const { return std::ssize(regions_); }
  [[nodiscard]] const Column& operator[](const Output& output) const;
  [[nodiscard]] const Column& operator[](Quantity quantity) const { return (*this)[Output{quantity}]; }
  [[nodiscard]] Region region(Index i) const { return regions_[i]; }

  /// What an error of the output at that state is divided by.
  [[nodiscard]] double scale(const Output& output, Index i) const;

  /// Takes the values of a state of others with the same outputs, and keeps its own p, T and region.
  void fill_in(Index i, const States& others, Index from);

 private:
  double R_;
  std::vector<Output> outputs_;
  std::vector<Column> columns_;
  std::vector<Region> regions_;
};

/// What every format is asked for.
struct Task {
  Fluid fluid;
  ExportOptions options;
  Interval T;
  Interval p;
  std::optional<CriticalPoint> critical;
  Execution execution;

  /// Only a mesh of isochores keeps to these.
  Interval rho{};
  double least_e = -infinity;

  [[nodiscard]] States states(Pair pair, const Column& x, const Column& y, const std::vector<Output>& outputs = {},
                              Phase phase = Phase::stable) const;
};

}  // namespace fenchel::exports
