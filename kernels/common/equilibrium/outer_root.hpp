#pragma once

#include "kernels/common/equilibrium/real.hpp"

/// The density at a pressure, on an isotherm that may have loops of no physical meaning between its two outer branches.
///
/// In reduced terms the isotherm is P(delta) = delta Z. A walk starts at vacuum or in the dense liquid, and takes
/// Halley's steps towards the pressure. It trusts a point only if the isotherm rises all the way to it from the last
/// point that it trusts, its anchor. It gives up once the anchor's tangent meets the pressure only beyond a point where
/// the isotherm falls, since a branch bends away from its tangents as it nears its spinodal.
namespace fenchel::vle {

/// alpha, and P with its first two derivatives in delta.
template <class Real>
struct IsothermPoint {
  Real alpha, P, slope, bend;
};

template <class Real>
class OuterRoot {
 public:
  using Mask = MaskOf<Real>;

  /// The farthest that a walk from vacuum may start.
  static constexpr double longest_stride = 0.5;

  Real delta;                 ///< Where the walk wants the isotherm next.
  Real root = not_a_number;   ///< NaN if the branch has none.
  Real gibbs = not_a_number;  ///< At the root, over RT, less what both branches share.

  /// A `dense` walk starts beyond every inner loop. `monotone` says that the isotherm is known to have no loop.
  FENCHEL_INLINE OuterRoot(const Real& P, const Real& start, const Mask& dense, const Mask& monotone,
                           const Mask& wanted)
      : delta(select(wanted, start, Real(1.0))),
        P_(P),
        miss_(-P),
        anchored_(!dense),
        monotone_(monotone),
        flattens_(!dense),
        walled_(dense && !dense),
        walking_(wanted) {}

  [[nodiscard]] FENCHEL_INLINE bool walks() const { return steps_ < most_steps && any(walking_); }

  FENCHEL_INLINE void step(const IsothermPoint<Real>& at) {
    const Real miss = at.P - P_;
    const Mask rises = at.slope > 0.0;
    const Mask trusted = rises && (monotone_ || !anchored_ || joins_anchor(miss, at));
    const Real newton = -miss / at.slope;
    const Real halley = newton / smaller(larger(1.0 + 0.5 * newton * at.bend / at.slope, 0.5), 2.0);
    record(miss, at, trusted);
    const Real gap = fabs(far_ - anchor_);

    // Halley's error is about the cube of the step, over the square of the slope where that is small.
    const Mask settled = newton * newton < 1e-11 * delta * delta * smaller(at.slope, 1.0);
    const Mask pinched = !walled_ && gap < 1e-14 * delta;
    const Mask found = walking_ && trusted && (settled || pinched);
    if (any(found)) {
      const Real last = select(settled, halley, Real(0.0));
      root = select(found, delta + last, root);
      gibbs = select(found, at.alpha + log(delta) + (P_ + 0.5 * miss * last / delta) / delta, gibbs);
    }
    const Mask lost = (walled_ && gap * slope_ <= fabs(miss_) && (flattens_ || gap < 1e-3 * delta)) ||
                      (!anchored_ && Real(steps_) > 0.0 && delta - shortest_stride < least_dense_start);
    walking_ = walking_ && !found && !lost;
    delta = select(walking_, next_point(halley, at.slope, trusted), delta);
    ++steps_;
  }

 private:
  static constexpr int most_steps = 100;

  /// Near a critical point, where the slope is small, loops are narrow too.
  static constexpr double shortest_stride = 0.06;

  /// Some cold isotherms fall again beyond the liquid. If the start is no use, the liquid is looked for between these.
  static constexpr double densest_start = 3.8, least_dense_start = 3;

  /// Whether the cubic through the anchor and this point is close enough to a parabola to be monotone, and has about
  /// the isotherm's own curvature here. A point on an inner loop would meet both only by a double coincidence.
  [[nodiscard]] FENCHEL_INLINE Mask joins_anchor(const Real& miss, const IsothermPoint<Real>& at) const {
    const Real run = delta - anchor_;
    const Real secant = (miss - miss_) / run;
    const Real least = smaller(at.slope, slope_);
    const Real sag = 0.5 * (slope_ + at.slope) - secant;
    const Real surprise = at.bend * run - (at.slope - slope_ + 6.0 * sag);
    return fabs(run) < 1e-3 * delta || (fabs(sag) < 0.5 * least && fabs(surprise) < 2.0 * least);
  }

  /// A trusted point short of the root is the new anchor. One beyond it, or one where the isotherm falls, is `far_`.
  FENCHEL_INLINE void record(const Real& miss, const IsothermPoint<Real>& at, const Mask& trusted) {
    const Mask advances = trusted && (!anchored_ || (miss > 0.0 && miss_ > 0.0) || (miss < 0.0 && miss_ < 0.0));
    const Mask passes = trusted && !advances;
    const Mask falls = anchored_ && !(at.slope > 0.0);
    anchor_ = select(advances, delta, anchor_);
    miss_ = select(advances, miss, miss_);
    slope_ = select(advances, at.slope, slope_);
    flattens_ = (advances && at.bend * miss > 0.0) || (!advances && flattens_);
    far_ = select(advances && !anchored_ && miss > 0.0, Real(0.0), select(passes || falls, delta, far_));
    walled_ = falls || (walled_ && !passes);
    anchored_ = anchored_ || advances;
  }

  [[nodiscard]] FENCHEL_INLINE Real next_point(const Real& halley, const Real& slope, const Mask& trusted) const {
    const Real stride = select(monotone_, Real(1.0), smaller(shortest_stride + 0.6 * slope, Real(longest_stride)));
    const Real ahead = delta + smaller(larger(halley, -stride), stride);
    const Mask inside = ahead > smaller(anchor_, far_) && ahead < larger(anchor_, far_);
    const Real onward = select(inside, ahead, 0.5 * (anchor_ + far_));
    const Real restart = steps_ == 0 ? Real(densest_start) : delta - shortest_stride;
    return select(trusted, onward, select(anchored_, 0.5 * (anchor_ + delta), restart));
  }

  Real P_;
  Real anchor_ = 0.0, miss_, slope_ = 1.0;  ///< Vacuum, unless the walk is dense.
  Real far_ = infinity;                     ///< The root lies between the anchor and this, if anywhere.
  Mask anchored_, monotone_;
  Mask flattens_;  ///< Whether the slope falls from the anchor on towards the root.
  Mask walled_;    ///< Whether the isotherm falls at `far_`.
  Mask walking_;
  int steps_ = 0;
};

}  // namespace fenchel::vle
