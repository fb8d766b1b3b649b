#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fenchel/core/visibility.h"
#include "fenchel/table.hpp"

FENCHEL_EXPORT_BEGIN

/// Tables in the formats of flow solvers, which interpolate linearly. docs/reference/exports.md describes each.
namespace fenchel {

enum class ExportFormat : std::uint8_t { su2, rgp, openfoam, csv };

ExportFormat parse_export_format(std::string_view text);

struct ExportOptions {
  ExportFormat format = ExportFormat::csv;

  /// K and Pa. By default the table's, or for a fluid those of the table that tabulate() would build.
  std::optional<Interval> T{};
  std::optional<Interval> p{};

  /// The largest scaled error that the solver should see, and the nodes that may be spent on reaching it.
  double tolerance = 1e-3;
  Index most_nodes = 100'000;

  /// For `openfoam` and `csv`, the branch to follow past saturation. For `rgp`, the material: by default the vapour.
  /// For `su2`, `vapour` keeps to a rectangle around it.
  Phase phase = Phase::stable;

  /// For `csv` alone. By default p,T, and the source's default outputs.
  std::optional<Pair> pair{};
  std::vector<Output> outputs{};

  std::optional<Interval> rho{};  ///< For `su2` alone, in kg/m³. By default the table's.
  Quantity energy = Quantity::h;  ///< For `openfoam`: `h`, or `e` for a solver that takes the internal energy.
};

/// Scaled errors of the solver's interpolation, against the equation. They are measured halfway between nodes, and
/// maxima are then raised by a third, which covers the rest of a cell wherever the quantity is smooth.
struct ExportError {
  Output output;
  double maximum = 0;
  double rms = 0;
  std::array<double, 2> place{not_a_number, not_a_number};  ///< Of the maximum, in the report's pair.

  /// The largest in cells that the saturation curve cuts, which the others leave out: no resolution mends a jump.
  double at_saturation = 0;
};

/// The shares of the range's dry states that SU2's own searches would not find in the table.
struct InversionFailures {
  double p_T = 0;    ///< As at an inlet, and for the initial state.
  double p_rho = 0;  ///< As at an outlet.
};

struct ExportReport {
  Pair pair = Pair::p_T;  ///< The solver's inputs.
  std::array<Index, 2> shape{};
  double tolerance = 0;
  bool converged = false;  ///< Whether every maximum is within the tolerance.
  std::vector<ExportError> errors{};
  std::optional<double> saturation_table{};  ///< For `rgp`, the largest error of its table along the curve.
  std::optional<InversionFailures> inversion_failures{};  ///< For `su2`.
};

/// The nodes hold the equation's own values. A tolerance that cannot be met is no error: the report says what was.
/// The file appears whole or not at all.
ExportReport export_table(const Fluid& fluid, const std::filesystem::path& path, const ExportOptions& options,
                          const Execution& execution = {});
ExportReport export_table(const Table& table, const std::filesystem::path& path, const ExportOptions& options,
                          const Execution& execution = {});

std::string to_text(const ExportReport& report);
std::string to_json(const ExportReport& report);

}  // namespace fenchel

FENCHEL_EXPORT_END
