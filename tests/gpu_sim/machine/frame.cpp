#include "machine/frame.hpp"

#include <cstring>

#include "fault.hpp"
#include "ptx/lexer.hpp"

namespace gpu_sim {
namespace {

/// Returns the words in use.
std::size_t reserve(LocalMemory& memory, u32 bytes) {
  const std::size_t words = round_up(bytes, sizeof(u64)) / sizeof(u64);
  memory.bytes = bytes;
  if (memory.data.size() < words) {
    memory.data.resize(words);
    memory.shadow.resize(words);
  }
  return words;
}

/// The lanes in which the result of `instruction` does not depend on whatever sources are in doubt.
LaneMask unaffected_lanes(const Frame& frame, const Instruction& instruction) {
  const auto sure = [&](int index) { return ~frame.doubt(instruction.source[index]).lanes; };
  const auto truth = [&](int index) { return true_lanes(frame.value(instruction.source[index])); };
  switch (instruction.spread) {
    case Spread::selects:
      return sure(2) & ((truth(2) & sure(0)) | (~truth(2) & sure(1)));
    case Spread::conjunction:
      return (sure(0) & ~truth(0)) | (sure(1) & ~truth(1));
    case Spread::disjunction:
      return (sure(0) & truth(0)) | (sure(1) & truth(1));
    case Spread::packs: {
      LaneMask lanes = 0;
      for (const Operand source : instruction.sources()) lanes |= is_constant(source) ? 0 : ~frame.doubt(source).lanes;
      return lanes;
    }
    default:
      return 0;
  }
}

}  // namespace

void Frame::enter(const Function& callee, LaneMask callers) {
  function = &callee;
  lanes = callers;
  doubts.clear();
  if (registers.size() < callee.registers) registers.resize(callee.registers);
  reserve(parameters, callee.parameter_bytes);
  if (const std::size_t words = reserve(stack, callee.stack_bytes); words > 0) {
    std::memset(stack.shadow.data(), kUnwritten, words * sizeof(Lanes));
  }
}

void Frame::record_doubt(Operand result, LaneMask active, const Doubt& doubt) {
  doubts.resize(function->registers);
  Doubt& kept = doubts[result];
  kept.lanes = blend(active, doubt.lanes, kept.lanes);
  kept.derived = blend(active, doubt.derived & doubt.lanes, kept.derived);
  if ((doubt.lanes & active) != 0) kept.origin = doubt.origin;
}

void Frame::spread_doubt(const Instruction& instruction, LaneMask active) {
  if (instruction.spread == Spread::by_handler) return;
  Doubt all;
  for (const Operand source : instruction.sources()) {
    const Doubt one = doubt(source);
    if ((one.lanes & active) != 0) all = {all.lanes | one.lanes, all.derived | one.derived, one.origin};
  }
  if (all.lanes != 0) {
    all.lanes &= ~unaffected_lanes(*this, instruction);
    if (instruction.spread == Spread::computes) all.derived = all.lanes;
    if (instruction.spread == Spread::selects) {
      const auto& [first, second, choice, unused, unused_too] = instruction.source;
      all.derived = doubt(choice).lanes | blend(true_lanes(value(choice)), doubt(first).derived, doubt(second).derived);
    }
  }
  for (const Operand result : instruction.results()) record_doubt(result, active, all);
}

void Frame::report_unwritten(Operand operand, LaneMask bad, const char* role) const {
  const std::string_view origin = first_line(doubts[operand].origin);
  fail_lane(first_lane(bad),
            origin.starts_with("shfl") ? "wrong mask: a value from an absent lane" : "unwritten memory", " decides ",
            role, "; it was read by `", origin, "`");
}

}  // namespace gpu_sim
