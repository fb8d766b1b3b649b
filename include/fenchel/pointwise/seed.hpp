#pragma once

#include "fenchel/pointwise/fluid_view.hpp"

/// A seed for any pair of inputs, from a fluid's SeedGrid. It is the bracketed search in miniature, on stored states:
/// one input is *held*, and fixes a point on each isotherm; the other rises with T along the line through those points,
/// so bisection finds the two isotherms that it lies between. Nothing here decides an answer, only how soon it is
/// found.
namespace fenchel::detail {

FENCHEL_INLINE bool is_known(const Seed& seed) { return seed.T > 0 && seed.rho > 0; }

/// A state at which the held input has its value.
struct Waypoint {
  double rho, T;
  double other;  ///< The other input; -inf or +inf if the isotherm is too cold or too hot to reach the held one.
};

class SeedLine {
 public:
  /// `held` is rho, p or s, each of which is monotonic along an isotherm.
  FENCHEL_INLINE SeedLine(Quantity held, double value, Quantity other) : held_(held), other_(other), value_(value) {}

  /// Between two nodes, s is linear in ln(rho) and the rest in rho, as in a thin gas. A mixture takes the density of
  /// the nearer phase, since a seed is for one phase.
  [[nodiscard]] FENCHEL_OUTLINE Waypoint on(const SeedGrid::Isotherm& isotherm) const {
    constexpr double reach = 8;  // Past the densest node, in its spacings.
    const double* held = isotherm[held_];
    const double sign = held_ == Quantity::s ? -1 : 1;
    const int k = last_where(SeedGrid::nodes - 1, [&](int node) { return sign * held[node] <= sign * value_; });
    const double thin = isotherm[Quantity::rho][k];
    const double dense = isotherm[Quantity::rho][k + 1];
    double share = (value_ - held[k]) / (held[k + 1] - held[k]);
    double rho = thin + share * (dense - thin);
    const double T = isotherm[Quantity::T][k];
    if (share > 1 && isotherm.cut_short) return {dense, T, -infinity};
    if (share > reach) return {dense, T, held_ == Quantity::p ? -infinity : infinity};
    if (k == SeedGrid::vapour) {
      if (held_ == Quantity::rho) share *= dense / value_;  // The lever rule is in volumes.
      rho = share < 0.5 ? thin : dense;
    } else if (held_ == Quantity::s) {
      rho = between(thin, dense, share);
      share = (rho - thin) / (dense - thin);
    } else if (other_ == Quantity::s) {
      share = share_between(thin, dense, rho);
    }
    const double* other = isotherm[other_];
    return {rho, T, other[k] + share * (other[k + 1] - other[k])};
  }

  /// Where the line meets one phase's saturation curve, between an isotherm and the next. `other` is NaN if it does
  /// not.
  [[nodiscard]] FENCHEL_INLINE Waypoint saturated(const SeedGrid::Isotherm* cold, int node) const {
    const double from = cold[0][held_][node];
    const double to = cold[1][held_][node];
    if (!((value_ - from) * (value_ - to) < 0)) return {0, 0, not_a_number};
    const double share = held_ == Quantity::s ? (value_ - from) / (to - from) : share_between(from, to, value_);
    const auto at = [&](Quantity quantity) {
      const double low = cold[0][quantity][node];
      const double high = cold[1][quantity][node];
      const bool exponential = quantity == Quantity::rho || quantity == Quantity::p;
      return exponential ? between(low, high, share) : low + share * (high - low);
    };
    return {at(Quantity::rho), at(Quantity::T), at(other_)};
  }

  /// Interpolation in the logarithm, and its inverse.
  static FENCHEL_OUTLINE double between(double from, double to, double share) {
    return from * exp(share * log(to / from));
  }
  static FENCHEL_OUTLINE double share_between(double from, double to, double value) {
    return log(value / from) / log(to / from);
  }

 private:
  Quantity held_, other_;
  double value_;
};

/// The stretch of a line that holds the answer.
struct Stretch {
  Waypoint cold, warm;
  bool cold_saturated = false;
  bool warm_saturated = false;

  /// Cuts it at the kinks where the line meets the dome. An isobar meets both phases at one temperature, which the grid
  /// gives only roughly, so there `side` says which is wanted.
  FENCHEL_INLINE void cut_at_the_dome(const SeedLine& line, const SeedGrid::Isotherm* colder, double target,
                                      Phase side) {
    FENCHEL_KEEP_LOOP
    for (int node = SeedGrid::vapour; node <= SeedGrid::liquid; ++node) {
      const Waypoint kink = line.saturated(colder, node);
      if (std::isnan(kink.other) || side == (node == SeedGrid::liquid ? Phase::vapour : Phase::liquid)) continue;
      if (side == Phase::stable ? kink.other <= target : side == Phase::vapour) {
        if (!cold_saturated || kink.other > cold.other) cold = kink;
        cold_saturated = true;
      } else {
        if (!warm_saturated || kink.other < warm.other) warm = kink;
        warm_saturated = true;
      }
    }
  }

  /// From 0 at the cold end to 1 at the warm one. Between two kinks lies the dome, and the nearer phase is taken.
  [[nodiscard]] FENCHEL_INLINE double share_at(double target) const {
    const double share = (target - cold.other) / (warm.other - cold.other);
    if (cold_saturated && warm_saturated) return share < 0.5 ? 0 : 1;
    return cold_saturated || warm_saturated ? Interval{0, 1}.nearest(share) : share;
  }
};

/// Near the single phase at x and y. `stable_side` is what the saturation curves have said of the equilibrium. NaN if
/// the fluid has no grid, or the grid has no such state.
FENCHEL_OUTLINE Seed seed_from_grid(const FluidView& fluid, Pair pair, double x, double y, Phase phase,
                                    Phase stable_side) {
  if (pair == Pair::rho_T) return {x, y};
  if (fluid.seeds == nullptr) return {};
  const Phase side = phase == Phase::stable ? stable_side : phase;
  const bool holds_second = first_of(pair) == Quantity::T;
  const Quantity other = holds_second ? Quantity::T : second_of(pair);
  const double target = holds_second ? x : y;
  const SeedLine line(holds_second ? second_of(pair) : first_of(pair), holds_second ? y : x, other);

  const SeedGrid::Isotherm* colder = fluid.seeds->isotherms;
  colder += last_where(SeedGrid::isotherm_count - 1, [&](int i) {
    return (other == Quantity::T ? colder[i][Quantity::T][0] : line.on(colder[i]).other) <= target;
  });
  Stretch stretch{line.on(colder[0]), line.on(colder[1])};
  const bool subcritical = fluid.saturation.subcritical(stretch.cold.T);
  if (subcritical) stretch.cut_at_the_dome(line, colder, target, first_of(pair) == Quantity::p ? side : Phase::stable);
  double share = stretch.share_at(target);
  constexpr Interval reach{-0.25, 1.25};  // Past the coldest and the hottest isotherm.
  if (!reach.contains(share)) return {};

  // ln(rho) and s are linear in ln(T), and the rest in T.
  const Waypoint& cold = stretch.cold;
  const Waypoint& warm = stretch.warm;
  const double T = other == Quantity::s ? SeedLine::between(cold.T, warm.T, share) : cold.T + share * (warm.T - cold.T);
  if (other != Quantity::s && warm.T > 1.01 * cold.T) share = SeedLine::share_between(cold.T, warm.T, T);
  const double rho = first_of(pair) == Quantity::rho ? x : SeedLine::between(cold.rho, warm.rho, share);
  const bool far_side = side == (rho > fluid.rho_scale ? Phase::vapour : Phase::liquid);
  return far_side && fluid.saturation.subcritical(colder[1][Quantity::T][0]) ? Seed{} : Seed{rho, T};
}

}  // namespace fenchel::detail
