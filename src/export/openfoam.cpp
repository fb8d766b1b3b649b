// The physicalProperties dictionary of the OpenFOAM Foundation's tabulated thermo: uniform tables in p and T.
#include <fmt/format.h>

#include "fenchel/core/constants.hpp"
#include "src/export/formats.hpp"
#include "src/io/number.hpp"
#include "src/io/whole_file.hpp"

namespace fenchel::exports {
namespace {

constexpr double kilomolar_gas_constant = 1000 * molar_gas_constant;  // J/(kmol K)

constexpr std::string_view opening = R"(// {}, tabulated by fenchel.

FoamFile
{{
    version         2.0;
    format          ascii;
    class           dictionary;
    object          physicalProperties;
}}

thermoType
{{
    type            heRhoThermo;
    mixture         pureMixture;
    transport       tabulated;
    thermo          {}Tabulated;
    equationOfState rhoTabulated;
    specie          specie;
    energy          {};
}}

mixture
{{
    specie
    {{
        molWeight       {:.10g};
    }}
)";

std::string table(const Mesh& mesh, std::string_view key, Quantity quantity) {
  const Column& p = mesh.axes[0].nodes();
  const Column& T = mesh.axes[1].nodes();
  std::string text = fmt::format("        {}\n        {{\n            low ({} {});\n            high ({} {});\n", key,
                                 p.front(), T.front(), p.back(), T.back());
  text += fmt::format("            values {} {}\n            (\n", p.size(), T.size());
  for (std::size_t i = 0; i < p.size(); ++i) {
    text += fmt::format("({:.10g})\n", fmt::join(std::span(mesh.nodes[quantity]).subspan(i * T.size(), T.size()), " "));
  }
  return text + "            );\n        }\n";
}

/// OpenFOAM stops at a state on the upper edge, so that edge lies past the range by this share.
constexpr double edge_overhang = 1e-10;

Axis covering(Interval range) { return {{range.low, range.high * (1 + edge_overhang)}, Axis::Spacing::uniform}; }

}  // namespace

ExportReport write_openfoam(const Task& task, const std::filesystem::path& path) {
  using enum Quantity;
  const Quantity energy = task.options.energy;
  const Output psi{rho, p, T, 1, 0};
  Scheme scheme{.pair = Pair::p_T,
                .judged = {{rho}, {energy}, {cp}, {cv}, {mu}, {lambda}},
                .phase = task.options.phase,
                .nodes = {},
                .slope = psi};
  std::vector<Output> outputs = scheme.judged;
  outputs.push_back(psi);
  scheme.nodes = [&](const Axes& axes) {
    States nodes = states_on(task, Pair::p_T, axes, outputs, scheme.phase);
    require_states(nodes, axes);
    return nodes;
  };
  const Mesh mesh = refine(task, scheme, {covering(task.p), covering(task.T)});

  const auto section = [](std::string_view key, const std::string& entries) {
    return fmt::format("    {}\n    {{\n{}    }}\n", key, entries);
  };
  std::string text = fmt::format(opening, io::excerpt(task.fluid.name()), name(energy),
                                 energy == h ? "sensibleEnthalpy" : "sensibleInternalEnergy",
                                 kilomolar_gas_constant / task.fluid.gas_constant());
  text += section("equationOfState", table(mesh, "rho", rho));
  text += section("thermodynamics", "        Hf              0;\n        Sf              0;\n" +
                                        table(mesh, energy == h ? "Hs" : "Es", energy) + table(mesh, "Cp", cp) +
                                        table(mesh, "Cv", cv));
  text += section("transport", table(mesh, "mu", mu) + table(mesh, "kappa", lambda)) + "}\n";
  io::write_whole_file(path, std::as_bytes(std::span(text)));
  return mesh.report;
}

}  // namespace fenchel::exports
