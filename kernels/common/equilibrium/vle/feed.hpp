#pragma once

#include <cstdint>
#include <cstring>

#include "fenchel/core/pair.hpp"
#include "fenchel/core/status.hpp"
#include "fenchel/layout/mixture_model.hpp"
#include "kernels/common/equilibrium/real.hpp"

/// What a feed keeps between the passes of its flash. docs/internals/vapour-flash.md describes the method.
namespace fenchel::vle {

/// One more than an answer may have, while a new phase drives another out.
inline constexpr int phase_slots = 5;

/// A mole fraction that is present is never less. Its square is still a normal number.
inline constexpr double least_fraction = 1e-120;

/// What a pass does to a feed.
enum class Task : std::uint8_t {
  equilibrate,  ///< Finds the equilibrium of the phases in hand.
  probe,        ///< Looks under one phase's tangent plane in the two likeliest places.
  search,       ///< Looks everywhere else.
  describe,     ///< Finds the bulk properties.
  done,
};

/// How equilibration ended.
enum class Outcome : std::uint8_t {
  settled,    ///< The phases are in equilibrium, at the level that `reached` names.
  shrunk,     ///< A phase's amount is zero.
  unsettled,  ///< The steps ran out.
  no_root,    ///< The phases that it was given do not exist.
};

/// Which of T and p move to meet the pair's inputs.
struct Freedom {
  bool T = false;
  bool p = false;

  [[nodiscard]] FENCHEL_INLINE int level() const { return static_cast<int>(T) + static_cast<int>(p); }
};

FENCHEL_INLINE Freedom freedom_of(Pair pair) {
  return {pair != Pair::p_T && pair != Pair::rho_T, pair == Pair::rho_T || pair == Pair::rho_e};
}

struct Interval {
  double low, high;
};

/// The root that a phase is on.
template <class Real>
struct Root {
  Real side;        ///< As in phase_model.hpp.
  Real rho;         ///< In mol/m³, before the volume shift; or 0 if it is not known.
  Real pseudo_rho;  ///< The pseudo-critical density of its composition; or 0.
  Real pseudo_T;
};

/// The record of one feed, which its arrays follow in memory.
struct Feed {
  Index index;
  int n;
  int present;  ///< The components that the feed holds.
  int count;    ///< Its phases. The slot after the last receives a phase that a search finds.
  Task task;
  Outcome outcome;
  Status status;
  Freedom free;       ///< What equilibration may move,
  Freedom reached;    ///< and what it still could when it ended, which is less if it met the edge of its box.
  bool meets_inputs;  ///< Whether it does so already, as it may on that edge.
  bool substitute;    ///< Whether to begin with successive substitution.
  bool warm;          ///< Whether it began from the phases of an earlier answer.
  int restarts;       ///< The fresh starts that have been tried at this T and p.
  int attempts;       ///< The rounds since the last stable split.
  int warmings;       ///< The temperatures that the search for one has given up as too cold.
  int passes;
  int iterations;
  int effort;  ///< The steps of its last pass.

  double T, p;
  double thermal;  ///< The h, s or e that is asked for, per mole and before the volume shift.
  double volume;   ///< Likewise v.
  double mass;     ///< kg/mol
  double shift;    ///< m³/mol

  double cold_T;  ///< Below this, a component's liquid may have no root. It is 0 if every liquid has one.

  double T_miss, p_miss;          ///< Positive if the inputs ask for a higher T, or p.
  Interval T_box, p_box;          ///< Where equilibration may go.
  Interval T_bracket, p_bracket;  ///< Where the answer is known to lie: at the given p or rho, and at this T.
  double barrier;
  double margin;
  double h, s, stiffness;  ///< h/(R T), s/R and -(R T/p²) dp/dv at constant s, before the volume shift.

  double amount[phase_slots + 1];
  Root<double> root[phase_slots + 1];

  [[nodiscard]] FENCHEL_INLINE double* z() { return reinterpret_cast<double*>(this + 1); }
  [[nodiscard]] FENCHEL_INLINE double* plane() { return z() + n; }
  [[nodiscard]] FENCHEL_INLINE double* x(int phase) { return z() + (2 + phase) * n; }

  /// Over R T, for phases in equilibrium.
  [[nodiscard]] FENCHEL_INLINE double gibbs() {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += z()[i] * plane()[i];
    return sum;
  }

  /// The doubles that a record takes with its arrays.
  FENCHEL_HD static int size(int n) { return static_cast<int>(sizeof(Feed) / sizeof(double)) + (3 + phase_slots) * n; }

  /// Feeds that share a pass wait in one queue.
  static constexpr int queue_count = static_cast<int>(Task::done) * phase_slots;
  [[nodiscard]] FENCHEL_INLINE int queue() const { return static_cast<int>(task) * phase_slots + count - 1; }
};

template <class Real>
inline constexpr int width = sizeof(Real) / sizeof(std::uint64_t);  ///< Its lanes, which have 64 bits each.

template <class Real>
FENCHEL_INLINE double lane_of(const Real& real, int lane) {
  double value;
  std::memcpy(&value, reinterpret_cast<const char*>(&real) + lane * sizeof value, sizeof value);
  return value;
}

template <class Real>
FENCHEL_INLINE void set_lane(Real& real, int lane, double value) {
  std::memcpy(reinterpret_cast<char*>(&real) + lane * sizeof value, &value, sizeof value);
}

FENCHEL_INLINE double lane_of(double real, int /*lane*/) { return real; }
FENCHEL_INLINE void set_lane(double& real, int /*lane*/, double value) { real = value; }

/// The feeds of one queue that fill the lanes of a Real. Spare lanes repeat the last.
template <class Real>
struct Group {
  Feed* feeds[width<Real>];
  int size;

  [[nodiscard]] FENCHEL_INLINE int count() const { return feeds[0]->count; }

  /// field(feed) in each lane.
  [[nodiscard]] FENCHEL_INLINE Real load(const auto& field) const {
    Real real = 0.0;
    FENCHEL_UNROLL
    for (int lane = 0; lane < width<Real>; ++lane) set_lane(real, lane, field(*feeds[lane]));
    return real;
  }
  [[nodiscard]] FENCHEL_INLINE Real load(double Feed::* field) const {
    return load([&](Feed& feed) { return feed.*field; });
  }
  [[nodiscard]] FENCHEL_INLINE MaskOf<Real> load_mask(const auto& flag) const {
    return load([&](Feed& feed) { return flag(feed) ? 1.0 : 0.0; }) > 0.0;
  }

  /// The n doubles from row(feed) on.
  FENCHEL_INLINE void load(const auto& row, int n, Array<Real> to) const {
    for (int i = 0; i < n; ++i) to[i] = load([&](Feed& feed) { return row(feed)[i]; });
  }

  [[nodiscard]] FENCHEL_INLINE Root<Real> load_root(int phase) const {
    return {load([&](Feed& feed) { return feed.root[phase].side; }),
            load([&](Feed& feed) { return feed.root[phase].rho; }),
            load([&](Feed& feed) { return feed.root[phase].pseudo_rho; }), 0.0};
  }

  /// Calls write(feed, lane) for each feed.
  FENCHEL_INLINE void store(const auto& write) const {
    for (int lane = 0; lane < width<Real> && lane < size; ++lane) write(*feeds[lane], lane);
  }
};

template <class Real>
FENCHEL_INLINE void store_row(Array<Real> from, int lane, int n, double* to) {
  for (int i = 0; i < n; ++i) to[i] = lane_of(from[i], lane);
}

template <class Real>
FENCHEL_INLINE Root<double> lane_of(const Root<Real>& root, int lane) {
  return {lane_of(root.side, lane), lane_of(root.rho, lane), lane_of(root.pseudo_rho, lane),
          lane_of(root.pseudo_T, lane)};
}

template <class Real>
FENCHEL_INLINE Root<Real> select(const MaskOf<Real>& mask, const Root<Real>& yes, const Root<Real>& no) {
  return {select(mask, yes.side, no.side), select(mask, yes.rho, no.rho), select(mask, yes.pseudo_rho, no.pseudo_rho),
          select(mask, yes.pseudo_T, no.pseudo_T)};
}

/// 1 where the mask holds, and else 0.
template <class Real>
FENCHEL_INLINE Real indicator(const MaskOf<Real>& mask) {
  return select(mask, Real(1.0), Real(0.0));
}

}  // namespace fenchel::vle
