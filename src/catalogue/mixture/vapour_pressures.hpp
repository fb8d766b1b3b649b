#pragma once

#include <vector>

#include "fenchel/layout/vapour_pressure.hpp"
#include "src/catalogue/document.hpp"
#include "src/catalogue/mixture/definition.hpp"

/// The vapour pressures of an activity model's components.
namespace fenchel {

/// Reads the file's [[antoine]] sections into the mixture, whose components are known. Returns the rest of the file.
Document take_antoine(Document file, MixtureDefinition& mixture);

/// Whether vapour_components() has an answer.
bool has_vapour_pressures(const MixtureDefinition& mixture);

/// For each component, Antoine's equation from the file, or else the curve of the built-in fluid with its name. Throws
/// an InputError that names a component with neither.
std::vector<VapourComponent> vapour_components(const MixtureDefinition& mixture);

/// A line for each component whose vapour pressure does not cover the temperatures from `low` to `high`, in K.
std::vector<std::string> doubt_vapour_pressures(const MixtureDefinition& mixture, double low, double high);

}  // namespace fenchel
