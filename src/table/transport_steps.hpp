#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "fenchel/layout/table_view.hpp"

namespace fenchel {

/// Transport by corresponding states steps in the gas, wherever its conformal state comes or goes. Two such steps can
/// lie so close together that they pass between the checks of a cell. So once some cells have shown a step, every cell
/// that is as cold and as thin as those is marked too.
class TransportSteps {
 public:
  /// A leaf of the gas, with the densities and temperatures that it spans.
  void add(std::int32_t node, Interval rho, Interval T, bool shows_step) {
    leaves_.push_back({node, rho.low, T.low});
    if (!shows_step) return;
    densest_ = std::max(densest_, rho.high);
    warmest_ = std::max(warmest_, T.high);
  }

  void mark(std::span<Node> nodes) const {
    constexpr double rho_margin = 2;
    constexpr double T_margin = 1.02;
    for (const Leaf& leaf : leaves_) {
      if (leaf.rho < rho_margin * densest_ && leaf.T < T_margin * warmest_) nodes[leaf.node].parts_v = Node::marked;
    }
  }

 private:
  struct Leaf {
    std::int32_t node;
    double rho, T;  ///< Its least.
  };

  std::vector<Leaf> leaves_;
  double densest_ = 0, warmest_ = 0;
};

}  // namespace fenchel
