#pragma once

#include <unordered_map>

#include "src/audit/mesh.hpp"

namespace fenchel::auditing {

/// Polynomials through up to seven neighbouring nodes of a line. An error bound is what the last two nodes changed,
/// times a margin, plus what the errors of the data can add.
class Differences {
 public:
  static constexpr int fewest_nodes = 5;
  static constexpr int most_nodes = 7;

  /// Keeps a reference to the mesh, whose coordinates must stay as they are.
  explicit Differences(const Mesh& mesh) : mesh_(mesh) {}

  [[nodiscard]] Field field(const Column& column, Index node);

  struct Prediction {
    Uncertain value;
    bool interior = false;  ///< Whether it has neighbours on both sides.
  };

  /// What a node's neighbours along an axis say that it should hold.
  [[nodiscard]] Prediction predict(const Column& column, Index node, int axis);

 private:
  enum Purpose : int { derivative, prediction };

  struct Stencil {
    int count = 0;
    int offsets[most_nodes]{};        ///< From the node, nearest first.
    double weights[3][most_nodes]{};  ///< For all the nodes, for one fewer and for two fewer.
  };

  /// Null if too few usable nodes of one phase lie in a row.
  const Stencil* stencil(const Column& column, Index node, int axis, Purpose purpose);
  static Stencil make_stencil(const std::vector<double>& x, Index at, int below, int above, Purpose purpose);
  static Uncertain apply(const Stencil& stencil, const Uncertain* centre, Index stride, bool in_logarithms);

  const Mesh& mesh_;
  std::unordered_map<Index, Stencil> stencils_;
};

}  // namespace fenchel::auditing
