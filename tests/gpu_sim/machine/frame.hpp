// The state of one call of a function, for the lanes of a warp that made it together.
#pragma once

#include <vector>

#include "ptx/program.hpp"

namespace gpu_sim {

/// The lanes in which a register holds a value that nothing wrote.
struct Doubt {
  LaneMask lanes = 0;
  LaneMask derived = 0;          ///< Those of `lanes` where it was computed from one, not only copied.
  const char* origin = nullptr;  ///< The load or shuffle that brought it in.
};

/// Per-thread memory, interleaved: word `i` of a lane is `data[i][lane]`.
struct LocalMemory {
  std::vector<Lanes> data;
  std::vector<Lanes> shadow;
  u32 bytes = 0;
};

struct Frame {
  const Function* function = nullptr;
  Frame* caller = nullptr;
  u32 call_pc = 0;
  u32 depth = 0;
  LaneMask lanes = 0;  ///< Those that have yet to return.
  std::vector<Lanes> registers;
  LocalMemory stack;
  LocalMemory parameters;
  /// By register. Empty, which costs nothing, until the call meets an unwritten value.
  std::vector<Doubt> doubts;

  /// Makes the frame ready for a new call, keeping its storage.
  void enter(const Function& callee, LaneMask callers);

  Lanes& operator[](Operand operand) { return registers[operand]; }
  [[nodiscard]] const Lanes& value(Operand operand) const {
    const Lanes* bank = is_constant(operand) ? function->constants.data() : registers.data();
    return bank[operand % kFirstConstant];
  }

  [[nodiscard]] Doubt doubt(Operand operand) const {
    return doubts.empty() || is_constant(operand) ? Doubt{} : doubts[operand];
  }
  /// Replaces the doubt of `result` in the `active` lanes.
  void set_doubt(Operand result, LaneMask active, const Doubt& doubt) {
    if (!doubts.empty() || (doubt.lanes & active) != 0) record_doubt(result, active, doubt);
  }
  /// Passes doubt from the sources of `instruction`, which is about to run, to its results.
  void spread_doubt(const Instruction& instruction, LaneMask active);
  /// Faults if `operand`, which is used as `role`, is in doubt in an `active` lane.
  void require_written(Operand operand, LaneMask active, const char* role) const {
    if (const LaneMask bad = doubt(operand).lanes & active; bad != 0) report_unwritten(operand, bad, role);
  }

 private:
  void record_doubt(Operand result, LaneMask active, const Doubt& doubt);
  [[noreturn]] void report_unwritten(Operand operand, LaneMask bad, const char* role) const;
};

}  // namespace gpu_sim
