// The list of commands. Each is defined in the file of its name.
#include "tools/fenchel/command.hpp"

namespace fenchel::cli {

void define_fluids(Command command);
void define_flash(Command command);
void define_info(Command command);

std::vector<CommandEntry> commands() {
  return {
      {"fluids", "List the built-in fluids", "fenchel fluids --json", define_fluids},
      {"flash", "Split liquid feeds into their equilibrium phases", "fenchel flash mixture.toml feeds.csv",
       define_flash},
      {"info", "Show the backends and devices", "fenchel info", define_info},
  };
}

}  // namespace fenchel::cli
