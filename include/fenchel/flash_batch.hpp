#pragma once

#include <cmath>
#include <cstdint>

#include "fenchel/core/pair.hpp"
#include "fenchel/core/portability.hpp"
#include "fenchel/core/status.hpp"
#include "fenchel/core/visibility.h"

FENCHEL_EXPORT_BEGIN

namespace fenchel {

/// What a flash looks for.
enum class FlashKind : std::uint8_t {
  liquids,             ///< An activity model without a pressure.
  liquids_and_vapour,  ///< An activity model with one, and an ideal vapour.
  equation_of_state,   ///< A cubic or multi-fluid model, which describes every phase.
};

/// The pairs that can fix a flash.
inline constexpr Pair flash_pairs[] = {Pair::p_T, Pair::p_h, Pair::p_s, Pair::rho_T, Pair::rho_e};

/// How many phases the result arrays have room for, with n components. It is called m below.
FENCHEL_HD constexpr int most_phases(FlashKind kind, int n) {
  if (kind == FlashKind::liquids) return n;
  return kind == FlashKind::liquids_and_vapour || n < 3 ? n + 1 : 4;
}

/// The numbers are stable. Under an equation of state this is only a label. The phase of least mass density is the
/// vapour if it is hotter or thinner than the pseudo-critical point of its own composition, and any other is a liquid.
/// That point is the reducing state of a multi-fluid model. For a cubic it has the mole-fraction averages of the
/// components' critical temperatures and of the critical volumes that the equation gives them.
enum class PhaseKind : std::uint8_t { none = 0, liquid = 1, vapour = 2 };

/// A number for each feed, or one for all.
struct FlashInput {
  const double* each = nullptr;  ///< [count]; or null, for `common`.
  double common = not_a_number;

  [[nodiscard]] FENCHEL_HD bool is_given() const { return each != nullptr || !std::isnan(common); }
  [[nodiscard]] FENCHEL_HD double operator[](Index feed) const { return each != nullptr ? each[feed] : common; }
};

/// The state of each feed as a whole, in SI units per kilogram. Each array is [count], or null if it is not wanted.
/// An activity model knows only T and p, and gives NaN for the rest.
struct BulkState {
  double* T = nullptr;
  double* p = nullptr;
  double* rho = nullptr;
  double* e = nullptr;
  double* h = nullptr;
  double* s = nullptr;
  double* c = nullptr;  ///< The sound speed with the phases kept in equilibrium.
};

/// The results of an earlier flash of as many feeds, to start from: all of these arrays, or none. They may be the very
/// arrays that the flash writes. A start changes the time that an answer takes, and not the answer. A feed whose start
/// has no phases, or numbers that make no sense, starts cold. Activity models do not use one.
struct FlashStart {
  const std::int32_t* phases = nullptr;
  const double* amount = nullptr;
  const double* x = nullptr;
  const double* density = nullptr;
  const double* T = nullptr;
  const double* p = nullptr;
};

/// The arrays of a flash of `count` feeds with n components and room for m = most_phases(), all on the host or all on
/// the device. The result arrays from `phases` to `status` are needed, and the later ones may be null. A feed without
/// an answer has no phases, and NaN for the other numbers.
struct FlashBatch {
  Index count = 0;

  /// [count][n], in any unit of moles. A feed that is all zero, or has a negative or non-finite entry, is `bad_input`.
  const double* z = nullptr;

  /// [count], in K; or null, for `common_T`. A pair without T reads neither.
  const double* T = nullptr;
  double common_T = not_a_number;

  /// [count]: how many phases there are. Under an equation of state they come in falling order of mass density. Under
  /// an activity model the liquids come in falling order of the first component, then of the second, and so on, and
  /// the vapour is last.
  std::int32_t* phases = nullptr;

  /// [count][m]: each phase's share of the feed's moles, and zero past the last.
  double* amount = nullptr;

  /// [count][m][n]: each phase's mole fractions, and NaN past the last. An absent component is exactly zero.
  double* x = nullptr;

  /// [count]: the Gibbs energy over RT, for a mole of feed. Under an activity model it is counted from the pure
  /// liquids. Under an equation of state it is counted from the pure ideal gases at T and p: sum z_i ln(x_i phi_i).
  double* G = nullptr;

  /// [count]: the least height of the Gibbs surface above the phases' tangent plane that the search found. It is zero
  /// to rounding at the global minimum, and no split among the compositions searched is lower than G + margin.
  double* margin = nullptr;

  /// [count]: the Newton steps on the split.
  std::int32_t* iterations = nullptr;

  Status* status = nullptr;

  /// One of `flash_pairs`. An activity model takes only p_T, and has no vapour unless p is given.
  Pair pair = Pair::p_T;

  /// The pair's p in Pa, or its rho in kg/m3.
  FlashInput first{};

  /// The pair's h or e in J/kg, or its s in J/(kg K). A pair's T is given above.
  FlashInput second{};

  FlashStart start{};

  /// [count][m]: `none` past the last.
  PhaseKind* kind = nullptr;

  /// [count][m]: each phase's p v/(R T), and its density in kg/m3. They are NaN past the last, and for the liquids of
  /// an activity model.
  double* Z = nullptr;
  double* density = nullptr;

  BulkState bulk{};

  /// The inputs in the order of the pair's name. A T goes to `T` and `common_T`.
  void set_inputs(Pair inputs, FlashInput one, FlashInput other) {
    const bool has_T = second_of(inputs) == Quantity::T;
    pair = inputs;
    first = one;
    second = has_T ? FlashInput{} : other;
    T = has_T ? other.each : nullptr;
    common_T = has_T ? other.common : not_a_number;
  }

  /// The pair's second input, be it T or another.
  [[nodiscard]] FENCHEL_HD FlashInput thermal() const {
    return pair == Pair::p_T || pair == Pair::rho_T ? FlashInput{T, common_T} : second;
  }
};

}  // namespace fenchel

FENCHEL_EXPORT_END
