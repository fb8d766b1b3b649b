#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fenchel/grid.hpp"

/// The convex envelope of a grid: at each point, the least value that a convex combination of the grid's points has
/// there, and +inf outside the convex hull of the domain.
///
/// Along one axis it is exact. Along two to four it is closed in on from both sides, and the result is the lower bound:
/// convex, never above the function, and below the true envelope by no more than the gap that is reported.
namespace fenchel {

struct EnvelopeOptions {
  /// The axes to convexify along: all of them if empty. Negative ones count from the end. The others are a batch.
  std::vector<int> axes{};

  /// The gap to reach, as a share of the range of the finite values of each member of the batch.
  double tolerance = 1e-4;

  /// The budget: how many slopes each axis may get.
  Index most_slopes = 4096;

  /// Whether the envelope() that returns an Envelope fills in its dome, and its ties.
  bool dome = false;
  bool ties = false;
};

struct EnvelopeReport {
  bool converged = true;  ///< False if the budget was spent before the tolerance was met.
  double gap = 0;         ///< The largest that is left, as a share of the range.
  Index slopes = 0;       ///< The most that an axis got.

  /// Takes in the report on another part of the work.
  void include(const EnvelopeReport& other);
};

/// Where envelope() puts its results. All but `values` may be empty. With d axes to convexify along:
template <GridValue T>
struct EnvelopeOutput {
  std::span<T> values;

  /// 1 where the function is proved to lie above its envelope by more than rounding. That holds wherever it does so by
  /// more than the gap.
  std::span<std::uint8_t> dome{};

  /// The phases into which each point splits: d + 1 weights for each point, and d coordinates for each weight. Two
  /// phases are the ends of a tie line, and three the corners of a triple triangle. They come in the order of their
  /// coordinates; those left over have weight 0 and coordinates NaN. Outside the dome a point is its own single phase.
  /// The lever rule holds to rounding; the phases' places are as good as the grid and the gap.
  std::span<double> tie_weights{};
  std::span<double> tie_points{};
};

/// The arrays of EnvelopeOutput, owned.
template <GridValue T = double>
struct Envelope {
  Grid<T> grid;
  std::vector<std::uint8_t> dome{};
  std::vector<double> tie_weights{};
  std::vector<double> tie_points{};
  EnvelopeReport report{};
};

/// Takes no account of f's tails.
template <GridValue T>
Envelope<T> envelope(const Grid<T>& f, const EnvelopeOptions& options = {}, const Execution& execution = {});

/// Into the caller's arrays, which are where the execution says. NaN or -inf in f is an InputError. The call waits for
/// the stream between rounds, but its last work is only queued.
template <GridValue T>
EnvelopeReport envelope(const Coordinates& x, std::span<const T> f, const EnvelopeOutput<T>& output,
                        const EnvelopeOptions& options = {}, const Execution& execution = {});

}  // namespace fenchel
