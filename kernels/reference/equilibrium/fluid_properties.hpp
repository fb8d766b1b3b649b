#pragma once

#include "kernels/reference/equilibrium/fluid_phases.hpp"

namespace fenchel::reference {

/// Of an equilibrium's phases together, in SI units per kilogram, with the volume shift.
struct Bulk {
  double v = 0, e = 0, h = 0, s = 0;

  /// Whether no phase has a volume or a heat capacity that is negative.
  bool is_physical = true;
};

Bulk bulk_of(const FluidMixture& mixture, const Equilibrium& state);

/// In m/s, with the phases kept in equilibrium.
double sound_speed(const FluidMixture& mixture, const Equilibrium& state);

/// In m³/mol, with the volume shift.
double molar_volume(const FluidMixture& mixture, const Portion& phase);

}  // namespace fenchel::reference
