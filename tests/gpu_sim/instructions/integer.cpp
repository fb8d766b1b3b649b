// Integer arithmetic and bit manipulation. Where only the low bits of a result matter, one handler serves all widths.
#include <algorithm>

#include "instructions/lanewise.hpp"

namespace gpu_sim {
namespace {

__extension__ using s128 = __int128;
__extension__ using u128 = unsigned __int128;

template <class T>
constexpr u32 kBits = 8 * sizeof(T);

template <class T>
using Wide = std::conditional_t<sizeof(T) == 8, std::conditional_t<std::is_signed_v<T>, s128, u128>,
                                std::conditional_t<std::is_signed_v<T>, s64, u64>>;

constexpr Handler kAdd = lanewise([](u64 a, u64 b) { return a + b; });
constexpr Handler kSubtract = lanewise([](u64 a, u64 b) { return a - b; });

/// Emits a + b + carry or a - b - borrow, with the flag read if `carry_in` and set if the statement has `.cc`.
void emit_with_carry(Statement& statement, Assembler& assembler, Type type, Operand a, Operand b, bool subtract,
                     bool carry_in) {
  const Operand result = assembler.result(statement[0]);
  const Handler operation = subtract ? kSubtract : kAdd;
  const bool carry_out = statement.take(".cc");
  if (!carry_in && !carry_out) {
    assembler.emit(operation, {result}, {a, b});
    return;
  }
  const Operand carry = carry_in ? Assembler::kCarry : assembler.constant(0);
  const Operand sum = assembler.compute(operation, {assembler.compute(operation, {a, b}), carry});
  if (carry_out) {
    const Handler flag = for_type<u32, u64>({Kind::bits, type.bits}, [&]<class T>(T) {
      return subtract ? lanewise([](T x, T y, T borrow) { return x < y || x - y < borrow; })
                      : lanewise([](T x, T y, T carried) { return x + y < x || x + y + carried < carried; });
    });
    assembler.emit(flag, {Assembler::kCarry}, {a, b, carry});
  }
  emit_copy(result, sum, assembler);
}

void decode_sum(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const std::string_view opcode = statement.opcode();
  emit_with_carry(statement, assembler, type, assembler.source(statement[1], type),
                  assembler.source(statement[2], type), opcode.starts_with("sub"), opcode.ends_with('c'));
}

template <class T>
s64 low_24_bits(T value) {
  return static_cast<T>(static_cast<u32>(value) << 8) >> 8;
}

Handler product(Statement& statement, Type type) {
  enum Part { low, high, wide };
  const int part = statement.take_one({".lo", ".hi", ".wide"});
  if (statement.opcode().ends_with("24")) {
    return for_type<u32, s32>(type, [&]<class T>(T) {
      return part == high ? lanewise([](T a, T b) { return low_24_bits(a) * low_24_bits(b) >> 16; })
                          : lanewise([](T a, T b) { return low_24_bits(a) * low_24_bits(b); });
    });
  }
  if (part == low) {
    return type.bits == 64 ? lanewise([](u64 a, u64 b) { return a * b; })
                           : lanewise([](u32 a, u32 b) { return a * b; });
  }
  if (part == high) {
    return for_integer(type, []<class T>(T) { return lanewise([](T a, T b) { return Wide<T>{a} * b >> kBits<T>; }); });
  }
  return for_type<u16, u32, s16, s32>(type,
                                      []<class T>(T) { return lanewise([](T a, T b) { return Wide<T>{a} * b; }); });
}

void decode_multiply(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_plain(product(statement, type), statement, type, assembler);
}

void decode_multiply_add(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const Operand term = assembler.compute(product(statement, type),
                                         {assembler.source(statement[1], type), assembler.source(statement[2], type)});
  emit_with_carry(statement, assembler, type, term, assembler.source(statement[3], type), false,
                  statement.opcode() == "madc");
}

// Division by zero does not trap on a GPU. Its result is unspecified; here it is all ones.
template <class T>
u64 quotient(T a, T b) {
  if (b == 0) return ~u64{0};
  return std::is_signed_v<T> && b == T(-1) ? -to_bits(a) : to_bits(a / b);
}

template <class T>
u64 remainder(T a, T b) {
  return b == 0 ? ~u64{0} : to_bits(a) - quotient(a, b) * to_bits(b);
}

template <class T>
u64 shift_right(T a, u32 count) {
  if constexpr (std::is_signed_v<T>) return s64{a} >> std::min(u64{count}, u64{63});
  return to_bits(a) >> u64{count} % 64 & all_bits_if(count < 64);
}

template <class T>
u64 reverse_bits(T a) {
  u64 reversed = 0;
  for (u32 bit = 0; bit < kBits<T>; ++bit) reversed = reversed << 1 | (a >> bit & 1);
  return reversed;
}

template <class T>
u64 extract_field(T a, u8 position, u8 length) {
  const u64 field = shift_right(a, position) & low_bits(length);
  const bool negative = std::is_signed_v<T> && length > 0 && (shift_right(a, position + length - 1) & 1) != 0;
  return negative ? field | ~low_bits(length) : field;
}

u64 insert_field(u64 field, u64 base, u8 position, u8 length) {
  return position >= 64 ? base : blend(low_bits(length) << position, field << position, base);
}

/// The highest bit that differs from the sign, or -1.
template <class T>
s32 highest_bit(T a) {
  return static_cast<s32>(std::bit_width(to_bits(std::cmp_less(a, 0) ? static_cast<T>(~a) : a))) - 1;
}

s32 nth_set_bit(u32 mask, u32 base, s32 offset) {
  if (offset == 0) return base < 32 && contains(mask, base) ? base : -1;
  const s32 step = offset > 0 ? 1 : -1;
  for (u32 bit = base; bit < 32; bit += step) {
    if (contains(mask, bit)) offset -= step;
    if (offset == 0) return bit;
  }
  return -1;
}

u32 permute_bytes(u32 a, u32 b, u32 selectors) {
  const u64 bytes = u64{b} << 32 | a;
  u32 result = 0;
  for (u32 i = 0; i < 4; ++i) {
    const u32 selector = selectors >> 4 * i;
    const u32 byte = bytes >> 8 * (selector & 7) & 0xff;
    result |= ((selector & 8) != 0 ? (byte >> 7) * 0xff : byte) << 8 * i;
  }
  return result;
}

u64 look_up_bits(u64 a, u64 b, u64 c, u64 table) {
  const auto entry = [&](int row) { return -(table >> row & 1); };
  const auto by_b_and_c = [&](int row) {
    return blend(b, blend(c, entry(row + 3), entry(row + 2)), blend(c, entry(row + 1), entry(row)));
  };
  return blend(a, by_b_and_c(4), by_b_and_c(0));
}

void decode_find_bit(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const bool shift = statement.take(".shiftamt");
  const Handler handler = for_type<u32, u64, s32, s64>(type, [&]<class T>(T) {
    return shift ? lanewise([](T a) { return highest_bit(a) < 0 ? ~0U : kBits<T> - 1 - highest_bit(a); })
                 : lanewise([](T a) { return highest_bit(a); });
  });
  emit_plain(handler, statement, type, assembler);
}

Handler take_count_limit(Statement& statement) {
  return statement.take_one({".wrap", ".clamp"}) == 0 ? lanewise([](u32 count) { return count % 32; })
                                                      : lanewise([](u32 count) { return std::min(count, 32U); });
}

void decode_funnel_shift(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const Handler limit = take_count_limit(statement);
  const Handler shift = statement.take_one({".l", ".r"}) == 0
                            ? lanewise([](u32 a, u32 b, u64 count) { return (u64{b} << 32 | a) << count % 64 >> 32; })
                            : lanewise([](u32 a, u32 b, u64 count) { return (u64{b} << 32 | a) >> count % 64; });
  assembler.emit(shift, {assembler.result(statement[0])},
                 {assembler.source(statement[1], type), assembler.source(statement[2], type),
                  assembler.compute(limit, {assembler.source(statement[3], kU32)})});
}

/// `bmsk` and `szext`, whose bit counts either wrap or stop at 32.
void decode_bit_range(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const Handler limit = take_count_limit(statement);
  const Operand first = assembler.source(statement[1], type);
  const Operand length = assembler.compute(limit, {assembler.source(statement[2], kU32)});
  if (statement.opcode() == "bmsk") {
    assembler.emit(lanewise([](u8 position, u8 count) { return insert_field(~u64{0}, 0, position, count); }),
                   {assembler.result(statement[0])}, {assembler.compute(limit, {first}), length});
    return;
  }
  const Handler extend =
      for_type<u32, s32>(type, []<class T>(T) { return lanewise([](T a, u8 n) { return extract_field(a, 0, n); }); });
  assembler.emit(extend, {assembler.result(statement[0])}, {first, length}, Spread::copies);
}

/// An instruction with one handler for all types. On predicates it spreads doubt by `logic`.
template <auto formula, Spread spread = Spread::computes, Spread logic = Spread::computes>
void any_width(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_plain(lanewise(formula), statement, type, assembler, type.kind == Kind::predicate ? logic : spread);
}

/// An instruction whose handler `make(T{})` depends on the type.
template <auto make, Spread spread = Spread::computes>
void by_type(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_plain(for_integer(type, make), statement, type, assembler, spread);
}

// The compiler moves a struct's padding about with shifts and masks, so those do not count as computing.
constexpr auto kOpcodes = std::to_array<Opcode>({
    {"add", decode_sum},
    {"addc", decode_sum},
    {"sub", decode_sum},
    {"subc", decode_sum},
    {"mul", decode_multiply},
    {"mul24", decode_multiply},
    {"mad", decode_multiply_add},
    {"madc", decode_multiply_add},
    {"mad24", decode_multiply_add},
    {"div", by_type<[]<class T>(T) { return lanewise([](T a, T b) { return quotient(a, b); }); }>},
    {"rem", by_type<[]<class T>(T) { return lanewise([](T a, T b) { return remainder(a, b); }); }>},
    {"min", by_type<[]<class T>(T) { return lanewise([](T a, T b) { return a < b ? a : b; }); }>},
    {"max", by_type<[]<class T>(T) { return lanewise([](T a, T b) { return a < b ? b : a; }); }>},
    {"abs", by_type<[]<class T>(T) { return lanewise([](T a) { return a > 0 ? to_bits(a) : -to_bits(a); }); }>},
    {"sad", by_type<[]<class T>(T) {
       return lanewise([](T a, T b, u64 c) { return to_bits(std::max(a, b)) - to_bits(std::min(a, b)) + c; });
     }>},
    {"neg", any_width<[](u64 a) { return -a; }>},
    {"not", any_width<[](u64 a) { return ~a; }>},
    {"and", any_width<[](u64 a, u64 b) { return a & b; }, Spread::copies, Spread::conjunction>},
    {"or", any_width<[](u64 a, u64 b) { return a | b; }, Spread::packs, Spread::disjunction>},
    {"xor", any_width<[](u64 a, u64 b) { return a ^ b; }>},
    {"lop3", any_width<[](u64 a, u64 b, u64 c, u64 table) { return look_up_bits(a, b, c, table); }>},
    {"shl", any_width<[](u64 a, u32 count) { return a << u64{count} % 64 & all_bits_if(count < 64); }, Spread::copies>},
    {"shr", by_type<[]<class T>(T) { return lanewise([](T a, u32 n) { return shift_right(a, n); }); }, Spread::copies>},
    {"shf", decode_funnel_shift},
    {"popc", by_type<[]<class T>(T) { return lanewise([](T a) { return std::popcount(to_bits(a)); }); }>},
    {"clz", by_type<[]<class T>(T) { return lanewise([](T a) { return kBits<T> - 1 - highest_bit(a); }); }>},
    {"brev", by_type<[]<class T>(T) { return lanewise([](T a) { return reverse_bits(a); }); }>},
    {"bmsk", decode_bit_range},
    {"szext", decode_bit_range},
    {"bfind", decode_find_bit},
    {"bfe", by_type<[]<class T>(T) { return lanewise([](T a, u8 at, u8 n) { return extract_field(a, at, n); }); },
                    Spread::copies>},
    {"bfi", any_width<[](u64 field, u64 a, u8 at, u8 n) { return insert_field(field, a, at, n); }, Spread::packs>},
    {"fns", any_width<[](u32 mask, u32 base, s32 offset) { return nth_set_bit(mask, base, offset); }>},
    {"prmt", any_width<[](u32 a, u32 b, u32 selectors) { return permute_bytes(a, b, selectors); }, Spread::packs>},
});

}  // namespace

std::span<const Opcode> integer_opcodes() { return kOpcodes; }

}  // namespace gpu_sim
