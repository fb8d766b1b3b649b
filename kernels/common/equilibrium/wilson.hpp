#pragma once

#include "kernels/common/equilibrium/phase_model.hpp"

/// What Wilson's estimate of a component's vapour pressure tells a flash.
namespace fenchel::vle {

/// Wilson's estimate of ln(K p), which is that of a component's vapour pressure.
template <class Real>
FENCHEL_INLINE Real wilson(const MixtureModel& mixture, int i, const Real& over_T) {
  using Constant = MixtureModel::Constant;
  const double slope = 5.373 * (1 + mixture(Constant::acentric_factor, i));
  return log(Real(mixture(Constant::critical_pressure, i))) +
         slope * (1.0 - mixture(Constant::critical_temperature, i) * over_T);
}

/// Of a critical temperature. A fitted equation's liquid may end below this, as water's does at 0.36.
inline constexpr double cold_share = 0.45;

/// Whether a cold component's fugacity, in Pa, is more than its pure liquid could have. A split passes the stability
/// test with that only where a fitted equation has no such liquid any more.
template <class Real>
FENCHEL_INLINE MaskOf<Real> is_supersaturated(const MixtureModel& mixture, int i, const Real& T, const Real& p,
                                              const Real& ln_f) {
  using Constant = MixtureModel::Constant;
  // Helium sets both bounds among the built-in fluids, with 0.77 and 0.145.
  constexpr double most_shortfall = 1;  // Of Wilson's estimate.
  constexpr double most_volume = 0.15;  // Of a cold liquid, over R Tc/pc.
  const double Tc = mixture(Constant::critical_temperature, i);
  const Real poynting = most_volume * Tc / mixture(Constant::critical_pressure, i) * p / T;
  return T < cold_share * Tc && ln_f > wilson(mixture, i, 1.0 / T) + most_shortfall + poynting;
}

}  // namespace fenchel::vle
