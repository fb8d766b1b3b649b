#pragma once

#include "kernels/common/equilibrium/vle/newton_step.hpp"

namespace fenchel::vle {

/// The root in (0, 1) of Rachford and Rice's sum z_i k_i/(1 + beta k_i), where k = K - 1, to about three digits; or
/// NaN. It is Newton's method on the sum times the distances to its two nearest poles, which is nearly linear.
template <class Real>
FENCHEL_INLINE Real rachford_rice(int n, Array<Real> z, Array<Real> K, const Real& guess, const MaskOf<Real>& wanted) {
  constexpr int most_steps = 20;
  Real at_zero = 0.0, at_one = 0.0, most = 0.0, least = 0.0;
  for (int i = 0; i < n; ++i) {
    at_zero = at_zero + z[i] * K[i];
    at_one = at_one + z[i] / K[i];
    most = larger(most, K[i] - 1.0);
    least = smaller(least, K[i] - 1.0);
  }
  const MaskOf<Real> exists = wanted && at_zero > 1.0 && at_one > 1.0;
  Real low = 0.0, high = 1.0, beta = select(guess > 0.0 && guess < 1.0, guess, Real(0.5));
  MaskOf<Real> moving = exists;
  Real miss = infinity;
  for (int step = 0; step < most_steps && any(moving); ++step) {
    Real sum = 0.0, slope = 0.0;
    for (int i = 0; i < n; ++i) {
      const Real term = (K[i] - 1.0) / (1.0 - beta + beta * K[i]);
      sum = sum + z[i] * term;
      slope = slope + z[i] * term * term;
    }
    low = select(sum > 0.0, beta, low);
    high = select(sum < 0.0, beta, high);
    const Real newton = beta + sum / (slope - sum * (most / (1.0 + beta * most) + least / (1.0 + beta * least)));
    const Real next =
        select(low <= newton && newton <= high && newton > 0.0 && newton < 1.0, newton, 0.5 * (low + high));
    const MaskOf<Real> far = fabs(next - beta) > 0.02 * next * (1.0 - next);
    beta = select(moving, next, beta);
    miss = select(moving, fabs(sum), miss);
    moving = moving && far;
  }
  // Beside a pole the steps are short too, and the second phase would then be far from adding up to 1.
  return select(miss < 0.5, beta, Real(not_a_number));
}

/// Writes a step of successive substitution into two phases, in the lanes of `wanted`, and returns those that have one.
/// Restoring the mass balance completes it. `K` is spare.
template <class Real>
FENCHEL_INLINE MaskOf<Real> substitute(const Split<Real>& split, const MaskOf<Real>& wanted, Array<Real> K) {
  using Phase = SplitPhase<Real>;
  constexpr double longest = 200;  // In ln(K), so that nothing overflows.
  const Phase first = split[0], second = split[1];
  for (int i = 0; i < split.n; ++i) {
    const Real step = smaller(larger(second.r()[i] - first.r()[i], -longest), longest);
    K[i] = select(split.z[i] > 0.0, second.x()[i] / first.x()[i] * exp(step), Real(1.0));
    first.d_ln_x()[i] = select(wanted, Real(0.0), first.d_ln_x()[i]);
    second.d_ln_x()[i] = select(wanted, step, second.d_ln_x()[i]);
  }
  const Real beta = rachford_rice(split.n, split.z, K, second[Phase::amount], wanted);
  const MaskOf<Real> found = beta > 0.0;
  first[Phase::d_amount] = select(found, 1.0 - beta - first[Phase::amount], first[Phase::d_amount]);
  second[Phase::d_amount] = select(found, beta - second[Phase::amount], second[Phase::d_amount]);
  return found;
}

}  // namespace fenchel::vle
