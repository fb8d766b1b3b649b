#pragma once

#include "kernels/common/equilibrium/vle/goal.hpp"
#include "kernels/common/equilibrium/vle/newton_step.hpp"
#include "kernels/common/equilibrium/wilson.hpp"

namespace fenchel::vle {

/// The pass that finds an equilibrium's enthalpy, entropy and stiffness. The last is the dln(p) of a Newton step that
/// takes a unit of R T/p from the volume and keeps the entropy, so matter moves between the phases as it must.
template <class Model, class Real>
FENCHEL_INLINE void describe(const MixtureModel& mixture, const Group<Real>& group, Array<Real> work) {
  const int n = mixture.components;
  Surface<Model, Real> surface(mixture, work);
  const Split<Real> split(group, n, work);
  NewtonStep<Real> newton(split, true, work);
  const Real T = group.load(&Feed::T), p = group.load(&Feed::p);
  surface.move_to(T, p);

  Response<Real> whole{0.0, 0.0, 0.0, 0.0, 0.0};
  Real least_cv = infinity, supersaturated = 0.0;
  const bool is_cold = any(T < group.load(&Feed::cold_T));
  for (int a = 0; a < split.count; ++a) {
    const SplitPhase<Real> phase = split[a];
    surface.ln_phi(surface.find_root(phase.x(), phase.root()).rho, Derivatives::thermal, phase.r());
    for (int i = 0; i < n && is_cold && a == 0; ++i) {
      const Real ln_f = log(larger(phase.x()[i], least_fraction) * p) + phase.r()[i];
      const MaskOf<Real> beyond = phase.x()[i] > least_fraction && is_supersaturated(mixture, i, T, p, ln_f);
      supersaturated = select(beyond, Real(1.0), supersaturated);
    }
    split.add_response(a, surface, whole);
    if (split.count > 1) surface.curvature(phase.root_x(), phase.P());
    for (int i = 0; i < n; ++i) phase.r()[i] = 0.0;
    // Far below a triple point, a fitted equation can have a liquid whose heat capacity is negative.
    if (mixture.kind == MixtureKind::cubic) continue;
    const Response<Real> own = surface.response();
    least_cv = smaller(least_cv, ideal_gas(mixture, phase.x(), T).cp + own.TT - own.Tp * own.Tp / own.pp);
  }
  const IdealGas<Real> gas = ideal_gas(mixture, split.z, T);
  whole.TT = whole.TT + gas.cp;
  Real stiffness = 1.0 / (whole.pp - whole.Tp * whole.Tp / whole.TT);
  if (split.count > 1) {
    newton.solve({{T > 0.0, T > 0.0}, whole, {0.0, 1.0}}, {0.0, 0.0}, T > 0.0);
    stiffness = newton.d_theta(1);
  }
  const Real h = gas.h + whole.h;
  const Real s_plus_G = h - gas.g - log(p);
  group.store([&](Feed& feed, int lane) FENCHEL_INLINE_LAMBDA {
    feed.h = lane_of(h, lane);
    feed.s = lane_of(s_plus_G, lane) - feed.gibbs();
    // With two more phases than components, T and p cannot change.
    feed.stiffness = feed.count == feed.present + 2 ? 0 : lane_of(stiffness, lane);
    if (lane_of(least_cv, lane) <= 0 || lane_of(supersaturated, lane) > 0) feed.status = Status::out_of_range;
  });
}

}  // namespace fenchel::vle
