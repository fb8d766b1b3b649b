#pragma once

#include <span>

#include "fenchel/execution.hpp"
#include "fenchel/flash_batch.hpp"
#include "fenchel/layout/mixture_model.hpp"
#include "fenchel/layout/vapour_pressure.hpp"
#include "kernels/common/equilibrium/activity.hpp"
#include "kernels/common/equilibrium/lattice.hpp"

/// The equilibrium engine's operations.
namespace fenchel {

/// What the feeds of a batch share. Its arrays are on the host.
struct FlashPlan {
  ActivityModel model;
  Lattice samples;

  /// A temperature that gives every feed's Gibbs surface, or NaN if they differ.
  double shared_T = not_a_number;

  /// The points [point][component] of the lattice over which the shared surface's convex hull is to be found first.
  /// Empty if the batch is too small to repay that.
  std::span<const double> hull_points{};
  int hull_resolution = 0;

  /// [component], for an ideal vapour at the batch's pressures; or null, for liquids alone.
  const VapourComponent* vapour = nullptr;
};

/// Finds the liquids of least Gibbs energy for each feed. The batch's arrays are where the execution says.
using FlashFeeds = void(const Execution&, const FlashPlan&, const FlashBatch&);

/// Finds each feed's equilibrium under an equation of state, from any pair that a FlashBatch allows. The model's
/// parameters are on the host, and the batch's arrays are where the execution says.
using FlashMixtures = void(const Execution&, const MixtureModel&, const FlashBatch&);

namespace reference {
FlashFeeds flash_feeds;
FlashMixtures flash_mixtures;
}  // namespace reference

namespace cpu {
FlashFeeds flash_feeds;
FlashMixtures flash_mixtures;
}  // namespace cpu

namespace cuda {
FlashFeeds flash_feeds;
FlashMixtures flash_mixtures;
}  // namespace cuda

}  // namespace fenchel
