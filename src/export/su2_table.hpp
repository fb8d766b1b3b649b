#pragma once

#include <array>

#include "fenchel/pointwise/jet.hpp"
#include "src/export/mesh.hpp"

/// The table of SU2's data-driven fluid model: the entropy and its derivatives over density and energy.
namespace fenchel::exports {

/// rho, e, s, ds/de, ds/drho, d²s/de², d²s/de drho and d²s/drho².
using Su2Node = std::array<double, 8>;
const std::vector<Output>& su2_outputs();

/// What SU2 forms from a node, with derivatives in rho and e.
struct Su2State {
  explicit Su2State(const Su2Node& node);

  [[nodiscard]] double sound_speed() const;

  double rho, e;
  Jet<2, 1> T, p;
};

/// A mesh of isochores, each continued to the least and the greatest energy of them all: SU2 clips its searches to that
/// rectangle, and so must find a state everywhere in it. Each cell is two triangles, on the diagonal from its first
/// node.
class Su2Table {
 public:
  /// `headroom` raises the greatest energy by that share of the mesh's span.
  Su2Table(const Task& task, const Mesh& mesh, double headroom);

  [[nodiscard]] Index columns() const { return std::ssize(nodes_) / rows_; }
  [[nodiscard]] Index rows() const { return rows_; }

  /// The rows run fastest. Neighbours on an isochore may coincide.
  [[nodiscard]] const std::vector<Su2Node>& nodes() const { return nodes_; }

  [[nodiscard]] Interval rho() const { return {nodes_.front()[0], nodes_.back()[0]}; }
  [[nodiscard]] Interval e() const { return {nodes_.front()[1], nodes_.back()[1]}; }

  /// Interpolated at the nearest point of the rectangle.
  [[nodiscard]] Su2State at(double rho, double e) const;

 private:
  Index rows_;
  std::vector<Su2Node> nodes_;
};

}  // namespace fenchel::exports
