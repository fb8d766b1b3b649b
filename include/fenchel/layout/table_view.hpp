#pragma once

#include <cstdint>

#include "fenchel/core/pair.hpp"
#include "fenchel/core/quantity.hpp"
#include "fenchel/layout/fluid_view.hpp"

/// The layout of a table for one pair of inputs (x, y).
///
/// The x axis is cut into columns. In a column, each stretch of y that is single-phase and in range is a band, whose
/// edges follow the saturation curve or a limit of the range, so that no cell holds a kink. A band is mapped to the
/// unit square (u, v) and divided by a shallow tree into cells, each with one bicubic for each stored quantity.
namespace fenchel {

/// y along one side of a band, as a polynomial in t, which runs from -1 to 1 across the column.
struct Edge {
  static constexpr int terms = 8;
  double coefficients[terms];
  double guard;  ///< The true curve is within this distance in y.
};

struct Band {
  Edge lower, upper;
  std::int32_t root;  ///< Of its tree.
  Phase phase;
  bool lower_saturated, upper_saturated;  ///< Whether the edge is the saturation curve.
};

struct Column {
  double inverse_width;
  std::int32_t first_band;
  std::int32_t band_count;  ///< -1 if the column is singular.

  /// A sliver at a singular point of the boundary has no bands, and its states are solved exactly.
  [[nodiscard]] FENCHEL_INLINE bool is_singular() const { return band_count < 0; }
};

/// A node of a band's tree: either a leaf, which is a cell, or an equal division into parts_u by parts_v children.
struct Node {
  /// A `marked` cell misses the tolerance, and only gives the exact solver its start. One that is `near_a_line` may
  /// hold states that are `solid` or `approximate`.
  enum Mark : std::uint16_t { plain, marked, near_a_line };

  std::int32_t index;     ///< The first child, v running fastest; or a leaf's cell, or -1 if none could be fitted.
  std::uint16_t parts_u;  ///< 0 for a leaf.
  std::uint16_t parts_v;  ///< For a leaf, its Mark.

  [[nodiscard]] FENCHEL_INLINE bool is_leaf() const { return parts_u == 0; }
  [[nodiscard]] FENCHEL_INLINE bool is_marked() const { return is_leaf() && parts_v == marked; }
};

/// The coefficient of u^i v^j is c[4 i + j]. Wide loads rely on the alignment, so a copy of the cells must keep it.
struct alignas(64) Bicubic {
  double c[16];
};

/// A liquid that is colder than its density maximum contracts on heating, so that rho and p have two roots in T. This
/// line in the (rho, p) plane bounds those inputs from above, and they are solved exactly. T and s have several roots
/// there too, and for them it holds every s up to a temperature.
struct DensityAnomaly {
  double rho_low = infinity;
  double rho_high = infinity;
  double p_low = 0;
  double slope = 0;

  [[nodiscard]] FENCHEL_INLINE bool holds(double rho, double p) const {
    return rho >= rho_low && rho <= rho_high && p <= p_low + slope * (rho - rho_low);
  }
};

/// Which derivatives of a bicubic miss their tolerance, and are taken from the equation instead. A cell can be right in
/// value and wrong in slope: over 1 kPa a liquid's density changes by less than a default table's tolerance.
struct RoughDerivatives {
  /// In place of its bit: drho/dp follows from the cell's sound speed; see compressibility().
  static constexpr std::uint8_t by_sound_speed = 1;
  static constexpr std::uint8_t all = 0x3E;

  std::uint8_t bits = 0;

  /// Of the derivative of order i in x and j in y. Bits 1 to 5 are for x, y, xx, xy and yy.
  static FENCHEL_HD constexpr std::uint8_t bit(int i, int j) {
    return i + j == 0 ? 0 : 1 << ((i + j) * (i + j + 1) / 2 + j);
  }
  [[nodiscard]] FENCHEL_INLINE bool has(int i, int j) const { return (bits & bit(i, j)) != 0; }
};

namespace cpu {
struct DomeGuide;
}

/// Trivially copyable; it owns nothing. Get one from Table::view or Table::device_view.
struct TableView {
  /// In `slots`, for a quantity without a bicubic. An `unstored` one is offered all the same: Q, which is NaN in every
  /// cell, and any output under T,Q and p,Q. A `derived` one follows from p, T and rho: see needs_saturation().
  enum : std::int8_t { absent = -1, is_x = -2, is_y = -3, unstored = -4, derived = -5 };

  Pair pair = Pair::rho_e;
  int column_count = 0;  ///< 0 for T,Q and p,Q, which the saturation curves answer.
  int slot_count = 0;    ///< Bicubics in a cell.
  std::int8_t slots[quantity_count] = {};
  const double* breaks = nullptr;  ///< The columns' ends in x.
  const Column* columns = nullptr;
  const Band* bands = nullptr;
  const Node* nodes = nullptr;
  const Bicubic* cells = nullptr;  ///< [cell][slot]
  DensityAnomaly fold;             ///< Where the plane of rho,p or T,s folds over. It holds nothing for any other pair.
  FluidView fluid;                 ///< Its range is the table's.

  /// For the library's own batches on the host: the saturation curves as SIMD code reads them. lookup() ignores it.
  const cpu::DomeGuide* dome_guide = nullptr;

  const RoughDerivatives* rough = nullptr;  ///< [cell][slot]
  double tolerance = 0;                     ///< Of the cells.

  /// `fluid` on the equation itself, which it is already unless the table is consistent.
  FluidView exact;

  /// For each cell of a consistent table's potential, whether it is marked: its states are solved on `exact`.
  const std::uint8_t* potential_marks = nullptr;

  std::uint32_t layout = view_layout;

  /// Whether answers are solved on one interpolated potential. The cells then only give the solver its start.
  [[nodiscard]] FENCHEL_INLINE bool consistent() const { return fluid.equation.model == interpolated_model; }

  [[nodiscard]] FENCHEL_INLINE int slot(Quantity quantity) const { return slots[static_cast<int>(quantity)]; }
};

// Released names.
using Fold = DensityAnomaly;

}  // namespace fenchel
