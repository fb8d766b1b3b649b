#include "fenchel/execution.hpp"

#include <hwy/targets.h>
#include <omp.h>

#include <array>

#include "kernels/cuda/availability.hpp"
#include "src/core/require.hpp"

namespace fenchel {
namespace {

constexpr std::array<std::string_view, 4> backend_names{"auto", "cuda", "cpu", "reference"};
constexpr int most_threads = 4096;

}  // namespace

Backend parse_backend(std::string_view text) {
  for (std::size_t i = 0; i < backend_names.size(); ++i) {
    if (text == backend_names[i]) return static_cast<Backend>(i);
  }
  refuse("unknown backend '{}': choose auto, cuda, cpu or reference", text);
}

std::string_view name(Backend backend) { return backend_names.at(static_cast<std::size_t>(backend)); }

std::string why_unavailable(Backend backend) { return backend == Backend::cuda ? cuda::why_unavailable() : ""; }

Execution resolve(Execution execution) {
  require(execution.threads >= 0 && execution.threads <= most_threads,
          "threads must be from 0 (automatic) to {}, not {}", most_threads, execution.threads);
  if (execution.threads == 0) execution.threads = omp_get_max_threads();
  if (execution.backend == Backend::automatic) {
    const bool on_device = execution.memory == Memory::device || cuda::why_unavailable().empty();
    execution.backend = on_device ? Backend::cuda : Backend::cpu;
  }
  if (execution.backend == Backend::cuda) {
    require(cuda::why_unavailable().empty(), "the cuda backend is not available: {}", cuda::why_unavailable());
  } else {
    require(execution.memory == Memory::host, "the {} backend cannot read arrays in device memory",
            name(execution.backend));
  }
  return execution;
}

std::vector<std::string> cpu_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) names.emplace_back(hwy::TargetName(target));
  return names;
}

std::string_view version() { return FENCHEL_VERSION; }

}  // namespace fenchel
