// Branches, calls, barriers, and the instructions by which the lanes of a warp exchange values.
#include <algorithm>

#include "instructions/lanewise.hpp"

namespace gpu_sim {
namespace {

void decode_branch(Statement& statement, Assembler& assembler) {
  statement.take(".uni");
  assembler.emit_jump(statement[0]);
}

void decode_indexed_branch(Statement& statement, Assembler& assembler) {
  statement.take_one({".idx"});
  statement.take(".uni");
  assembler.emit_indexed_branch(assembler.source(statement[0], kU32), statement[1]);
}

void decode_call(Statement& statement, Assembler& assembler) {
  statement.take(".uni");
  Call call;
  const bool returns = statement[0].form == Argument::Form::list;
  if (returns) call.result = assembler.slot(statement[0].items.at(0));
  const Argument& callee = statement[returns ? 1 : 0];
  if (const std::size_t list = returns ? 2 : 1; list < statement.size()) {
    for (const Argument& argument : statement[list].items) call.arguments.push_back(assembler.slot(argument));
  }
  if (const Handler builtin = builtin_function(callee.word)) {
    Instruction& instruction = assembler.emit(builtin, {}, {});
    instruction.offset = call.result.offset;
    for (const Slot& slot : call.arguments) {
      instruction.source.at(instruction.source_count++) = assembler.constant(slot.offset);
    }
  } else if (callee.word.starts_with('%')) {
    assembler.emit_call(std::move(call), {assembler.source(callee, kU64)});
  } else {
    call.callee = callee.word;
    assembler.emit_call(std::move(call), {});
  }
}

void decode_voting_barrier(Statement& statement, Assembler& assembler) {
  constexpr std::array<Handler, 3> kOutcomes{
      [](Warp& warp, const Instruction& instruction) {
        warp.assign(instruction.result[0], [&](int) { return warp.barrier_votes(); });
      },
      [](Warp& warp, const Instruction& instruction) {
        const u64 all = all_bits_if(warp.barrier_votes() == volume(warp.block().launch->block));
        warp.assign(instruction.result[0], [&](int) { return all; });
      },
      [](Warp& warp, const Instruction& instruction) {
        warp.assign(instruction.result[0], [&](int) { return all_bits_if(warp.barrier_votes() > 0); });
      }};
  statement.take_type();
  assembler.emit_flow(Flow::block_barrier, {assembler.source(statement[2], kPredicate)});
  assembler.emit(kOutcomes.at(statement.take_one({".popc", ".and", ".or"})), {assembler.result(statement[0])}, {});
}

void decode_barrier(Statement& statement, Assembler& assembler) {
  statement.take(".cta");
  statement.take(".aligned");
  const bool votes = statement.take_one({".sync", ".red"}) == 1;
  if (statement.size() != (votes ? 3 : 1)) fail("unknown form: a barrier for part of a block");
  if (votes) {
    decode_voting_barrier(statement, assembler);
  } else if (statement.take(".warp")) {
    assembler.emit_flow(Flow::warp_barrier, {assembler.source(statement[0], kU32)});
  } else {
    assembler.emit_flow(Flow::block_barrier);
  }
}

/// The lanes that take part with `lane`.
LaneMask members(const Warp& warp, const Instruction& instruction, int lane) {
  return warp.source(instruction.sources().back())[lane] & warp.active();
}

/// Writes the two results of a collective, which are computed aside because one may replace a source.
void deliver(Warp& warp, const Instruction& instruction, const Lanes& values, LaneMask flags, const Doubt& doubt = {}) {
  warp.assign(instruction.result[0], [&](int lane) { return values[lane]; });
  warp.assign(instruction.result[1], [&](int lane) { return all_bits_if((flags & kLaneBits[lane]) != 0); });
  warp.frame().set_doubt(instruction.result[0], warp.active(), doubt);
  warp.frame().set_doubt(instruction.result[1], warp.active(), {});
}

enum class Shuffle : u32 { up, down, butterfly, index };

/// The lane that `lane` reads, or -1 if that is outside its segment.
int shuffle_source(Shuffle mode, int lane, u64 operand, u64 control) {
  const int step = operand % kWarpSize;
  const int segment = (control >> 8) % kWarpSize;
  const int start = lane & segment;
  const int bound = start | (control % kWarpSize & ~segment);
  if (mode == Shuffle::up) return lane - step >= bound ? lane - step : -1;
  const int from = mode == Shuffle::down        ? lane + step
                   : mode == Shuffle::butterfly ? lane ^ step
                                                : start | (step & ~segment);
  return from <= bound ? from : -1;
}

void shuffle(Warp& warp, const Instruction& instruction) {
  const auto [value, operand, control, mask, unused] = instruction.source;
  const Doubt before = warp.frame().doubt(value);
  const Doubt choice = warp.frame().doubt(operand);
  Doubt doubt{choice.lanes, choice.lanes, choice.lanes != 0 ? choice.origin : before.origin};
  Lanes values{};
  LaneMask in_range = 0;
  for_each_lane(warp.active(), [&, value = value, operand = operand, control = control](int lane) {
    int from = shuffle_source(static_cast<Shuffle>(instruction.target), lane, warp.source(operand)[lane],
                              warp.source(control)[lane]);
    if (from >= 0) in_range |= lane_bit(lane);
    if (from < 0) from = lane;
    // Reading an absent lane is legal. Using what comes back is not.
    const bool absent = !contains(members(warp, instruction, lane), from);
    values[lane] = absent ? in_every_byte(kPoison) : warp.source(value)[from];
    if (absent) doubt.origin = instruction.text;
    if (absent || contains(before.lanes, from)) doubt.lanes |= lane_bit(lane);
    if (absent || contains(before.derived, from)) doubt.derived |= lane_bit(lane);
  });
  deliver(warp, instruction, values, in_range, doubt);
}

/// A vote or match depends on every member's value.
Doubt common_doubt(const Warp& warp, const Instruction& instruction) {
  const Doubt doubt = warp.frame().doubt(instruction.source[0]);
  if (doubt.lanes == 0) return {};
  const LaneMask lanes = lanes_where([&](int lane) { return (members(warp, instruction, lane) & doubt.lanes) != 0; });
  return {lanes, lanes, doubt.origin};
}

void vote(Warp& warp, const Instruction& instruction) {
  const LaneMask ayes = true_lanes(warp.source(instruction.source[0]));
  Lanes values{};
  for_each_lane(warp.active(), [&](int lane) {
    const LaneMask voters = members(warp, instruction, lane);
    const u64 ballot = ayes & voters;
    const u64 all = all_bits_if(ballot == voters);
    const u64 any = all_bits_if(ballot != 0);
    values[lane] = std::array{ballot, all, any, all | ~any}[instruction.target];
  });
  deliver(warp, instruction, values, 0, common_doubt(warp, instruction));
}

template <class T>
void match(Warp& warp, const Instruction& instruction) {
  const Lanes& keys = warp.source(instruction.source[0]);
  const bool needs_all = instruction.target == 1;
  Lanes values{};
  LaneMask unanimous = 0;
  for_each_lane(warp.active(), [&](int lane) {
    const LaneMask group = members(warp, instruction, lane);
    const LaneMask equal = group & lanes_where([&](int other) { return from_bits<T>(keys[other] ^ keys[lane]) == 0; });
    if (equal == group) unanimous |= lane_bit(lane);
    if (equal == group || !needs_all) values[lane] = equal;
  });
  deliver(warp, instruction, values, unanimous, common_doubt(warp, instruction));
}

void emit_collective(Handler handler, u32 mode, Type type, Statement& statement, Assembler& assembler) {
  statement.take_one({".sync"});
  std::vector<Operand> sources;
  for (std::size_t i = 1; i < statement.size(); ++i) sources.push_back(assembler.source(statement[i], type));
  const std::vector<Argument>& pair = statement[0].items;
  Instruction& instruction = assembler.emit(handler,
                                            {assembler.result(pair.empty() ? statement[0] : pair[0]),
                                             pair.empty() ? assembler.temporary() : assembler.result(pair[1])},
                                            {}, Spread::by_handler);
  for (const Operand source : sources) instruction.source.at(instruction.source_count++) = source;
  instruction.flow = Flow::collective;
  instruction.target = mode;
}

void decode_shuffle(Statement& statement, Assembler& assembler) {
  emit_collective(shuffle, statement.take_one({".up", ".down", ".bfly", ".idx"}), statement.take_type(), statement,
                  assembler);
}

void decode_vote(Statement& statement, Assembler& assembler) {
  statement.take_type();
  emit_collective(vote, statement.take_one({".ballot", ".all", ".any", ".uni"}), kPredicate, statement, assembler);
}

void decode_match(Statement& statement, Assembler& assembler) {
  const Type type = statement.take_type();
  emit_collective(type.bits == 64 ? match<u64> : match<u32>, statement.take_one({".any", ".all"}), type, statement,
                  assembler);
}

void decode_active_mask(Statement& statement, Assembler& assembler) {
  const Handler handler = [](Warp& warp, const Instruction& instruction) {
    warp.assign(instruction.result[0], [&](int) { return warp.active(); });
  };
  emit_plain(handler, statement, statement.take_type(), assembler);
}

void trap(Warp& /*warp*/, const Instruction& /*instruction*/) { throw Trap("the kernel trapped"); }

constexpr auto kOpcodes = std::to_array<Opcode>({
    {"bra", decode_branch},
    {"brx", decode_indexed_branch},
    {"call", decode_call},
    {"ret", [](Statement&, Assembler& assembler) { assembler.emit_flow(Flow::ret); }},
    {"exit", [](Statement&, Assembler& assembler) { assembler.emit_flow(Flow::exit); }},
    {"trap", [](Statement&, Assembler& assembler) { assembler.emit(trap, {}, {}); }},
    {"bar", decode_barrier},
    {"barrier", decode_barrier},
    {"shfl", decode_shuffle},
    {"vote", decode_vote},
    {"match", decode_match},
    {"activemask", decode_active_mask},
});

}  // namespace

std::span<const Opcode> control_opcodes() { return kOpcodes; }

void decode(Statement& statement, Assembler& assembler) {
  const bool floating = statement.has_float_type();
  for (const auto family :
       {floating ? float_opcodes() : integer_opcodes(), move_opcodes(), memory_opcodes(), control_opcodes()}) {
    if (const auto found = std::ranges::find(family, statement.opcode(), &Opcode::name); found != family.end()) {
      found->decode(statement, assembler);
      return;
    }
  }
  fail("unknown instruction");
}

}  // namespace gpu_sim
