#pragma once

#include "kernels/common/tie_steps.hpp"

/// The steps of mixtures and of changes of variable.
namespace fenchel::legendre {

/// How a state is shared out among phases. At each point, each phase has two numbers: its *weight* in the lever rule,
/// and its *amount*, which is its part of the first coordinate. The arrays of a phase follow each other.
struct Shares {
  double* values = nullptr;
  Index points = 0;
  int phases = 0;

  [[nodiscard]] FENCHEL_HD double* array(int number) const { return values + number * points; }
  [[nodiscard]] FENCHEL_HD double* weights(int phase) const { return array(2 * phase); }
  [[nodiscard]] FENCHEL_HD double* amounts(int phase) const { return array(2 * phase + 1); }
};

struct SharePure {
  Frame frame;
  Shares shares;

  FENCHEL_HD void operator()(Index i) const {
    shares.weights(0)[i] = 1;
    shares.amounts(0)[i] = frame.coordinate(i, 0);
  }
};

/// Takes one more part into the least energy, and notes which part has it: the first of equals.
struct KeepLeast {
  const double* energy;
  int part;
  double* least;
  int* winner;

  FENCHEL_HD void operator()(Index i) const {
    if (part > 0 && !(energy[i] < least[i])) return;
    least[i] = energy[i];
    winner[i] = part;
  }
};

/// The shares of one part's phases in an immiscible mixture, by the lever rule.
struct ShareByLever {
  BoundedSlice bounded;
  int corner_count;
  const int* winner;
  int part;
  Shares from;
  Shares to;

  FENCHEL_HD void operator()(Index i) const {
    const Corner itself{i, 1};
    const bool in_dome = bounded.in_dome(i);
    const Corner* corners = in_dome ? bounded.bounds.corners + i * corner_count : &itself;
    for (int number = 0; number < 2 * from.phases; ++number) {
      double sum = 0;
      for (int k = 0; k < (in_dome ? corner_count : 1); ++k) {
        if (winner[corners[k].item] == part) sum += corners[k].weight * from.array(number)[corners[k].item];
      }
      to.array(number)[i] = sum;
    }
  }
};

/// The slopes of a grid's hulls along one axis, at points that are `step` apart, cyclically. NaN where there is none.
struct SampleSlopes {
  Rows rows;
  const double* f;
  const Edge* edges;
  Index step;
  double* slopes;

  FENCHEL_HD void operator()(Index sample) const {
    const Index i = sample * step % rows.size();
    const auto [row, position] = rows.place(i);
    slopes[sample] = not_a_number;
    if (position + 1 == rows.length || edges[i].left == nowhere || edges[i + rows.inner].right == nowhere) return;
    const Index left = edges[i].left;
    const Index right = edges[i + rows.inner].right;
    slopes[sample] = (f[rows.item({row, right})] - f[rows.item({row, left})]) / (rows.x[right] - rows.x[left]);
  }
};

/// 0 in the domain, and +inf outside.
struct Indicate {
  const double* f;
  double* indicator;

  FENCHEL_HD void operator()(Index i) const { indicator[i] = f[i] < infinity ? 0 : infinity; }
};

/// Puts the points that are some way from the domain outside it.
struct Confine {
  const double* distance;
  double slack;
  double* f;

  FENCHEL_HD void operator()(Index i) const {
    if (!(fabs(distance[i]) <= slack)) f[i] = infinity;
  }
};

/// One of the two parts of a miscible mixture.
struct MiscibleShare {
  const double* energy;
  const Index* state;  ///< For each point of the dual grid, the item at which the part has those slopes.
  Shares from;
  Shares to;
};

/// The shares in a miscible mixture. The states of the two parts at the mixture's slopes are grid points, and do not
/// quite add up to the mixture's. The softer part takes more of the rest: all of it, if it is inside a dome.
struct ShareByStiffness {
  Frame frame;
  Frame dual;
  const Index* slopes;  ///< For each point, the item of the dual grid that holds its slopes.
  MiscibleShare parts[2];

  FENCHEL_HD void operator()(Index i) const {
    const Index at = slopes[i] == nowhere ? 0 : slopes[i];
    Index states[2];
    for (int part = 0; part < 2; ++part) states[part] = parts[part].state[at] == nowhere ? 0 : parts[part].state[at];
    double rest[most_grid_axes];
    for (int axis = 0; axis < frame.rank; ++axis) {
      rest[axis] = frame.coordinate(i, axis) - frame.coordinate(states[0], axis) - frame.coordinate(states[1], axis);
    }
    const double first = stiffness(parts[0], states[0], at, rest);
    const double second = stiffness(parts[1], states[1], at, rest);
    const double to_first = first == second ? 0.5 : 1 / (1 + first / second);
    store(i, parts[0], states[0], rest, to_first);
    store(i, parts[1], states[1], rest, 1 - to_first);
  }

 private:
  // How far the energy rises above its tangent plane, when the part takes half of the rest.
  FENCHEL_HD double stiffness(const MiscibleShare& part, Index state, Index at, const double* rest) const {
    double point[most_grid_axes];
    double plane = part.energy[state];
    for (int axis = 0; axis < frame.rank; ++axis) {
      point[axis] = frame.clamped(frame.coordinate(state, axis) + rest[axis] / 2, axis);
      plane += dual.coordinate(at, axis) * (point[axis] - frame.coordinate(state, axis));
      if (point[axis] == frame.coordinate(state, axis) && fabs(rest[axis]) > cell_width(state, axis)) return infinity;
    }
    return fmax(0.0, Cell(frame, point).interpolate(part.energy) - plane);
  }

  [[nodiscard]] FENCHEL_HD double cell_width(Index item, int axis) const {
    const Index position = frame.position(item, axis);
    const Index neighbour = position > 0 ? position - 1 : (frame.extent[axis] > 1 ? 1 : 0);
    return fabs(frame.x[axis][position] - frame.x[axis][neighbour]);
  }

  FENCHEL_HD void store(Index i, const MiscibleShare& part, Index state, const double* rest, double share) const {
    double point[most_grid_axes];
    for (int axis = 0; axis < frame.rank; ++axis) point[axis] = frame.coordinate(state, axis) + share * rest[axis];
    const Cell cell(frame, point);
    for (int number = 0; number < 2 * part.from.phases; ++number) {
      part.to.array(number)[i] = cell.interpolate(part.from.array(number));
    }
  }
};

/// The caller's arrays of fractions, with the phases along their last axis. Either may be null.
struct StoreFractions {
  const double* energy;
  Shares shares;
  double* by_weight;
  double* by_amount;

  FENCHEL_HD void operator()(Index i) const {
    const double inside = energy[i] < infinity ? 1 : not_a_number;
    double total = 0;
    for (int phase = 0; phase < shares.phases; ++phase) total += shares.amounts(phase)[i];
    for (int phase = 0; phase < shares.phases; ++phase) {
      if (by_weight) by_weight[i * shares.phases + phase] = inside * shares.weights(phase)[i];
      if (by_amount) by_amount[i * shares.phases + phase] = inside * shares.amounts(phase)[i] / total;
    }
  }
};

/// The derivative along rows: that of the parabola through three points, or of the line through two at the domain's
/// edge. It is +inf outside the domain, and at a point that is alone in it.
struct Differentiate {
  Rows rows;
  const double* f;
  Destination derivative;

  FENCHEL_HD void operator()(Index i) const {
    const Index k = rows.place(i).position;
    const auto inside = [&](Index step) { return fabs(f[i + step * rows.inner]) < infinity; };
    const auto run = [&](Index step) { return rows.x[k + step] - rows.x[k]; };
    const auto slope = [&](Index step) { return (f[i + step * rows.inner] - f[i]) / run(step); };
    const bool before = inside(0) && k > 0 && inside(-1);
    const bool after = inside(0) && k + 1 < rows.length && inside(1);
    if (before && after) return derivative.set(i, between(slope(1), slope(-1), run(1) / (run(1) - run(-1))));
    derivative.set(i, before || after ? slope(before ? -1 : 1) : infinity);
  }
};

/// From minus the free energy per mass, on rows along the volume, to that per volume on rows along the density.
struct ToDensity {
  Rows rows;
  const double* per_mass;
  double* per_volume;

  FENCHEL_HD void operator()(Index i) const {
    const auto [row, position] = rows.place(i);
    per_volume[rows.item({row, rows.length - 1 - position})] = -per_mass[i] / rows.x[position];
  }
};

}  // namespace fenchel::legendre
