#pragma once

#include <cstdint>

#include "fenchel/core/quantity.hpp"

/// What fixes a state: a pair of inputs, and a phase. Each pair has an enumerator and a row here, and a search in
/// pointwise/solve.hpp and in the reference backend; leaving out the row or a search does not compile.
namespace fenchel {

/// The numbers are stable, so a new one goes at the end.
// clang-format off
enum class Pair : std::uint8_t {
  rho_e, rho_T, rho_p, p_T, p_h, p_s, s_h, T_Q, p_Q, T_s, rho_s, rho_h, p_e, T_h, T_e, rho_Q, h_Q, s_Q,
};
// clang-format on

/// How a table answers a pair.
enum class InTables : std::uint8_t {
  cells,   ///< From cells of its own, if it was built with the pair.
  curves,  ///< From the saturation curves, which every table has.
  never,
};

struct PairRow {
  const char* name;  ///< Users may give it in either order. Null for a number that is no pair.
  Quantity first;    ///< The pointwise functions take this one as x,
  Quantity second;   ///< and this one as y.
  InTables in_tables;
};

FENCHEL_INLINE constexpr PairRow row_of(Pair pair) {
  FENCHEL_EXHAUSTIVE_BEGIN
  // clang-format off
  switch (pair) {
    case Pair::rho_e: return {"rho,e", Quantity::rho, Quantity::e, InTables::cells};
    case Pair::rho_T: return {"rho,T", Quantity::rho, Quantity::T, InTables::cells};
    case Pair::rho_p: return {"rho,p", Quantity::rho, Quantity::p, InTables::cells};
    case Pair::p_T:   return {"p,T",   Quantity::p,   Quantity::T, InTables::cells};
    case Pair::p_h:   return {"p,h",   Quantity::p,   Quantity::h, InTables::cells};
    case Pair::p_s:   return {"p,s",   Quantity::p,   Quantity::s, InTables::cells};
    case Pair::s_h:   return {"s,h",   Quantity::s,   Quantity::h, InTables::cells};
    case Pair::T_Q:   return {"T,Q",   Quantity::T,   Quantity::Q, InTables::curves};
    case Pair::p_Q:   return {"p,Q",   Quantity::p,   Quantity::Q, InTables::curves};
    case Pair::T_s:   return {"T,s",   Quantity::T,   Quantity::s, InTables::cells};
    case Pair::rho_s: return {"rho,s", Quantity::rho, Quantity::s, InTables::cells};
    case Pair::rho_h: return {"rho,h", Quantity::rho, Quantity::h, InTables::cells};
    case Pair::p_e:   return {"p,e",   Quantity::p,   Quantity::e, InTables::cells};
    case Pair::T_h:   return {"T,h",   Quantity::T,   Quantity::h, InTables::never};
    case Pair::T_e:   return {"T,e",   Quantity::T,   Quantity::e, InTables::never};
    case Pair::rho_Q: return {"rho,Q", Quantity::rho, Quantity::Q, InTables::never};
    case Pair::h_Q:   return {"h,Q",   Quantity::h,   Quantity::Q, InTables::never};
    case Pair::s_Q:   return {"s,Q",   Quantity::s,   Quantity::Q, InTables::never};
  }
  // clang-format on
  FENCHEL_EXHAUSTIVE_END
  return {};
}

inline constexpr int pair_count = detail::row_count<Pair>();

namespace detail {

/// One input of every pair, in three bits each. On a card, a shift takes no branch and no table in memory.
template <Quantity PairRow::* Input>
inline constexpr std::uint64_t packed_inputs = [] {
  std::uint64_t bits = 0;
  for (int i = 0; i < pair_count; ++i) bits |= static_cast<std::uint64_t>(row_of(static_cast<Pair>(i)).*Input) << 3 * i;
  return bits;
}();

inline constexpr std::uint64_t first_inputs = packed_inputs<&PairRow::first>;
inline constexpr std::uint64_t second_inputs = packed_inputs<&PairRow::second>;

FENCHEL_INLINE constexpr Quantity unpacked(std::uint64_t inputs, Pair pair) {
  return static_cast<Quantity>(inputs >> 3 * static_cast<unsigned>(pair) % 64 & 7);
}

}  // namespace detail

FENCHEL_INLINE constexpr Quantity first_of(Pair pair) { return detail::unpacked(detail::first_inputs, pair); }
FENCHEL_INLINE constexpr Quantity second_of(Pair pair) { return detail::unpacked(detail::second_inputs, pair); }

static_assert(
    [] {
      for (int i = 0; i < pair_count; ++i) {
        const auto pair = static_cast<Pair>(i);
        if (first_of(pair) != row_of(pair).first || second_of(pair) != row_of(pair).second) return false;
      }
      return true;
    }(),
    "the inputs of the pairs no longer fit in three bits each");

FENCHEL_INLINE constexpr bool has_input(Pair pair, Quantity quantity) {
  return first_of(pair) == quantity || second_of(pair) == quantity;
}

/// Whether neither input is monotonic along a line on which the other is fixed. Two states then fit so often that the
/// pair's plane folds over, and it is solved by a scan (pointwise/scan.hpp).
FENCHEL_INLINE constexpr bool is_scanned(Pair pair) {
  return pair == Pair::T_h || pair == Pair::T_e || pair == Pair::rho_Q || pair == Pair::h_Q || pair == Pair::s_Q;
}

/// `stable` is the equilibrium state. Imposing `liquid` or `vapour` follows that branch of the equation into the
/// dome as far as its spinodal; above the critical temperature it changes nothing.
enum class Phase : std::uint8_t { stable, liquid, vapour };

}  // namespace fenchel
