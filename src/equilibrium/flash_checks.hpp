#pragma once

#include "fenchel/flash_batch.hpp"
#include "src/catalogue/mixture/definition.hpp"

namespace fenchel {

/// Throws InputError unless the mixture can take the batch's pair, and the batch has every input and array that it
/// needs. Whether liquids alone need a T is left to the caller. The numbers themselves are not looked at.
void check_flash(const MixtureDefinition& mixture, const FlashBatch& batch);

}  // namespace fenchel
