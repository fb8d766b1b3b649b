// The list of commands. Each is defined in the file of its name.
#include "tools/fenchel/command.hpp"

namespace fenchel::cli {

void define_audit(Command command);
void define_fluids(Command command);
void define_flash(Command command);
void define_info(Command command);
void define_query(Command command);
void define_tabulate(Command command);

std::vector<CommandEntry> commands() {
  return {
      {"tabulate", "Build a table of a fluid", "fenchel tabulate CO2 -o co2.h5 --pairs rho,e p,h --T 220:900",
       define_tabulate},
      {"query", "Look states up in a table, or solve them exactly", "fenchel query co2.h5 states.csv --outputs p,T,c,Q",
       define_query},
      {"info", "Show the backends and devices, or a table's contents", "fenchel info co2.h5", define_info},
      {"audit", "Check a fluid or any table for thermodynamic consistency", "fenchel audit theirs.csv", define_audit},
      {"fluids", "List the built-in fluids", "fenchel fluids --json", define_fluids},
      {"flash", "Split liquid feeds into their equilibrium phases", "fenchel flash mixture.toml feeds.csv",
       define_flash},
  };
}

}  // namespace fenchel::cli
