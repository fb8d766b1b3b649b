#pragma once

#include "src/catalogue/document.hpp"
#include "src/catalogue/mixture/definition.hpp"
#include "src/catalogue/mixture/ideal_gas.hpp"

/// The readers of mixtures under an equation of state. Each is given the mixture's model and components.
namespace fenchel {

/// PR, PR78 or SRK.
void read_cubic(const Document& file, MixtureDefinition& mixture);

void read_multifluid(const Document& file, MixtureDefinition& mixture);

/// What every equation of state knows of a component: a row of MixtureModel's constants.
struct Component {
  double molar_mass, Tc, pc, omega, volume_shift;
  IdealGibbs ideal_gas;
};

/// Sets the mixture's parameters and molar masses. `T` is where the residual energy holds, and is narrowed to where
/// the ideal gases do too.
void lay_out(MixtureKind kind, const std::vector<Component>& components, const std::vector<double>& residual,
             Interval T, MixtureDefinition& mixture);

}  // namespace fenchel
