// The list of commands. Each is defined in the file of its name.
#include "tools/fenchel/command.hpp"

namespace fenchel::cli {

void define_audit(Command command);
void define_boundary(Command command);
void define_compare(Command command);
void define_conjugate(Command command);
void define_envelope(Command command);
void define_export(Command command);
void define_plot(Command command);
void define_mix(Command command);
void define_fluids(Command command);
void define_flash(Command command);
void define_info(Command command);
void define_query(Command command);
void define_tabulate(Command command);

std::vector<CommandEntry> commands() {
  return {
      {"tabulate", "Build a table of a fluid, or of a sampled grid",
       "fenchel tabulate CO2 -o co2.h5 --pairs rho,e p,h --T 220:900", define_tabulate},
      {"query", "Look states up in a table, or solve them exactly", "fenchel query co2.h5 states.csv --outputs p,T,c,Q",
       define_query},
      {"export", "Write a table in a flow solver's format",
       "fenchel export co2.h5 --format su2 -o co2.drg --T 310:600 --p 1bar:300bar", define_export},
      {"plot", "Draw a diagram, a table's errors, a grid, phases or an audit", "fenchel plot ph co2.h5 -o co2.png",
       define_plot},
      {"conjugate", "Take the Legendre transform of a grid", "fenchel conjugate f.npy -o g.npy --x=-2:2 --x=0:1",
       define_conjugate},
      {"envelope", "Take the convex envelope of a grid", "fenchel envelope f.npy -o g.npy --x=-2:2 --x=0:1",
       define_envelope},
      {"mix", "Find the energy of a mixture of phases", "fenchel mix immiscible e1.h5 e2.h5 -o e.h5", define_mix},
      {"compare", "Run the same work on several backends", "fenchel compare co2.h5 --backends cpu reference",
       define_compare},
      {"info", "Show the backends and devices, or a table's contents", "fenchel info co2.h5", define_info},
      {"audit", "Check a fluid or any table for thermodynamic consistency", "fenchel audit theirs.csv", define_audit},
      {"boundary", "Find bubble and dew points, envelopes and binary diagrams",
       "fenchel boundary dew gas.toml methane=0.9 propane=0.1 --p 40bar", define_boundary},
      {"fluids", "List the built-in fluids", "fenchel fluids --json", define_fluids},
      {"flash", "Split feeds into their equilibrium phases", "fenchel flash mixture.toml feeds.csv", define_flash},
  };
}

}  // namespace fenchel::cli
