#include "ptx/control_flow.hpp"

#include <algorithm>
#include <limits>

namespace gpu_sim {
namespace {

constexpr u32 kNone = std::numeric_limits<u32>::max();

struct BasicBlock {
  u32 first = 0;
  u32 last = 0;
  std::vector<u32> successors;
  std::vector<u32> predecessors;
};

std::vector<BasicBlock> basic_blocks(const Function& function) {
  std::vector<BasicBlock> blocks;
  std::vector<u32> block_at;
  for (u32 first = 0, pc = 0; pc < function.code.size(); ++pc) {
    block_at.push_back(blocks.size());
    if (!ends_block(function.code[pc].flow)) continue;
    blocks.push_back({first, pc, {}, {}});
    first = pc + 1;
  }
  for (u32 from = 0; from < blocks.size(); ++from) {
    const auto link = [&](u32 pc) {
      blocks[from].successors.push_back(block_at[pc]);
      blocks[block_at[pc]].predecessors.push_back(from);
    };
    const Instruction& end = function.code[blocks[from].last];
    if (end.flow == Flow::jump || end.flow == Flow::branch) link(end.target);
    if (end.flow == Flow::branch) link(blocks[from].last + 1);
    if (end.flow == Flow::indexed_branch) std::ranges::for_each(function.jump_tables[end.target], link);
  }
  return blocks;
}

/// Ranks in a weak topological order: topological but for the edges that close loops, with each loop in one piece.
/// Loops are strongly connected components, split again without their heads. Ranks are handed out from the end.
class Ranker {
 public:
  explicit Ranker(Function& function) : function_(&function), blocks_(basic_blocks(function)), found_(blocks_.size()) {}

  /// Returns the earliest unranked block that `block` reaches, by time of discovery.
  u32 visit(u32 block) {
    open_.push_back(block);
    const u32 time = found_[block] = ++clock_;
    u32 earliest = kNone;
    for (const u32 next : blocks_[block].successors) {
      earliest = std::min(earliest, found_[next] == 0 ? visit(next) : found_[next]);
    }
    if (earliest < time) return earliest;
    for (; open_.back() != block; open_.pop_back()) found_[open_.back()] = 0;
    open_.pop_back();
    found_[block] = kNone;
    function_->repeat_rank[blocks_[block].first] = --rank_;
    for (const u32 next : blocks_[block].successors) {
      if (found_[next] == 0) visit(next);
    }
    for (u32 pc = blocks_[block].last + 1; pc-- > blocks_[block].first;) function_->rank[pc] = --rank_;
    return kNone;
  }

 private:
  Function* function_;
  std::vector<BasicBlock> blocks_;
  std::vector<u32> found_;  ///< Time of discovery: 0 before it, `kNone` once ranked.
  std::vector<u32> open_;
  u32 clock_ = 0;
  u32 rank_ = kNone;
};

/// A span of the code that covers every place where a register is live.
struct Lifetime {
  u32 first = kNone;
  u32 last = 0;
  std::vector<u32> written_in;
  std::vector<u32> live_into;  ///< Blocks that read the register before they write it.

  void cover(u32 pc) {
    first = std::min(first, pc);
    last = std::max(last, pc);
  }
};

std::vector<Lifetime> uses(const Function& function, const std::vector<BasicBlock>& blocks) {
  std::vector<Lifetime> lifetimes(function.registers);
  for (u32 block = 0; block < blocks.size(); ++block) {
    for (u32 pc = blocks[block].first; pc <= blocks[block].last; ++pc) {
      for (const Operand source : function.code[pc].sources()) {
        if (is_constant(source)) continue;
        Lifetime& lifetime = lifetimes[source];
        lifetime.cover(pc);
        if (lifetime.written_in.empty() || lifetime.written_in.back() != block) lifetime.live_into.push_back(block);
      }
      for (const Operand result : function.code[pc].results()) {
        lifetimes[result].cover(pc);
        lifetimes[result].written_in.push_back(block);
      }
    }
  }
  return lifetimes;
}

/// Follows each register back from its reads to its writes.
void extend_across_blocks(std::vector<Lifetime>& lifetimes, const std::vector<BasicBlock>& blocks) {
  std::vector<const Lifetime*> finished(blocks.size());
  for (Lifetime& lifetime : lifetimes) {
    for (const u32 block : lifetime.written_in) finished[block] = &lifetime;
    while (!lifetime.live_into.empty()) {
      const BasicBlock& block = blocks[lifetime.live_into.back()];
      lifetime.live_into.pop_back();
      lifetime.cover(block.first);
      for (const u32 before : block.predecessors) {
        lifetime.cover(blocks[before].last);
        if (finished[before] != &lifetime) lifetime.live_into.push_back(before);
        finished[before] = &lifetime;
      }
    }
  }
}

}  // namespace

void rank_instructions(Function& function) {
  function.rank.resize(function.code.size());
  function.repeat_rank.resize(function.code.size());
  Ranker(function).visit(0);
}

void share_registers(Function& function) {
  const std::vector<BasicBlock> blocks = basic_blocks(function);
  std::vector<Lifetime> lifetimes = uses(function, blocks);
  extend_across_blocks(lifetimes, blocks);

  std::vector<std::vector<Operand>> born(function.code.size());
  std::vector<std::vector<Operand>> released(function.code.size());
  for (Operand old = 0; old < lifetimes.size(); ++old) {
    if (lifetimes[old].first != kNone) born[lifetimes[old].first].push_back(old);
  }
  std::vector<Operand> renamed(lifetimes.size());
  std::vector<Operand> spare;
  function.registers = 0;
  for (u32 pc = 0; pc < function.code.size(); ++pc) {
    for (const Operand old : born[pc]) {
      if (spare.empty()) spare.push_back(function.registers++);
      renamed[old] = spare.back();
      released[lifetimes[old].last].push_back(spare.back());
      spare.pop_back();
    }
    Instruction& instruction = function.code[pc];
    for (Operand& source : instruction.source) source = is_constant(source) ? source : renamed[source];
    for (Operand& result : instruction.result) result = renamed[result];
    spare.insert(spare.end(), released[pc].begin(), released[pc].end());
  }
}

}  // namespace gpu_sim
