#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "fenchel/table.hpp"
#include "tools/fenchel/arguments.hpp"
#include "tools/fenchel/states.hpp"

namespace fenchel::cli {
namespace {

struct Arguments {
  std::string source, inputs, outputs, output;
  std::vector<std::string> states;
  std::string phase = "stable";
  bool clamp = false;
  FluidOptions fluid_options;
  Execution execution;
};

/// Each once, and without the inputs, which have their columns already.
std::vector<Output> chosen_outputs(const Source& source, Pair pair, const std::string& list) {
  std::vector<Output> outputs;
  if (list.empty()) {
    for (const Quantity quantity : source.default_outputs(pair)) outputs.push_back({quantity});
  }
  for (const std::string& text : split_list(list)) {
    const Output output = parse_output(text);
    const bool is_input = output == Output{first_of(pair)} || output == Output{second_of(pair)};
    if (!is_input && std::ranges::find(outputs, output) == outputs.end()) outputs.push_back(output);
  }
  return outputs;
}

std::vector<std::string> header_of(const States& states, const std::vector<Output>& outputs) {
  std::vector<std::string> header = states.other_columns;
  for (const Quantity input : states.inputs) header.emplace_back(name(input));
  for (const Output& output : outputs) header.push_back(name(output));
  header.emplace_back("status");
  return header;
}

ExitStatus run(const Arguments& arguments) {
  Execution execution = resolve(arguments.execution);
  const auto progress = std::exchange(execution.progress, nullptr);
  const QueryOptions options{parse_phase(arguments.phase), arguments.clamp};
  const std::unique_ptr<Source> source = open_source(arguments.source, arguments.fluid_options);
  const States states = open_states(arguments.states, arguments.inputs);
  const Pair pair = pair_of(states.inputs[0], states.inputs[1]);
  const std::vector<Output> outputs = chosen_outputs(*source, pair, arguments.outputs);
  source->check(pair, outputs, options);

  CsvWriter writer(arguments.output);
  writer.write_header(header_of(states, outputs));
  CsvBlock block;
  std::vector<std::vector<double>> values(outputs.size());
  std::vector<Status> status;
  Index rows = 0;
  Index unanswered = 0;
  for (double share_read = 0; states.read(block, share_read); rows += block.rows) {
    const auto count = static_cast<std::size_t>(block.rows);
    const Input one{states.inputs[0], {block.numbers[0].data(), count}};
    const Input other{states.inputs[1], {block.numbers[1].data(), count}};
    std::vector<CsvWriter::Cells> cells(block.others.begin(), block.others.end());
    cells.insert(cells.end(), {one.values, other.values});
    std::vector<Result> results;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      values[k].resize(count);
      results.push_back({outputs[k], values[k]});
      cells.emplace_back(std::span<const double>(values[k]));
    }
    status.resize(count);
    cells.emplace_back(std::span<const Status>(status));

    source->query(one, other, results, status, options, execution);
    writer.write_rows(cells, block.rows, execution.threads);
    unanswered += std::ranges::count_if(status, [](Status point) { return !has_answer(point); });
    if (progress && !arguments.output.empty()) progress("states", share_read);
  }
  writer.finish();
  if (progress && !arguments.output.empty()) progress("states", 1);
  if (unanswered == 0) return ExitStatus::done;
  fmt::print(stderr, "fenchel: {} of {} states have no answer; the status column says why\n", unanswered, rows);
  return ExitStatus::some_points_unanswered;
}

}  // namespace

void define_query(Command command) {
  const auto arguments = std::make_shared<Arguments>();
  command.required("source", arguments->source, "A table file, or a fluid to evaluate exactly");
  command.optional("states", arguments->states,
                   "A CSV file, - for standard input (the default), or one state: p=80bar T=310");
  command.optional("--inputs", arguments->inputs, "The two columns to use, if the header does not settle it");
  command.optional("--outputs", arguments->outputs,
                   "Quantities and derivatives, as in p,c,dp_drho_e (default: p,T,rho,e,h,s,c,Q)");
  command.optional("-o,--output", arguments->output, "The CSV file to write (default: standard output)");
  command.optional("--phase", arguments->phase, "stable, or liquid or vapour to follow that phase to its spinodal");
  command.flag("--clamp", arguments->clamp, "Answer states outside a table from its edge, with the status 'clamped'");
  add_fluid_options(command, arguments->fluid_options);
  command.execution(arguments->execution);
  command.action([arguments] { return run(*arguments); });
}

}  // namespace fenchel::cli
