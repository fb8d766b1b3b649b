#pragma once

#include "src/table/accuracy.hpp"
#include "src/table/range_boundary.hpp"
#include "src/table/table_data.hpp"

/// The steps that build pair tables. They plan on the host, and evaluate on the execution's backend, a whole level of
/// all the pairs at a time.
namespace fenchel {

/// Sets each pair table's breaks, columns and bands, for its tolerance. The view must reach a little past the range.
void plan_columns(const FluidView& fluid, const CoveredRange& range, const Execution& execution,
                  std::span<PairTable> pair_tables);

/// Divides each band until its cells are within `aim` times its pair table's tolerance or are marked. Gives up, and
/// returns false, if all their bicubics take more than `most_bytes`. TransportSteps says what `transport_may_step` is
/// for.
bool refine_cells(const FluidView& fluid, bool transport_may_step, double aim, std::size_t most_bytes,
                  const Execution& execution, std::span<PairTable> pair_tables);

/// Gives Node::near_a_line to the cells that need it.
void mark_lines(const FluidView& on_host, PairTable& pair_table);

/// Nodes count in 32 bits.
inline constexpr Index most_cells_of_a_pair = Index{1} << 28;

struct PotentialPlan {
  Range range;
  std::vector<Pair> pairs;
  std::vector<Quantity> outputs;
  Accuracy accuracy;
  double aim;  ///< The share of each tolerance that the cells are held to.
  std::size_t most_bytes;
};

/// The potential of a consistent table, given the boundary of its range under rho,T. Empty if it takes too many bytes.
std::optional<ConsistentPotential> interpolate_potential(const Substance& substance, const RangeBoundary& boundary,
                                                         const PotentialPlan& plan, const Execution& execution);

}  // namespace fenchel
