#pragma once

#include "kernels/common/equilibrium/vle/starts.hpp"

namespace fenchel::vle {

/// A composition this far under the plane, in R T, is a new phase.
inline constexpr double instability = -1e-10;

/// The passes that look under the tangent plane. They minimise the distance
///
///     D(x) = x . (ln(x) + ln(phi(x)) - lambda)
///
/// from each start in turn, until one ends far enough below the plane. A lane whose descent ends takes its next start
/// at once, so the lanes wait for each other only at the very end.
///
/// A descent takes steps of successive substitution, ln(x) = lambda - ln(phi), with Anderson's acceleration over the
/// last two. One that is slow, or has gone uphill, goes on by Newton's method.
template <class Model, class Real>
class StabilityTest {
 public:
  using Mask = MaskOf<Real>;

  FENCHEL_HD static int memory(int n) {
    return Tangent<Real>::memory(n) + Starts<Real>::memory(n) + 10 * n + 2 * triangle(n);
  }

  FENCHEL_INLINE StabilityTest(const MixtureModel& mixture, const Group<Real>& group, Array<Real> work)
      : n_(mixture.components),
        surface_(mixture, work),
        tangent_(group, n_, work),
        starts_(mixture, tangent_, group.load(&Feed::T), work),
        memory_(work) {
    surface_.move_to(group.load(&Feed::T), group.load(&Feed::p));
    for (int i = 0; i < 10 * n_; ++i) memory_[i] = 0.0;
  }

  FENCHEL_INLINE void run(const Group<Real>& group) {
    // A phase deep inside its spinodal can have a shallow minimum close by, which would be a poor start for the split.
    constexpr double deep = -0.03;
    const double enough = group.feeds[0]->task == Task::probe ? deep : instability;
    list_starts(group);
    Mask moving = begin(next_start_ < 1.0);
    Real effort = 0.0;
    while (any(moving)) {
      take_step();
      effort = effort + indicator<Real>(moving);
      const Mask ended = moving && descend(moving);
      if (!any(ended)) continue;
      keep(ended && old_D_ < margin_);
      moving = (moving && !ended) || begin(ended && !(margin_ < enough));
    }
    group.store([&](Feed& feed, int lane) FENCHEL_INLINE_LAMBDA {
      feed.effort = static_cast<int>(lane_of(effort, lane));
      feed.margin = smaller(feed.margin, lane_of(margin_, lane));
      if (!(feed.margin < instability)) return;
      store_row(lowest_ln_x(), lane, n_, feed.x(feed.count));
      feed.root[feed.count] = lane_of(lowest_root_, lane);
    });
  }

 private:
  [[nodiscard]] FENCHEL_INLINE Array<Real> x() const { return memory_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> ln_x() const { return memory_ + n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> gradient() const { return memory_ + 2 * n_; }  ///< mu - lambda - D
  [[nodiscard]] FENCHEL_INLINE Array<Real> old_ln_x() const { return memory_ + 3 * n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> old_gradient() const { return memory_ + 4 * n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> step() const { return memory_ + 5 * n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> spare(int which) const { return memory_ + (7 + which) * n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> lowest_ln_x() const { return memory_ + 6 * n_; }
  [[nodiscard]] FENCHEL_INLINE Array<Real> hessian() const { return memory_ + 10 * n_; }

  FENCHEL_INLINE void list_starts(const Group<Real>& group) {
    const Task task = group.feeds[0]->task;
    if (task == Task::probe || tangent_.count > 1) {
      starts_.add_ideal_gas();
      starts_.add_wilson(-1, liquid_side);
    }
    if (task == Task::probe) {
      starts_.swap_first_two(group.load_mask([](Feed& feed) { return feed.root[0].side < 0; }));
      return;
    }
    starts_.add_tie_lines();
    starts_.add_pure(surface_, gradient());
    starts_.add_wilson(1.0 / 3, either_side);
    starts_.add_wilson(-1.0 / 3, either_side);
    if (starts_.is_careful()) starts_.add_soft_modes(surface_, spare(1));
  }

  FENCHEL_INLINE void keep(const Mask& lowest) {
    margin_ = select(lowest, old_D_, margin_);
    if (!any(lowest)) return;
    lowest_root_ = select(lowest, root_, lowest_root_);
    for (int i = 0; i < n_; ++i) lowest_ln_x()[i] = select(lowest, old_ln_x()[i], lowest_ln_x()[i]);
  }

  /// Gives each of these lanes its next start, and returns those that had one left.
  FENCHEL_INLINE Mask begin(const Mask& lanes) {
    constexpr double most_substitutions = 14;  // Few descents take more, so Newton's step seldom holds up the lanes.
    Real side = not_a_number;
    for (int lane = 0; lane < width<Real>; ++lane) {
      if (lane_of(indicator<Real>(lanes), lane) == 0) continue;
      int next = static_cast<int>(lane_of(next_start_, lane));
      while (next < starts_.count() && !(lane_of(starts_[next][n_], lane) < infinity)) ++next;
      if (next == starts_.count()) continue;
      for (int i = 0; i < n_; ++i) set_lane(old_ln_x()[i], lane, lane_of(starts_[next][i], lane));
      set_lane(side, lane, lane_of(starts_[next][n_], lane));
      set_lane(next_start_, lane, next + 1);
    }
    const Mask fresh = side < infinity;
    root_ = select(fresh, Root<Real>{side, 0.0, 0.0, 0.0}, root_);
    old_D_ = select(fresh, Real(infinity), old_D_);
    length_ = select(fresh, Real(0.0), length_);
    steps_ = select(fresh, Real(0.0), steps_);
    const Real liquids_patience = starts_.is_careful() ? 0.0 : most_substitutions;
    patience_ = select(fresh, select(side > 0.0, liquids_patience, Real(most_substitutions)), patience_);
    return fresh;
  }

  FENCHEL_INLINE void take_step() {
    constexpr double least_ln = -270;  // Just above least_fraction.
    Real top = -infinity;
    for (int i = 0; i < n_; ++i) {
      ln_x()[i] = select(length_ > 0.0, old_ln_x()[i] + length_ * step()[i], old_ln_x()[i]);
      top = select(tangent_.present[i] > 0.0, larger(top, ln_x()[i]), top);
    }
    Real total = 0.0;
    for (int i = 0; i < n_; ++i) {
      x()[i] = tangent_.present[i] * exp(smaller(larger(ln_x()[i] - top, least_ln), 0.0));
      total = total + x()[i];
    }
    const Real scale = 1.0 / total, ln_total = top + log(total);
    for (int i = 0; i < n_; ++i) {
      x()[i] = x()[i] * scale;
      ln_x()[i] = ln_x()[i] - ln_total;
    }
  }

  /// Evaluates x, and prepares the next step. Returns the lanes whose descent has ended, at old_D_.
  FENCHEL_INLINE Mask descend(const Mask& moving) {
    constexpr double rounding = 1e-13;
    constexpr double most_steps = 60;
    constexpr double flatness = 1e-3;    // Of the slope over D², so that a shallow valley is followed to its end.
    constexpr double second_chance = 3;  // The steps of substitution that are left after one has gone uphill.
    const Mask by_newton = moving && patience_ <= steps_;
    const Root<Real> root = surface_.find_root(x(), root_);
    surface_.ln_phi(root.rho, any(by_newton) ? Derivatives::curvature : Derivatives::potentials, gradient());
    Real D = 0.0;
    for (int i = 0; i < n_; ++i) {
      gradient()[i] = gradient()[i] + ln_x()[i] - tangent_.plane[i];
      D = D + x()[i] * gradient()[i];
    }
    Real slope = 0.0, steepest = 0.0;
    for (int i = 0; i < n_; ++i) {
      gradient()[i] = select(tangent_.present[i] > 0.0, gradient()[i] - D, Real(0.0));
      slope = slope + x()[i] * gradient()[i] * gradient()[i];
      steepest = larger(steepest, -gradient()[i]);
    }
    const Mask accepted = moving && D < old_D_ + rounding;
    // A trace hides its gradient from the slope, however far it is about to grow.
    const Mask flat = steepest < 1.0 && slope < select(D < instability, Real(1.0), Real(flatness)) * D * D + 1e-20;
    const Mask known = accepted && steepest < 1.0 && leads_to_a_phase(D, root.rho);
    const Mask ended = known || (accepted && flat) || steps_ > most_steps || (!accepted && length_ < 1e-4);

    accelerate(accepted, slope);
    if (any(by_newton && accepted && !ended)) find_newton_step(by_newton && accepted);
    old_D_ = select(known, Real(0.0), select(accepted, D, old_D_));
    root_ = select(accepted, root, root_);
    length_ = select(accepted, Real(1.0), 0.3 * length_);
    patience_ = select(accepted, patience_, smaller(patience_, steps_ + second_chance));
    steps_ = steps_ + 1.0;
    return ended;
  }

  /// Whether x lies in the bowl around one of the phases: near it, where D is close to a quadratic (Michelsen's test).
  [[nodiscard]] FENCHEL_INLINE Mask leads_to_a_phase(const Real& D, const Real& rho) const {
    constexpr double same_phase = 1e-8;  // Squared distances, in which an ideal mixture's D is half the distance.
    constexpr double near_phase = 0.05;  // At 0.3, a liquid rich in CO2 can be taken for its vapour.
    constexpr double bowl = 0.2;         // Michelsen's bound on the departure from a quadratic.
    Mask leads = D < -infinity;
    for (int a = 0; a < tangent_.count; ++a) {
      const Real gap = rho / tangent_.rho(a) - 1.0;
      Real distance = gap * gap, rise = 0.0;
      if (!any(distance < near_phase)) continue;
      for (int i = 0; i < n_; ++i) {
        const Real dx = x()[i] - tangent_.x(a)[i];
        distance = distance + dx * (ln_x()[i] - tangent_.ln_x(a)[i]);
        rise = rise + dx * gradient()[i];
      }
      leads = leads || distance < same_phase ||
              (distance < near_phase && steps_ > 0.0 && fabs(2.0 * D - rise) < bowl * rise);
    }
    return leads;
  }

  /// Takes x as the new iterate, and writes its step of substitution. That is -gradient, and it is extrapolated along
  /// the difference from the last one's target as far as the secant of the two gradients says.
  FENCHEL_INLINE void accelerate(const Mask& accepted, const Real& slope) {
    constexpr double most_ahead = 5, most_back = 0.6;  // As multiples of that difference.
    constexpr double most_distance = 0.1;              // Squared, so that no step leaps over a minimum.
    const Array<Real> drift = spare(0);
    Real along = 0.0, change = 0.0, spread = 0.0, climb = 0.0;
    for (int i = 0; i < n_; ++i) {
      const Real difference = gradient()[i] - old_gradient()[i];
      drift[i] = ln_x()[i] - old_ln_x()[i] - difference;
      along = along - x()[i] * difference * gradient()[i];
      change = change + x()[i] * difference * difference;
      spread = spread + x()[i] * drift[i] * drift[i];
      climb = climb + x()[i] * drift[i] * gradient()[i];
    }
    // Where the gradient grows, the secant points back at a saddle, and the way is onwards.
    Real ahead = select(along < -change, Real(most_ahead), larger(smaller(along / change, most_ahead), -most_back));
    ahead = smaller(ahead, sqrt(most_distance / spread));
    const Mask helps = steps_ > 1.5 && ahead * climb < 0.9 * slope;
    for (int i = 0; i < n_; ++i) {
      step()[i] = select(accepted, select(helps, ahead * drift[i], Real(0.0)) - gradient()[i], step()[i]);
      old_ln_x()[i] = select(accepted, ln_x()[i], old_ln_x()[i]);
      old_gradient()[i] = select(accepted, gradient()[i], old_gradient()[i]);
    }
  }

  FENCHEL_INLINE void find_newton_step(const Mask& wanted) {
    const Array<Real> r = spare(0), v = spare(1), pull = spare(2), inverse = hessian() + triangle(n_);
    surface_.curvature(r, hessian());
    invert_as_convex(n_, hessian(), inverse, v, wanted);
    for (int i = 0; i < n_; ++i) pull[i] = -r[i] * gradient()[i];
    multiply(n_, inverse, pull, v);
    for (int i = 0; i < n_; ++i) v[i] = v[i] / larger(r[i], least_fraction);
    const Real length = trusted_length(n_, x(), v);
    for (int i = 0; i < n_; ++i) step()[i] = select(wanted, length * v[i], step()[i]);
  }

  int n_;
  Surface<Model, Real> surface_;
  Tangent<Real> tangent_;
  Starts<Real> starts_;
  Array<Real> memory_;
  Root<Real> root_{0.0, 0.0, 0.0, 0.0}, lowest_root_{0.0, 0.0, 0.0, 0.0};
  Real next_start_ = 0.0, steps_ = 0.0, patience_ = 0.0;
  Real old_D_ = infinity, length_ = 0.0, margin_ = 0.0;
};

}  // namespace fenchel::vle
