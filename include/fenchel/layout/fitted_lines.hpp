#pragma once

#include "fenchel/core/portability.hpp"

/// What a fluid's potential cannot give, and so was fitted to measurements: where it freezes, where a blend starts to
/// boil and to condense, and its surface tension. The published forms differ, and need powers and an inversion, so
/// each is kept as a piecewise polynomial. pointwise/fitted_lines.hpp evaluates them.
namespace fenchel {

/// Within about 1e-9 of the published form.
struct FittedLine {
  static constexpr int most_pieces = 48;
  static constexpr int terms = 10;

  struct Piece {
    double from, to;
    double coefficients[terms];  ///< In t, which runs from -1 to 1.
  };

  int count = 0;                   ///< 0 if the fluid has no such line.
  Piece pieces[most_pieces] = {};  ///< In rising order.

  [[nodiscard]] FENCHEL_INLINE double end() const { return pieces[count - 1].to; }
};

struct FittedLines {
  FittedLine freezing{};         ///< T(p) in K: the sublimation line, and then the melting line.
  FittedLine bubble{}, dew{};    ///< p(T) in Pa, of a pseudo-pure blend.
  FittedLine surface_tension{};  ///< sigma(T) in N/m.

  /// The triple point, or zeros if the melting line does not start there.
  double triple_T = 0;
  double triple_p = 0;

  /// For ColdLimit::below_triple_point: the lowest T of each phase, or inf if it ends with the range.
  double coldest_liquid = infinity;
  double coldest_vapour = infinity;

  /// For ColdLimit::within_solid: the share of the freezing point below which a state is out of range.
  double deepest_solid = 0;
};

/// Water's liquid is answered this far below its melting line, in K, so that 0 C works.
inline constexpr double supercooling = 1;

/// How the lines move the lowest temperature of a range.
enum class ColdLimit : std::uint8_t { range, below_triple_point, within_solid };

}  // namespace fenchel
