// Floating-point arithmetic, and conversions. The host's IEEE arithmetic gives the same bits as the device's, except
// in NaN payloads and the approximate instructions.
#include <cfenv>
#include <cmath>
#include <limits>

#include "instructions/lanewise.hpp"

namespace gpu_sim {
namespace {

template <class T>
T flushed(T a) {
  return std::abs(a) < std::numeric_limits<T>::min() ? std::copysign(T{0}, a) : a;
}

constexpr Handler kFlush = lanewise([](float a) { return flushed(a); });

template <int mode>
void set_rounding(Warp& /*warp*/, const Instruction& /*instruction*/) {
  std::fesetround(mode);
}

/// Takes the statement's rounding mode, and has it in force during what `emit` emits.
template <class Emit>
void with_rounding(Statement& statement, Assembler& assembler, Emit emit) {
  constexpr std::array<Handler, 3> kDirected{set_rounding<FE_TOWARDZERO>, set_rounding<FE_DOWNWARD>,
                                             set_rounding<FE_UPWARD>};
  statement.take(".rn");
  const int mode = statement.take_any({".rz", ".rm", ".rp"});
  if (mode >= 0) assembler.emit(kDirected.at(mode), {}, {});
  emit();
  if (mode >= 0) assembler.emit(set_rounding<FE_TONEAREST>, {}, {});
}

/// Applies `.sat` and `.ftz` to a result.
void finish(Statement& statement, Type type, bool flush, Assembler& assembler) {
  const Operand result = assembler.result(statement[0]);
  if (statement.take(".sat")) {
    const Handler saturate =
        for_float(type, []<class T>(T) { return lanewise([](T a) { return a > 0 ? std::min(a, T{1}) : T{0}; }); });
    assembler.emit(saturate, {result}, {result});
  }
  if (flush && type.bits == 32) assembler.emit(kFlush, {result}, {result});
}

void emit_arithmetic(Handler handler, Statement& statement, Type type, Assembler& assembler) {
  const bool flush = statement.take(".ftz");
  statement.take_any({".approx", ".full"});
  std::vector<Operand> sources;
  for (std::size_t i = 1; i < statement.size(); ++i) {
    sources.push_back(float_source(statement, i, type, flush, assembler));
  }
  with_rounding(statement, assembler, [&] {
    Instruction& instruction = assembler.emit(handler, {assembler.result(statement[0])}, {});
    for (const Operand source : sources) instruction.source.at(instruction.source_count++) = source;
  });
  finish(statement, type, flush, assembler);
}

template <auto make>
void arithmetic(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_arithmetic(for_float(type, make), statement, type, assembler);
}

template <auto formula>
void single_precision(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_arithmetic(for_type<float>(type, [](float) { return lanewise(formula); }), statement, type, assembler);
}

/// The seeds for Newton's method, `rcp` and `rsqrt` with `.ftz.f64`, read and write only the upper word.
double upper_word(double a) { return from_bits<double>(to_bits(flushed(a)) & ~low_bits(32)); }

template <auto formula>
void reciprocal(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const Handler handler =
      type.bits == 64 && statement.take(".ftz")
          ? lanewise([](double a) { return upper_word(formula(upper_word(a))); })
          : for_float(type, []<class T>(T) { return lanewise([](T a) { return static_cast<T>(formula(a)); }); });
  emit_arithmetic(handler, statement, type, assembler);
}

/// A NaN loses to a number, and -0 is less than +0.
template <class T>
T minimum(T a, T b) {
  const T tie = from_bits<T>(to_bits(a) | to_bits(b));
  const T smaller = a < b || std::isnan(b) ? a : b;
  return a == b ? tie : smaller;
}

void decode_test(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const int test = statement.take_one({".finite", ".infinite", ".number", ".notanumber", ".normal", ".subnormal"});
  const Handler handler = for_float(type, [&]<class T>(T) {
    return std::array{lanewise([](T a) { return std::isfinite(a); }),
                      lanewise([](T a) { return std::isinf(a); }),
                      lanewise([](T a) { return !std::isnan(a); }),
                      lanewise([](T a) { return std::isnan(a); }),
                      lanewise([](T a) { return std::isnormal(a) || a == 0; }),
                      lanewise([](T a) { return std::fpclassify(a) == FP_SUBNORMAL; })}
        .at(test);
  });
  emit_plain(handler, statement, type, assembler);
}

/// Converts a whole number, saturating.
template <class To>
To to_integer(double a, To for_nan) {
  using Limits = std::numeric_limits<To>;
  if (std::isnan(a)) return for_nan;
  if (a <= static_cast<double>(Limits::min())) return Limits::min();
  return a >= static_cast<double>(Limits::max()) ? Limits::max() : static_cast<To>(a);
}

Handler round_to_whole(int mode, Type type) {
  return for_float(type, [&]<class T>(T) {
    return std::array{lanewise([](T a) { return std::nearbyint(a); }), lanewise([](T a) { return std::trunc(a); }),
                      lanewise([](T a) { return std::floor(a); }), lanewise([](T a) { return std::ceil(a); })}
        .at(mode);
  });
}

Handler to_float(Type to, Type from) {
  return for_float(to, [&]<class To>(To) {
    return for_type<double, float, u8, u16, u32, u64, s8, s16, s32, s64>(
        from, []<class From>(From) { return lanewise([](From a) { return static_cast<To>(a); }); });
  });
}

void decode_conversion(Statement& statement, Assembler& assembler) {
  const Type to = statement.take_type();
  const Type from = statement.take_type();
  const bool flush = statement.take(".ftz");
  const Operand result = assembler.result(statement[0]);
  Operand value = float_source(statement, 1, from, flush, assembler);
  if (const int mode = statement.take_any({".rni", ".rzi", ".rmi", ".rpi"}); mode >= 0) {
    value = assembler.compute(round_to_whole(mode, from), {value});
  }
  if (to.is_float()) {
    with_rounding(statement, assembler, [&] { assembler.emit(to_float(to, from), {result}, {value}); });
    finish(statement, to, flush, assembler);
    return;
  }
  statement.take(".sat");
  if (from.bits == 32) value = assembler.compute(to_float({Kind::floating, 64}, from), {value});
  const u64 for_nan = from.bits == 64 || to.bits == 64 ? u64{1} << (to.bits - 1) : 0;
  const Handler convert = for_integer_or_byte(
      to, []<class To>(To) { return lanewise([](double a, To nan) { return to_integer(a, nan); }); });
  assembler.emit(convert, {result}, {value, assembler.constant(for_nan)});
}

constexpr auto kFusedMultiplyAdd = []<class T>(T) { return lanewise([](T a, T b, T c) { return std::fma(a, b, c); }); };

constexpr auto kOpcodes = std::to_array<Opcode>({
    {"fma", arithmetic<kFusedMultiplyAdd>},
    {"mad", arithmetic<kFusedMultiplyAdd>},
    {"mul", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return a * b; }); }>},
    {"add", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return a + b; }); }>},
    {"sub", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return a - b; }); }>},
    {"div", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return a / b; }); }>},
    {"neg", arithmetic<[]<class T>(T) { return lanewise([](T a) { return -a; }); }>},
    {"abs", arithmetic<[]<class T>(T) { return lanewise([](T a) { return std::abs(a); }); }>},
    {"min", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return minimum(a, b); }); }>},
    {"max", arithmetic<[]<class T>(T) { return lanewise([](T a, T b) { return -minimum(-a, -b); }); }>},
    {"copysign", arithmetic<[]<class T>(T) { return lanewise([](T sign, T a) { return std::copysign(a, sign); }); }>},
    {"sqrt", arithmetic<[]<class T>(T) { return lanewise([](T a) { return std::sqrt(a); }); }>},
    {"rcp", reciprocal<[](auto a) { return 1 / a; }>},
    {"rsqrt", reciprocal<[](double a) { return 1 / std::sqrt(a); }>},
    {"ex2", single_precision<[](float a) { return std::exp2(a); }>},
    {"lg2", single_precision<[](float a) { return std::log2(a); }>},
    {"sin", single_precision<[](float a) { return std::sin(a); }>},
    {"cos", single_precision<[](float a) { return std::cos(a); }>},
    {"tanh", single_precision<[](float a) { return std::tanh(a); }>},
    {"testp", decode_test},
    {"cvt", decode_conversion},
});

}  // namespace

Operand float_source(const Statement& statement, int index, Type type, bool flush, Assembler& assembler) {
  const Operand source = assembler.source(statement[index], type);
  return flush && type.is_float() && type.bits == 32 ? assembler.compute(kFlush, {source}) : source;
}

std::span<const Opcode> float_opcodes() { return kOpcodes; }

}  // namespace gpu_sim
