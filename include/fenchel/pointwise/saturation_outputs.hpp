#pragma once

#include "fenchel/pointwise/dome.hpp"
#include "fenchel/pointwise/fitted_lines.hpp"

/// The outputs that place a state beside the saturation curve or on a tie line, rather than follow from its potential:
/// the phase, the surface tension, the void fraction and each phase's own properties. Tables store none of them.
namespace fenchel {

/// The values of Quantity::phase.
struct PhaseNumber {
  enum : int { liquid = 1, vapour = 2, two_phases = 3, supercritical = 4 };
};

/// For a state that is on no tie line. A fluid is supercritical above both its critical temperature and pressure.
FENCHEL_INLINE double output_of_one_phase(const FluidView& fluid, Quantity quantity, double p, double T, double rho) {
  if (quantity == Quantity::sigma) return surface_tension(fluid, T);
  const bool subcritical = fluid.saturation.subcritical(T);
  const bool liquid = subcritical && rho > fluid.rho_scale;
  const bool supercritical = !subcritical && p >= fluid.saturation.critical.p;
  if (quantity == Quantity::phase)
    return supercritical ? PhaseNumber::supercritical : liquid ? PhaseNumber::liquid : PhaseNumber::vapour;
  if (quantity != Quantity::void_fraction || supercritical) return not_a_number;
  return liquid ? 0 : 1;
}

/// For a mixture or a saturated phase, and a quantity that takes the curves alone.
FENCHEL_INLINE double output_on_tie_line(const FluidView& fluid, Quantity quantity, double T, double Q) {
  if (quantity == Quantity::sigma) return surface_tension(fluid, T);
  if (quantity == Quantity::phase)
    return Q <= 0 ? PhaseNumber::liquid : Q >= 1 ? PhaseNumber::vapour : PhaseNumber::two_phases;
  T = std::fmin(T, fluid.saturation.critical.T);
  const LazyCurves curve{fluid.saturation, piece_at(fluid.saturation, T), T};
  const auto [liquid, vapour] = volumes_from(curve[Curve::volume_sum], curve[Curve::density_sum]);
  if (quantity == Quantity::void_fraction) return Q * vapour / (Q * vapour + (1 - Q) * liquid);
  const auto [property, end] = row_of(quantity).of_a_phase;
  const double v = end == 0 ? liquid : vapour;
  if (property == Quantity::rho || property == Quantity::v) return property == Quantity::v ? v : 1 / v;
  const detail::TieLineForm<double> line = detail::along_volume(property, T, curve);
  return line.base + line.rate * v;
}

}  // namespace fenchel
