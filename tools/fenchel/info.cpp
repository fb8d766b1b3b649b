#include <fmt/format.h>

#include "fenchel/device.hpp"
#include "tools/fenchel/command.hpp"

namespace fenchel::cli {
namespace {

void print_backends() {
  fmt::print("fenchel {}\n", version());
  const Execution automatic = resolve({});
  fmt::print("auto       {}\n", name(automatic.backend));
  if (const std::string reason = why_unavailable(Backend::cuda); !reason.empty()) {
    fmt::print("cuda       not available: {}\n", reason);
  }
  for (const DeviceInfo& device : devices()) {
    fmt::print("cuda       {}, sm_{}, {} MiB\n", device.name, device.compute_capability, device.memory_bytes >> 20);
  }
  fmt::print("cpu        {}, {} threads\n", cpu_targets().front(), automatic.threads);
  fmt::print("reference  available\n");
}

}  // namespace

void define_info(Command command) {
  command.action([] {
    print_backends();
    return ExitStatus::done;
  });
}

}  // namespace fenchel::cli
