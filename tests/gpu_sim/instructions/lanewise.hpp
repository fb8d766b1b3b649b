// Makes a handler, with a loop that the compiler vectorises, out of a function of one lane's values.
#pragma once

#include <type_traits>
#include <utility>

#include "instructions/decode.hpp"
#include "machine/warp.hpp"

namespace gpu_sim {

template <class Formula, class... Arguments>
struct Lanewise {
  template <std::size_t... index>
  [[gnu::always_inline]] static void apply(Warp& warp, const Instruction& instruction, std::index_sequence<index...>) {
    // Idle lanes compute on zeros: their leftovers could be subnormal, which is slow.
    const auto formula = [&enabled = warp.enabled(), ... source = &warp.source(instruction.source[index])](int lane) {
      return to_bits(Formula{}(
          from_bits<Arguments>((*source)[lane] & (std::is_floating_point_v<Arguments> ? enabled[lane] : ~u64{0}))...));
    };
    warp.assign(instruction.result[0], formula);
  }

  [[gnu::flatten]] static void execute(Warp& warp, const Instruction& instruction) {
    apply(warp, instruction, std::index_sequence_for<Arguments...>{});
  }
};

template <class Formula, class Result, class... Arguments>
constexpr Handler lanewise_handler(Result (Formula::* /*call*/)(Arguments...) const) {
  return &Lanewise<Formula, Arguments...>::execute;
}

/// `formula` is a lambda without captures. It is evaluated in idle lanes too, so it must be safe for any input.
template <class Formula>
constexpr Handler lanewise(Formula /*formula*/) {
  return lanewise_handler(&Formula::operator());
}

template <class T>
constexpr bool represents(Type type) {
  return type.bits == 8 * sizeof(T) && type.is_float() == std::is_floating_point_v<T> &&
         (type.is_float() || type.is_signed() == std::is_signed_v<T>);
}

/// Calls `make(T{})` with that one of the listed types which represents `type`.
template <class T, class... Others, class Make>
Handler for_type(Type type, Make make) {
  if (represents<T>(type)) return make(T{});
  if constexpr (sizeof...(Others) > 0) {
    return for_type<Others...>(type, make);
  } else {
    fail("unknown type for this instruction");
  }
}

template <class Make>
Handler for_float(Type type, Make make) {
  return for_type<double, float>(type, make);
}

template <class Make>
Handler for_integer(Type type, Make make) {
  return for_type<u16, u32, u64, s16, s32, s64>(type, make);
}

template <class Make>
Handler for_integer_or_byte(Type type, Make make) {
  return for_type<u8, u16, u32, u64, s8, s16, s32, s64>(type, make);
}

/// Emits `handler` on the statement's operands as they stand: a result, then sources of `type`.
Instruction& emit_plain(Handler handler, const Statement& statement, Type type, Assembler& assembler,
                        Spread spread = Spread::computes);

void emit_copy(Operand result, Operand source, Assembler& assembler);

}  // namespace gpu_sim
