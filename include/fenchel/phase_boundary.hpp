#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fenchel/core/range.hpp"
#include "fenchel/core/visibility.h"
#include "fenchel/mixture.hpp"

FENCHEL_EXPORT_BEGIN

/// Where a mixture with a vapour begins to split; docs/reference/boundaries.md has the method and its limits. Every
/// point is stable: a flash finds nothing below its tangent plane. The curves are traced on the host, and the
/// execution's backend runs those flashes, with `cpu` for `automatic`. Compositions are mole fractions.
namespace fenchel {

/// What forms in a phase as it crosses the boundary. The numbers are stable.
enum class Boundary : std::uint8_t {
  bubble = 0,  ///< A less tightly packed phase that is no liquid.
  dew = 1,     ///< A more tightly packed phase, out of one that is no liquid.
  cloud = 2,   ///< A second liquid.
};

constexpr const char* name(Boundary boundary) {
  return boundary == Boundary::bubble ? "bubble" : boundary == Boundary::dew ? "dew" : "cloud";
}

/// How far the curves are followed.
struct BoundaryLimits {
  /// In K. By default from 0.3 of the feed's mean critical temperature to 1.5 times the highest; in a binary's diagram
  /// the mean is that of its two components. It is cut to the model's own range.
  std::optional<Interval> T{};

  /// In Pa. By default from 1 Pa to 1000 bar.
  std::optional<Interval> p{};
};

/// Phases in equilibrium.
struct Coexistence {
  double T;                            ///< K
  double p;                            ///< Pa
  std::vector<std::vector<double>> x;  ///< [phase][component]
  std::vector<double> density;         ///< [phase], in kg/m3. NaN for the liquids of an activity model.
};

/// A smooth stretch of a boundary. Each point has two phases: the one that crosses, and the one that forms in it.
struct BoundaryLine {
  Boundary kind;
  std::vector<Coexistence> points;
};

struct PhaseBoundaries {
  std::vector<BoundaryLine> lines;

  /// These are points of the lines too.
  std::vector<Coexistence> critical_points;     ///< One phase each.
  std::vector<Coexistence> three_phase_points;  ///< Where a third phase meets a line's two.
  std::vector<Coexistence> azeotropes;          ///< Of a binary's diagram.

  /// An envelope's hottest point and its point of highest pressure, unless it is cut off there.
  std::optional<Coexistence> cricondentherm, cricondenbar;

  /// False if a line could not be followed to its end. What is given is right, but some of the boundary is missing.
  bool complete = true;
};

/// The edge of the region in p and T where the feed z, in any unit of moles, is a single phase. The lines come in
/// order along that edge, from the dew line's lowest pressure.
PhaseBoundaries phase_envelope(const Mixture& mixture, std::span<const double> z, const BoundaryLimits& limits = {},
                               const Execution& execution = {});

/// A binary's p-x diagram at T in K, and its T-x diagram at p in Pa. Each line is a region of two phases, with a tie
/// line for each point and the more tightly packed phase first, so it is of the kind `bubble` or `cloud`.
PhaseBoundaries px_diagram(const Mixture& mixture, double T, const BoundaryLimits& limits = {},
                           const Execution& execution = {});
PhaseBoundaries Tx_diagram(const Mixture& mixture, double p, const BoundaryLimits& limits = {},
                           const Execution& execution = {});

struct SaturationRequest {
  Boundary kind = Boundary::bubble;

  /// Exactly one of these is given, in K or Pa, with a number for each feed or one for all.
  std::span<const double> T{};
  std::span<const double> p{};

  /// Where several points fit, the answer is that of the lowest pressure or temperature, or with this the highest.
  bool upper = false;

  BoundaryLimits limits{};
};

/// For each feed. One without an answer has NaN for every number.
struct SaturationPoints {
  std::vector<double> T, p;
  std::vector<double> incipient;  ///< [count][n]: the phase that forms.
  std::vector<double> density, incipient_density;

  /// `ambiguous` where several points fit, as in retrograde condensation, and `out_of_range` where none does within
  /// the limits. `not_converged` if none was found, but the envelope is not complete.
  std::vector<Status> status;
};

/// The points of that kind on the envelope of each feed z[feed][component]. One feed also serves for many values of T
/// or p. Each envelope is traced whole, but only once for feeds that are equal and follow each other.
SaturationPoints saturation_points(const Mixture& mixture, std::span<const double> z, const SaturationRequest& request,
                                   const Execution& execution = {});

}  // namespace fenchel

FENCHEL_EXPORT_END
