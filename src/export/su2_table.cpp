#include "src/export/su2_table.hpp"

#include <algorithm>
#include <cmath>

#include "fenchel/pointwise/search.hpp"

namespace fenchel::exports {
namespace {

/// On each side of the range that was asked for. They need only lead a search back into it.
constexpr int filling_rows = 8;

Su2Node node_of(const States& states, Index i) {
  Su2Node node{};
  std::ranges::transform(su2_outputs(), node.begin(), [&](const Output& output) { return states[output][i]; });
  return node;
}

Su2Node between(const Su2Node& from, const Su2Node& to, double share) {
  Su2Node node{};
  std::ranges::transform(from, to, node.begin(), [share](double a, double b) { return std::lerp(a, b, share); });
  return node;
}

}  // namespace

const std::vector<Output>& su2_outputs() {
  constexpr auto entropy = [](std::uint8_t by_rho, std::uint8_t by_e) {
    return Output{Quantity::s, Quantity::rho, Quantity::e, by_rho, by_e};
  };
  static const std::vector<Output> outputs{{Quantity::rho}, {Quantity::e}, {Quantity::s}, entropy(0, 1),
                                           entropy(1, 0),   entropy(0, 2), entropy(1, 1), entropy(2, 0)};
  return outputs;
}

// From T ds = de - p drho/rho².
Su2State::Su2State(const Su2Node& node)
    : rho(node[0]),
      e(node[1]),
      T(1.0 / Jet<2, 1>{{node[3], node[6], node[5]}}),
      p(-square(Jet<2, 1>::variable(rho, 0)) * T * Jet<2, 1>{{node[4], node[7], node[6]}}) {}

double Su2State::sound_speed() const { return root_or_zero(p(1, 0) + p.value() / square(rho) * p(0, 1)); }

Su2Table::Su2Table(const Task& task, const Mesh& mesh, double headroom)
    : rows_(mesh.report.shape[1] + Index{2} * filling_rows) {
  const auto [isochores, inner_rows] = mesh.report.shape;
  const Column& energies = mesh.nodes[Quantity::e];
  const double least = std::ranges::min(energies);
  const double greatest = std::lerp(least, std::ranges::max(energies), 1 + headroom);
  Column x;
  Column y;
  for (Index first = 0; first < mesh.nodes.size(); first += inner_rows) {
    x.insert(x.end(), Index{2} * filling_rows, mesh.nodes[Quantity::rho][first]);
    for (int k = 1; k <= filling_rows; ++k) {
      const double share = square(double(k) / filling_rows);  // They crowd towards the range.
      y.insert(y.end(), {std::lerp(energies[first], least, share),
                         std::lerp(energies[first + inner_rows - 1], greatest, share)});
    }
  }
  const States filling = task.states(Pair::rho_e, x, y, su2_outputs());

  nodes_.resize(isochores * rows_);
  for (Index i = 0, next = 0; i < isochores; ++i) {
    Su2Node* const inner = nodes_.data() + i * rows_ + filling_rows;
    for (Index j = 0; j < inner_rows; ++j) inner[j] = node_of(mesh.nodes, i * inner_rows + j);
    for (int k = 1; k <= filling_rows; ++k) {
      for (const auto& [node, inward] : {std::pair{inner - k, 1}, {inner + inner_rows - 1 + k, -1}}) {
        // Where the equation has no state, a node repeats the last that it has.
        *node = filling.region(next) == Region::none ? node[inward] : node_of(filling, next);
        (*node)[1] = y[next++];
      }
    }
  }
}

Su2State Su2Table::at(double rho, double e) const {
  rho = this->rho().nearest(rho);
  e = this->e().nearest(e);
  const int column = last_where(static_cast<int>(columns()) - 1, [&](int i) { return nodes_[i * rows_][0] <= rho; });
  const Su2Node* left = nodes_.data() + column * rows_;
  const Su2Node* right = left + rows_;
  const double share = (rho - left[0][0]) / (right[0][0] - left[0][0]);
  // From below, the line of constant rho crosses a side and a diagonal of each cell in turn.
  const auto crossing = [&](int k) { return between(left[k / 2], right[(k + 1) / 2], share); };
  const int below = last_where(2 * static_cast<int>(rows_) - 2, [&](int k) { return crossing(k)[1] <= e; });
  const Su2Node low = crossing(below);
  const Su2Node high = crossing(below + 1);
  return Su2State(between(low, high, high[1] > low[1] ? (e - low[1]) / (high[1] - low[1]) : 0));
}

}  // namespace fenchel::exports
