// Moves, comparisons, selections, conversions between integers, and the special registers.
#include <algorithm>
#include <limits>

#include "instructions/lanewise.hpp"

namespace gpu_sim {
namespace {

constexpr Handler kCopy = lanewise([](u64 a) { return a; });
constexpr Handler kSelect = lanewise([](u64 a, u64 b, u64 predicate) { return blend(-(predicate & 1), a, b); });

void decode_move(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  const std::vector<Argument>& results = statement[0].items;
  const std::vector<Argument>& sources = statement[1].items;
  if (results.empty() && sources.empty()) {
    emit_plain(kCopy, statement, type, assembler, Spread::copies);
    return;
  }
  const Type part{Kind::bits, static_cast<u32>(type.bits / std::max(results.size(), sources.size()))};
  if (sources.empty()) {
    const Operand whole = assembler.source(statement[1], type);
    for (std::size_t i = 0; i < results.size(); ++i) {
      assembler.emit(lanewise([](u64 a, u64 shift) { return a >> shift; }), {assembler.result(results[i])},
                     {whole, assembler.constant(i * part.bits)}, Spread::copies);
    }
    return;
  }
  const Handler append = for_type<u8, u16, u32>(
      part, []<class T>(T) { return lanewise([](u64 high, T low) { return high << 8 * sizeof(T) | low; }); });
  Operand packed = assembler.source(sources.back(), part);
  for (std::size_t i = sources.size() - 1; i-- > 0;) {
    const Operand result = i == 0 ? assembler.result(statement[0]) : assembler.temporary();
    assembler.emit(append, {result}, {packed, assembler.source(sources[i], part)}, Spread::packs);
    packed = result;
  }
}

void decode_integer_conversion(Statement& statement, Assembler& assembler) {
  const auto extend = [](Type type) {
    return for_integer_or_byte(type, []<class T>(T) { return lanewise([](T a) { return a; }); });
  };
  const Type to = statement.take_type();
  const Type from = statement.take_type();
  const Operand result = assembler.result(statement[0]);
  assembler.emit(extend(from), {result}, {assembler.source(statement[1], from)}, Spread::copies);
  if (statement.take(".sat")) {
    const u64 most = low_bits(to.is_signed() ? to.bits - 1 : to.bits);
    const Handler clamp = from.is_signed() ? lanewise([](s64 a, s64 low, u64 high) {
      return a < 0 ? to_bits(std::max(a, low)) : std::min(to_bits(a), high);
    })
                                           : lanewise([](u64 a, s64 /*low*/, u64 high) { return std::min(a, high); });
    assembler.emit(clamp, {result}, {result, assembler.constant(to.is_signed() ? ~most : 0), assembler.constant(most)});
  }
  if (to.bits < 64) assembler.emit(extend(to), {result}, {result}, Spread::copies);
}

/// Only shared addresses change: they are 32 bits wide, where the others carry their space with them.
void decode_address_conversion(Statement& statement, Assembler& assembler) {
  const bool from_generic = statement.take(".to");
  Handler handler = kCopy;
  if (statement.take_one({".shared", ".global", ".local", ".const", ".param"}) == 0) {
    handler = from_generic ? lanewise([](u32 address) { return address; })
                           : lanewise([](u32 address) { return window(Space::shared) | address; });
  }
  emit_plain(handler, statement, statement.take_type(), assembler, Spread::copies);
}

void decode_space_test(Statement& statement, Assembler& assembler) {
  constexpr std::array kSpaces{Space::global, Space::shared, Space::local, Space::parameter};
  const Space space = kSpaces.at(statement.take_one({".global", ".shared", ".local", ".param"}));
  const Handler test = lanewise([](u64 address, u64 wanted) {
    return window(std::max(space_of(address), Space::global)) == wanted;  // Pinned host memory is global.
  });
  assembler.emit(test, {assembler.result(statement[0])},
                 {assembler.source(statement[1], kU64), assembler.constant(window(space))});
}

enum Relation : u64 { kLess = 1, kEqual = 2, kGreater = 4, kUnordered = 8 };

/// The set of relations for which the statement's comparison is true.
u64 take_relations(Statement& statement) {
  constexpr std::array<u64, 4> kOfUnsigned{kLess, kLess | kEqual, kGreater, kGreater | kEqual};
  if (const int found = statement.take_any({".lo", ".ls", ".hi", ".hs"}); found >= 0) return kOfUnsigned.at(found);
  // In the order of their sets, from 1 up.
  return 1 + statement.take_one({".lt", ".eq", ".le", ".gt", ".ne", ".ge", ".num", ".nan", ".ltu", ".equ", ".leu",
                                 ".gtu", ".neu", ".geu"});
}

template <class T>
u64 compare(T a, T b, u64 relations) {
  const u64 ordered = (all_bits_if(a < b) & kLess) | (all_bits_if(a == b) & kEqual) | (all_bits_if(a > b) & kGreater);
  return all_bits_if((relations & (ordered | (all_bits_if(ordered == 0) & kUnordered))) != 0);
}

Handler comparison(Type type) {
  return for_type<double, float, u16, u32, u64, s16, s32, s64>(
      type, []<class T>(T) { return lanewise([](T a, T b, u64 relations) { return compare(a, b, relations); }); });
}

/// Emits `result = (a compared with b) combined with c`, and the same for the opposite comparison into `opposite`.
void emit_comparison(Statement& statement, Assembler& assembler, Operand result, std::optional<Operand> opposite) {
  const Type type = statement.take_type();
  const bool flush = statement.take(".ftz");
  const int logic = statement.take_any({".and", ".or", ".xor"});
  const bool plain = logic < 0 && !opposite;
  const Operand outcome = plain ? result : assembler.temporary();
  assembler.emit(comparison(type), {outcome},
                 {float_source(statement, 1, type, flush, assembler),
                  float_source(statement, 2, type, flush, assembler), assembler.constant(take_relations(statement))});
  if (plain) return;
  constexpr std::array kLogic{std::pair{lanewise([](u64 a, u64 b) { return a & b; }), Spread::conjunction},
                              std::pair{lanewise([](u64 a, u64 b) { return a | b; }), Spread::disjunction},
                              std::pair{lanewise([](u64 a, u64 b) { return a ^ b; }), Spread::computes}};
  const auto [combine, spread] = kLogic.at(std::max(logic, 0));
  const Operand other = assembler.temporary();
  emit_copy(other, logic < 0 ? assembler.constant(1) : assembler.source(statement[3], kPredicate), assembler);
  assembler.emit(combine, {result}, {outcome, other}, spread);
  if (opposite) assembler.emit(combine, {*opposite}, {negation(outcome, assembler), other}, spread);
}

void decode_set_predicate(Statement& statement, Assembler& assembler) {
  const std::vector<Argument>& pair = statement[0].items;
  if (pair.empty()) {
    emit_comparison(statement, assembler, assembler.result(statement[0]), std::nullopt);
  } else {
    emit_comparison(statement, assembler, assembler.result(pair[0]), assembler.result(pair[1]));
  }
}

void decode_set(Statement& statement, Assembler& assembler) {
  const u64 truth = statement.take_type().is_float() ? to_bits(1.0F) : ~u64{0};
  const Operand outcome = assembler.temporary();
  emit_comparison(statement, assembler, outcome, std::nullopt);
  assembler.emit(kSelect, {assembler.result(statement[0])},
                 {assembler.constant(truth), assembler.constant(0), outcome});
}

void decode_select(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  assembler.emit(kSelect, {assembler.result(statement[0])},
                 {assembler.source(statement[1], type), assembler.source(statement[2], type),
                  assembler.source(statement[3], kPredicate)},
                 Spread::selects);
}

using Reader = u64 (*)(const Warp& warp, int lane, int axis);

struct SpecialRegister {
  std::string_view name;
  Reader read;
};

u64 thread_index(const Warp& warp, int lane, int axis) {
  const Extent& block = warp.block().launch->block;
  const u32 thread = warp.index() * kWarpSize + lane;
  if (volume(block) == block[axis]) return thread;
  return coordinates(thread, block)[axis];
}

constexpr auto kSpecialRegisters = std::to_array<SpecialRegister>({
    {"%tid", thread_index},
    {"%ntid", [](const Warp& warp, int, int axis) -> u64 { return warp.block().launch->block[axis]; }},
    {"%ctaid", [](const Warp& warp, int, int axis) -> u64 { return warp.block().index[axis]; }},
    {"%nctaid", [](const Warp& warp, int, int axis) -> u64 { return warp.block().launch->grid[axis]; }},
    {"%warpid", [](const Warp& warp, int, int) -> u64 { return warp.index(); }},
    {"%dynamic_smem_size", [](const Warp& warp, int, int) { return warp.block().launch->dynamic_shared_bytes; }},
    {"%laneid", [](const Warp&, int lane, int) -> u64 { return lane; }},
    {"%lanemask_eq", [](const Warp&, int lane, int) -> u64 { return lane_bit(lane); }},
    {"%lanemask_lt", [](const Warp&, int lane, int) { return low_bits(lane); }},
    {"%lanemask_le", [](const Warp&, int lane, int) { return low_bits(lane + 1); }},
    {"%lanemask_ge", [](const Warp&, int lane, int) { return ~low_bits(lane); }},
    {"%lanemask_gt", [](const Warp&, int lane, int) { return ~low_bits(lane + 1); }},
    {"WARP_SZ", [](const Warp&, int, int) -> u64 { return kWarpSize; }},
});

void read_special_register(Warp& warp, const Instruction& instruction) {
  const Reader read = kSpecialRegisters[instruction.target].read;
  Lanes& result = warp.result(instruction.result[0]);
  for_each_lane(warp.active(), [&](int lane) { result[lane] = read(warp, lane, instruction.offset); });
}

void make_local_pointer(Warp& warp, const Instruction& instruction) {
  const u64 address = instruction.offset | u64{warp.frame().depth} << kLocalDepthBit;
  warp.assign(instruction.result[0], [&](int) { return address; });
}

constexpr auto kOpcodes = std::to_array<Opcode>({
    {"mov", decode_move},
    {"cvt", decode_integer_conversion},
    {"cvta", decode_address_conversion},
    {"isspacep", decode_space_test},
    {"setp", decode_set_predicate},
    {"set", decode_set},
    {"selp", decode_select},
});

}  // namespace

std::span<const Opcode> move_opcodes() { return kOpcodes; }

void emit_copy(Operand result, Operand source, Assembler& assembler) {
  assembler.emit(kCopy, {result}, {source}, Spread::copies);
}

Instruction& emit_plain(Handler handler, const Statement& statement, Type type, Assembler& assembler, Spread spread) {
  std::vector<Operand> sources;
  for (std::size_t i = 1; i < statement.size(); ++i) sources.push_back(assembler.source(statement[i], type));
  Instruction& instruction = assembler.emit(handler, {assembler.result(statement[0])}, {}, spread);
  for (const Operand source : sources) instruction.source.at(instruction.source_count++) = source;
  return instruction;
}

Operand negation(Operand predicate, Assembler& assembler) {
  return assembler.compute(lanewise([](u64 a) { return ~a; }), {predicate});
}

std::optional<Operand> special_register(std::string_view name, Assembler& assembler) {
  const std::size_t dot = name.find('.');
  const auto* const found = std::ranges::find(kSpecialRegisters, name.substr(0, dot), &SpecialRegister::name);
  if (found == kSpecialRegisters.end()) return std::nullopt;
  const std::size_t axis = dot == std::string_view::npos ? 0 : std::string_view("xyz").find(name.back());
  if (axis == std::string_view::npos) return std::nullopt;
  Instruction& instruction = assembler.emit(read_special_register, {assembler.temporary()}, {});
  instruction.target = found - kSpecialRegisters.begin();
  instruction.offset = axis;
  return instruction.result[0];
}

Operand local_pointer(u64 address, Assembler& assembler) {
  Instruction& instruction = assembler.emit(make_local_pointer, {assembler.temporary()}, {});
  instruction.offset = address;
  return instruction.result[0];
}

}  // namespace gpu_sim
