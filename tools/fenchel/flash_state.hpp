#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fenchel/mixture.hpp"

/// What fixes the feeds of a flash beside their compositions, and the flash of them over all ranks.
namespace fenchel::cli {

/// Quantities in SI, each with a number for every feed, or with one for all.
using FeedState = std::map<Quantity, std::vector<double>>;

/// Those that a flash can take.
inline constexpr Quantity state_quantities[] = {Quantity::T, Quantity::p, Quantity::rho,
                                                Quantity::e, Quantity::h, Quantity::s};

/// The pair that has these inputs, where T may be left to the mixture's file. None for an activity model's liquids.
std::optional<Pair> flash_pair(const Mixture& mixture, const std::vector<Quantity>& given);

/// Flashes the first rank's feeds on all ranks, and leaves it with the results. The other ranks' arguments are empty.
FlashResults flash_together(const Mixture& mixture, std::optional<Pair> pair, std::span<const double> z,
                            FeedState state, Execution execution);

}  // namespace fenchel::cli
