#pragma once

#include <cstdint>

#include "fenchel/core/range.hpp"
#include "fenchel/layout/equation.hpp"
#include "fenchel/layout/fitted_lines.hpp"
#include "fenchel/layout/saturation_view.hpp"
#include "fenchel/layout/seed_grid.hpp"

namespace fenchel {

/// The number of the layout of every view, and of what it points to: "FEN" and a count, which goes up with any change
/// to them. A view carries the number of the library that made it. solve() and lookup() give `bad_input` if that is not
/// the number of their own header, where they would otherwise misread it.
inline constexpr std::uint32_t view_layout = 0x46454E'04;

template <int Variables, int Order, class Scalar>
struct Jet;

/// All that the exact solver needs of a fluid. Trivially copyable; it owns nothing.
struct FluidView {
  Equation equation;
  const double* transport = nullptr;  ///< Null if the fluid has no viscosity and conductivity.
  SaturationView saturation;
  Range range;
  double T_scale = 0;  ///< The critical point or, without a dome, a typical state.
  double rho_scale = 0;

  /// On the host, a SIMD form of potential<2>.
  Jet<2, 2, double> (*tuned_potential)(const Equation&, double rho, double T) = nullptr;

  const SeedGrid* seeds = nullptr;  ///< Null for a fluid without a dome.

  const FittedLines* lines = nullptr;  ///< Null for a fluid without any, or without a dome.
  ColdLimit cold_limit = ColdLimit::range;

  std::uint32_t layout = view_layout;
};

}  // namespace fenchel
