#pragma once

#include "kernels/common/table/cell_fit.hpp"
#include "src/table/table_data.hpp"

namespace fenchel {

/// Calls visit(node's number, its rectangle) for each leaf under a node that covers the rectangle `part` of its band.
template <class Visit>
void for_each_leaf(const PairTable& pair_table, std::int32_t number, const CellJob& part, const Visit& visit) {
  const Node node = pair_table.nodes[number];
  if (node.is_leaf()) return visit(number, part);
  for (int k = 0; k < node.parts_u * node.parts_v; ++k)
    for_each_leaf(pair_table, node.index + k, part_of(part, node, k), visit);
}

/// The same for all the bands.
template <class Visit>
void for_each_leaf(const PairTable& pair_table, const Visit& visit) {
  for (std::size_t i = 0; i < pair_table.columns.size(); ++i) {
    for (int b = 0; b < pair_table.columns[i].band_count; ++b) {
      const int band = pair_table.columns[i].first_band + b;
      const CellJob whole{
          .band = band, .x_low = pair_table.breaks[i], .x_width = pair_table.breaks[i + 1] - pair_table.breaks[i]};
      for_each_leaf(pair_table, pair_table.bands[band].root, whole, visit);
    }
  }
}

}  // namespace fenchel
