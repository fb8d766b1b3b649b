// Analyses of a decoded function's branches.
#pragma once

#include "ptx/program.hpp"

namespace gpu_sim {

constexpr bool ends_block(Flow flow) {
  return flow == Flow::jump || flow == Flow::branch || flow == Flow::indexed_branch || flow == Flow::ret ||
         flow == Flow::exit;
}

/// Sets `rank` and `repeat_rank`, so that divergent lanes meet again at the first instruction common to their paths.
/// The order of the text would not do: nvcc often puts a branch's arm after the code that follows it.
void rank_instructions(Function& function);

/// Renumbers the registers so that those never live together share storage. PTX names thousands, and a warp's have to
/// fit in the processor's cache.
void share_registers(Function& function);

}  // namespace gpu_sim
