#pragma once

#include <vector>

#include "fenchel/pointwise/fluid_view.hpp"
#include "kernels/common/fluid/point_batch.hpp"
#include "src/catalogue/fluid/definition.hpp"
#include "src/core/device_mirror.hpp"

namespace fenchel {

/// What a SaturationView looks at. Empty for a fluid without a dome.
struct SaturationCurves {
  std::vector<double> T;
  std::vector<double> coefficients;
  CriticalPoint critical;
};

/// A fluid's equation together with its dome: the owner of all that a FluidView points to. Immutable.
class Substance {
 public:
  Substance(FluidDefinition definition, SaturationCurves curves);

  [[nodiscard]] const FluidDefinition& definition() const { return definition_; }
  [[nodiscard]] const SaturationCurves& curves() const { return curves_; }

  /// The stated range, from the coldest tie line on.
  [[nodiscard]] Range range() const;

  /// What a table or an audit covers by default: from 100 Pa and, with a dome, up to 3 Tc and 20 pc. It reaches
  /// at least 500 K, and for the gases that boil coldest 100 MPa, as far as the equation goes.
  [[nodiscard]] Range usual_range() const;

  /// For a resolved execution's backend.
  [[nodiscard]] FluidView view(const Execution& execution) const;

 private:
  [[nodiscard]] ColdLimit cold_limit() const;

  FluidDefinition definition_;
  SaturationCurves curves_;
  std::vector<double> knots_;
  std::vector<SeedGrid> seeds_;     ///< One, or without a dome none.
  std::vector<FittedLines> lines_;  ///< Likewise, and none if the fluid has no lines.
  DeviceMirror mirror_;
};

/// The same fluid with no limit on p and rho, and T allowed a little past `T`: for work that must not be cut short by
/// rounding at a limit.
FluidView unbounded(FluidView fluid, Interval T);

/// Solves states by one call of a resolved execution's backend. The result has a column for each output, with NaN where
/// there is no answer.
std::vector<std::vector<double>> solve_columns(const Execution& execution, const FluidView& fluid,
                                               const std::vector<StateRequest>& requests,
                                               const std::vector<Output>& outputs);

}  // namespace fenchel
