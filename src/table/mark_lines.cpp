// A cell's numbers are the same on both sides of a melting line, or of a blend's bubble or dew line, but its status is
// not. Most cells are far from all of them. The rest get a mark, and only their lookups evaluate the lines.
#include <algorithm>

#include "fenchel/pointwise/fitted_lines.hpp"
#include "src/table/build.hpp"
#include "src/table/leaves.hpp"

namespace fenchel {
namespace {

class LineMarker {
 public:
  LineMarker(const FluidView& fluid, const PairTable& pair_table) : fluid_(fluid), pair_table_(pair_table) {}

  /// A margin is smooth, so between the samples it falls by far less than it varies among them.
  [[nodiscard]] bool is_near(const Node& leaf, const CellJob& job) const {
    constexpr double share_of_spread = 0.1;
    Interval solid{infinity, -infinity};
    Interval glide = solid;
    const auto widen = [](Interval& margins, double margin) {
      margins = {std::min(margins.low, margin), std::max(margins.high, margin)};
    };
    for (int sample = 0; sample < cell_nodes; ++sample) {
      const auto at = [&](Quantity quantity) { return value(quantity, leaf, job, sample_point(sample)); };
      const double p = at(Quantity::p);
      const double T = at(Quantity::T);
      const double rho = at(Quantity::rho);
      widen(solid, detail::margin_to_solid(fluid_, p, T, rho));
      widen(glide, fluid_.lines->dew.count > 0 ? detail::margin_to_glide(fluid_, p, T, rho) : 1);
    }
    const auto is_thin = [](Interval margins) { return margins.low <= share_of_spread * (margins.high - margins.low); };
    return is_thin(solid) || is_thin(glide);
  }

 private:
  [[nodiscard]] double value(Quantity quantity, const Node& leaf, const CellJob& job, UnitPoint point) const {
    const std::vector<Quantity>& stored = pair_table_.quantities;
    if (const auto slot = std::ranges::find(stored, quantity); slot != stored.end())
      return bicubic_at(pair_table_.cells[leaf.index * stored.size() + (slot - stored.begin())], point.u, point.v);
    const Inputs inputs = inputs_at(job, pair_table_.bands[job.band], point);
    return quantity == first_of(pair_table_.pair) ? inputs.x : inputs.y;
  }

  const FluidView& fluid_;
  const PairTable& pair_table_;
};

}  // namespace

void mark_lines(const FluidView& on_host, PairTable& pair_table) {
  if (on_host.lines == nullptr || on_host.lines->freezing.count + on_host.lines->dew.count == 0) return;
  const LineMarker marker(on_host, pair_table);
  for_each_leaf(pair_table, [&](std::int32_t number, const CellJob& job) {
    Node& leaf = pair_table.nodes[number];
    if (leaf.index >= 0 && !leaf.is_marked() && marker.is_near(leaf, job)) leaf.parts_v = Node::near_a_line;
  });
}

}  // namespace fenchel
