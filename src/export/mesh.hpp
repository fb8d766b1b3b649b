#pragma once

#include <array>
#include <functional>

#include "src/export/axis.hpp"
#include "src/export/states.hpp"

/// The one way in which all formats get their resolution: measure what the solver would see, and move the nodes.
namespace fenchel::exports {

/// The error halfway between nodes is at least 3/4 of the largest in their triangle, if the curvature is constant.
inline constexpr double peak_over_midpoint = 4.0 / 3;

/// Refinement aims at this share of the tolerance, since errors change a little as the nodes move.
inline constexpr double aimed_share = 0.8;

using Axes = std::array<Axis, 2>;

/// What a format stores, and what its solver makes of that.
struct Scheme {
  Pair pair;  ///< The solver's inputs.
  std::vector<Output> judged;
  Phase phase = Phase::stable;

  /// The states at the nodes, the second axis running fastest. They have the inputs among their outputs.
  std::function<States(const Axes&)> nodes;

  /// A judged output, from `stored(output)`, which interpolates. If this is empty, each is stored itself.
  using Stored = std::function<double(const Output&)>;
  std::function<double(const Output&, const Stored& stored)> derive{};

  /// Whether each cell is two triangles, on the diagonal from its first node, and the mesh follows the saturation
  /// curve. Then only c jumps there.
  bool is_fitted = false;

  /// A region that the solver does not look up.
  Region unused_region = Region::none;

  /// A derivative in the first input, which the solver takes as the slope between two nodes. The nodes have it.
  std::optional<Output> slope{};
};

struct Mesh {
  Axes axes;
  States nodes;
  ExportReport report;
};

Mesh refine(const Task& task, const Scheme& scheme, Axes axes);

/// The two coordinates of every node.
std::array<Column, 2> grid_points(const Axes& axes);

/// The states on the grid of two inputs.
States states_on(const Task& task, Pair pair, const Axes& axes, std::vector<Output> outputs, Phase phase);

/// Throws InputError, naming the place, unless every node of a grid of p and T has a state.
void require_states(const States& nodes, const Axes& axes);

}  // namespace fenchel::exports
