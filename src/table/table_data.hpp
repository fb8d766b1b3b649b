#pragma once

#include <array>
#include <optional>
#include <vector>

#include "fenchel/table.hpp"
#include "kernels/common/table/dome_guide.hpp"
#include "src/fluid/substance.hpp"

namespace fenchel {

/// A table's cells for one pair of inputs: the owner of what a TableView looks at.
struct PairTable {
  Pair pair = Pair::rho_e;
  double tolerance = 0;
  std::vector<Quantity> quantities;  ///< By slot.
  std::vector<double> breaks;
  std::vector<Column> columns;
  std::vector<Band> bands;
  std::vector<Node> nodes;
  std::vector<Bicubic> cells;
  std::vector<RoughDerivatives> rough;  ///< As `cells`.
  DensityAnomaly anomaly;

  /// What verify() found, for values and derivatives alike.
  std::vector<DerivativeError> errors;
  Index verified_states = 0;

  [[nodiscard]] std::size_t bytes() const;
};

/// What an InterpolatedPotential looks at. Empty unless the table is consistent.
struct ConsistentPotential {
  /// All but `good` are marked.
  enum Mark : std::uint8_t { good, missed, outside };

  std::vector<double> parameters;
  std::vector<std::uint8_t> marks;  ///< By cell.
  double tolerance = 0;
};

/// All of a table. Immutable once a Table has been handed out.
struct TableData {
  TableData(Fluid fluid, SaturationCurves curves, Range range, std::vector<Quantity> outputs,
            std::vector<PairTable> pair_tables, ConsistentPotential potential);

  /// For a resolved execution's backend. The table must have the pair.
  [[nodiscard]] TableView view(Pair pair, const Execution& execution) const;

  /// Null if the table has none for the pair.
  [[nodiscard]] const PairTable* pair_table(Pair pair) const;
  [[nodiscard]] bool answers(Pair pair) const;

  Fluid fluid;
  Substance substance;
  Range range;
  std::vector<Quantity> outputs;
  std::vector<PairTable> pair_tables;
  ConsistentPotential potential;
  std::vector<std::string> notices;
  std::array<TableView, pair_count> host_views;

 private:
  std::array<cpu::DomeGuide, pair_count> dome_guides_;
  DeviceMirror mirror_;
};

/// All that the pair tables of a consistent table hold.
inline const std::vector<Quantity> seed_quantities{Quantity::p, Quantity::T, Quantity::rho};

/// What tabulate() gives, while it can still take a notice.
std::shared_ptr<TableData> verified_table(const Fluid& fluid, const TableOptions& options, const Execution& execution);

/// The fluid, with its range widened as far as an extrapolated table's.
Fluid reaching(const Fluid& fluid, const Range& range);

/// Throws InputError for a pair that no table answers.
void check_in_tables(Pair pair);

/// The outputs, less those that follow from the others: see needs_saturation().
std::vector<Quantity> without_derived(std::vector<Quantity> outputs);

/// The quantities that a pair table stores: those, less its inputs and Q.
std::vector<Quantity> stored_quantities(Pair pair, const std::vector<Quantity>& outputs);

}  // namespace fenchel
