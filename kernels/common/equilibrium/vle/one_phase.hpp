#pragma once

#include "kernels/common/equilibrium/vle/goal.hpp"

namespace fenchel::vle {

/// Takes a step of Newton's method on T and p for one phase. Its enthalpy is nearly linear in T and its density in p,
/// be it a gas or a liquid.
template <class Real>
FENCHEL_INLINE void step_one_phase(const MaskOf<Real>& moving, const Response<Real>& own, const Miss<Real>& miss,
                                   const Real& damping, Goal<Real>& goal) {
  constexpr double most_cooling = 0.3, most_heating = 1;  // Relative.
  constexpr double most_expansion = 0.9, most_compression = 100;
  const Real for_p = select(goal.free_p, miss.p * own.Z / (own.Z - miss.p), Real(0.0));
  const Real for_T = select(goal.free_T, select(goal.free_p, miss.T + miss.p - for_p, miss.T), Real(0.0));
  const Real Tp = select(goal.free_T && goal.free_p, own.Tp, Real(0.0));
  const Real heat_capacity = select(goal.free_T, larger(own.TT - Tp * Tp / own.pp, 1.0), Real(1.0));
  const Real dT = smaller(larger(damping * (for_T - Tp * for_p / own.pp) / heat_capacity, -most_cooling), most_heating);
  const Real dp = smaller(larger((damping * for_p - Tp * dT) / own.pp, -most_expansion), most_compression);
  goal.move(moving, goal.T * (1.0 + dT), goal.p * (1.0 + dp));
}

/// The pass that equilibrates a feed of one phase: it finds the root, and the T and p that meet the inputs. It follows
/// a branch into its metastable part, where the search then finds what is missing.
template <class Model, class Real>
FENCHEL_INLINE void equilibrate_one_phase(const MixtureModel& mixture, Pair pair, const Group<Real>& group,
                                          Array<Real> work) {
  using Mask = MaskOf<Real>;
  constexpr int most_steps = 25;
  const int n = mixture.components;
  Surface<Model, Real> surface(mixture, work);
  const Array<Real> z = work.take(n), ln_phi = work.take(n), ln_z = work.take(n), plane = work.take(n);
  group.load([](Feed& feed) { return feed.z(); }, n, z);
  for (int i = 0; i < n; ++i) ln_z[i] = log(larger(z[i], least_fraction));
  const Real mixing = dot(n, z, ln_z);

  Goal<Real> goal(pair, group);
  Root<Real> root = group.load_root(0);
  Miss<Real> miss{0.0, 0.0, infinity, 0.0};
  Real jumps = 0.0, damping = 1.0, steps = 0.0;
  Mask moving = goal.T > 0.0;
  for (int step = 0; any(moving); ++step) {
    surface.move_to(goal.T, goal.p);
    const Root<Real> found = surface.find_root(z, root);
    const Real G =
        mixing + surface.ln_phi(found.rho, goal.is_open() ? Derivatives::thermal : Derivatives::potentials, ln_phi);
    for (int i = 0; i < n; ++i) plane[i] = select(moving, ln_z[i] + ln_phi[i], step > 0 ? plane[i] : ln_z[i]);
    jumps = jumps + indicator<Real>(found.side * root.side < 0.0 && goal.T < found.pseudo_T);
    root = select(moving, found, root);
    if (!goal.is_open()) break;

    Response<Real> own = surface.response();
    const Miss<Real> now = goal.miss(mixture, z, G, own);
    const Mask unfinished = moving && !has_converged(now.error, miss.error);
    // Near a critical point, full steps can swing about the answer for ever.
    const Mask swings = select(goal.free_p, now.p * miss.p, now.T * miss.T) < 0.0 && now.error > 0.5 * miss.error;
    damping = select(swings, 0.5 * damping, smaller(2.0 * damping, 1.0));
    miss = select(moving, now, miss);
    // Steps that jump from branch to branch and back are after a state between the two.
    goal.hold(unfinished && (jumps > 1.5 || Real(step) > most_steps || !(now.error < infinity)));
    moving = unfinished && goal.is_free();
    step_one_phase(moving, own, now, damping, goal);
    steps = steps + indicator<Real>(moving);
  }

  group.store([&](Feed& feed, int lane) FENCHEL_INLINE_LAMBDA {
    goal.store(feed, lane, miss);
    store_row(plane, lane, n, feed.plane());
    store_row(z, lane, n, feed.x(0));
    feed.amount[0] = 1;
    feed.root[0] = lane_of(root, lane);
    feed.outcome = feed.root[0].rho > 0 ? Outcome::settled : Outcome::no_root;
    feed.effort = static_cast<int>(lane_of(steps, lane));
    feed.iterations += feed.effort;
  });
}

}  // namespace fenchel::vle
