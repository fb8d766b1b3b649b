#include "kernels/legendre_steps.hpp"

#include <algorithm>

namespace fenchel::cpu {

void run_step(const Execution& execution, Index count, const legendre::Step& step) {
  constexpr Index chunk = 4096;  // Small, because the points of a dome cost far more than the others.
  constexpr Index least_worth_sharing = 4 * chunk;
#pragma omp parallel for num_threads(execution.threads) schedule(dynamic) if (count >= least_worth_sharing)
  for (Index first = 0; first < count; first += chunk) {
    const auto run = [first, end = std::min(count, first + chunk)](const auto& shared) {
      const auto work = shared;  // The compiler can tell that no store changes a local copy.
      for (Index i = first; i < end; ++i) work(i);
    };
    std::visit(run, step);
  }
}

}  // namespace fenchel::cpu
