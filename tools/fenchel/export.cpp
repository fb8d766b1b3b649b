#include "fenchel/export.hpp"

#include <fmt/core.h>

#include <memory>

#include "fenchel/headings.hpp"
#include "fenchel/messages.hpp"
#include "fenchel/notices.hpp"
#include "tools/fenchel/arguments.hpp"

namespace fenchel::cli {
namespace {

struct Arguments {
  std::string source, format, output, T, p, rho, pair, outputs;
  std::string energy = "h";
  std::string phase = "stable";
  bool json = false;
  ExportOptions options;
  FluidOptions fluid_options;
  Execution execution;
};

ExitStatus run(const Arguments& arguments) {
  require(arguments.output != "-", "an export goes to a file: name one with -o");
  check_source(arguments.source, "the table or fluid");
  ExportOptions options = arguments.options;
  options.format = parse_export_format(arguments.format);
  options.T = parse_interval(arguments.T, Quantity::T);
  options.p = parse_interval(arguments.p, Quantity::p);
  options.energy = parse_quantity(arguments.energy);
  options.phase = parse_phase(arguments.phase);
  if (!arguments.pair.empty()) options.pair = parse_pair(arguments.pair);
  for (const std::string& output : split_list(arguments.outputs)) options.outputs.push_back(parse_si_output(output));
  if (options.format == ExportFormat::csv) mention_csv(arguments.output);

  const std::unique_ptr<Source> source = open_source(arguments.source, arguments.fluid_options);
  const auto* table = dynamic_cast<const Table*>(source.get());
  const Fluid& fluid = fluid_of(*source);
  options.rho = parse_interval(arguments.rho, Quantity::rho, molar_mass(fluid));
  const ExportReport report = table != nullptr ? export_table(*table, arguments.output, options, arguments.execution)
                                               : export_table(fluid, arguments.output, options, arguments.execution);
  mention(notices(*source, report, arguments.execution));
  fmt::print(arguments.json ? stdout : stderr, "{}\n", arguments.json ? to_json(report) : to_text(report));
  return ExitStatus::done;
}

}  // namespace

void define_export(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("source", arguments->source, "A table file, or a fluid");
  command.required("--format", arguments->format, "su2, rgp, openfoam or csv");
  command.required("-o,--output", arguments->output, "The file to write");
  command.optional("--T", arguments->T, "LOW:HIGH in K (default: the table's)");
  command.optional("--p", arguments->p, "LOW:HIGH in Pa, or with units as in 1bar:300bar (default: the table's)");
  command.optional("--rho", arguments->rho, "For su2, LOW:HIGH in kg/m^3 (default: the table's)");
  command.optional("--tol", arguments->options.tolerance, "The largest scaled error that the solver should see");
  command.optional("--nodes", arguments->options.most_nodes, "The most nodes to spend on that");
  command.optional("--phase", arguments->phase, "stable, or liquid or vapour for a table of that phase alone");
  command.optional("--energy", arguments->energy, "For openfoam, h or e");
  command.optional("--pair", arguments->pair, "For csv, the two inputs (default: p,T)");
  command.optional("--outputs", arguments->outputs, "For csv, the quantities (default: the table's)");
  add_fluid_options(command, arguments->fluid_options);
  command.flag("--json", arguments->json, "Print the report as JSON, to standard output");
  command.execution(arguments->execution);
  command.action([arguments] { return run(*arguments); });
}

}  // namespace fenchel::cli
