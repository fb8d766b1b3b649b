// The list of commands. Each is defined in the file of its name.
#include "tools/fenchel/command.hpp"

namespace fenchel::cli {

void define_info(Command command);

std::vector<CommandEntry> commands() {
  return {
      {"info", "Show the backends and devices", "fenchel info", define_info},
  };
}

}  // namespace fenchel::cli
