#include "tools/fenchel/arguments.hpp"

#include <strings.h>

#include <algorithm>
#include <filesystem>

#include "fenchel/table.hpp"
#include "src/core/require.hpp"
#include "src/fluid/definition.hpp"
#include "src/io/hdf5_signature.hpp"
#include "src/io/number.hpp"
#include "src/io/quantity_columns.hpp"
#include "tools/fenchel/ranks.hpp"

namespace fenchel::cli {

std::vector<std::string> split_list(std::string_view text, char separator) {
  std::vector<std::string> items;
  for (std::size_t end = text.empty() ? std::string_view::npos : 0; end != std::string_view::npos;
       text.remove_prefix(end + 1)) {
    end = text.find(separator);
    items.emplace_back(text.substr(0, end));
  }
  return items;
}

const std::vector<CsvColumn>& state_columns() {
  using enum Quantity;
  static const std::vector columns{column_of(p), column_of(T), column_of(rho), column_of(e),
                                   column_of(h), column_of(s), column_of(Q)};
  return columns;
}

const CsvColumn& find_column(const std::vector<CsvColumn>& columns, std::string_view name) {
  const auto is_it = [text = std::string(name)](const std::string& other) {
    return ::strcasecmp(text.c_str(), other.c_str()) == 0;
  };
  std::string names;
  for (const CsvColumn& column : columns) {
    if (is_it(column.name) || std::ranges::any_of(column.aliases, is_it)) return column;
    names.append(" ").append(column.name);
  }
  refuse("'{}' cannot be an input: choose from{}", name, names);
}

std::optional<Interval> parse_interval(std::string_view text, Quantity quantity) {
  if (text.empty()) return {};
  const std::vector<std::string> ends = split_list(text, ':');
  require(ends.size() == 2, "--{} takes LOW:HIGH, not '{}'", name(quantity), text);
  const Dimension dimension = find_column(state_columns(), name(quantity)).dimension;
  const Interval range{parse_value(ends[0], dimension), parse_value(ends[1], dimension)};
  const auto is_bare = [](const std::string& end) { return io::leading_number(end).value().rest.empty(); };
  if (is_bare(ends[0]) != is_bare(ends[1]) && ranks::is_first()) {
    fmt::print(stderr, "fenchel: one end of --{} {} has no unit, so the range is {:g} to {:g} {}\n", name(quantity),
               text, range.low, range.high, unit(quantity));
  }
  return range;
}

void check_source(const std::string& source, std::string_view kind, const std::string& output) {
  if (source.ends_with(".csv") || source.ends_with(".npy")) {
    require(hdf5::is_file(source), "{} comes first, not {}", kind, source);  // A table may have any name.
  }
  std::error_code ignored;
  require(!std::filesystem::is_regular_file(source, ignored) || !std::filesystem::equivalent(source, output, ignored),
          "-o {} would replace the file that is being read: name another", output);
}

void mention_csv(const std::string& output) {
  if (output.ends_with(".npy") || output.ends_with(".h5") || output.ends_with(".hdf5")) {
    fmt::print(stderr, "fenchel: {} will hold CSV, whatever its name says\n", output);
  }
}

const Fluid& fluid_of(const Source& source) {
  const auto* table = dynamic_cast<const Table*>(&source);
  return table != nullptr ? table->fluid() : dynamic_cast<const Fluid&>(source);
}

void mention_estimates(const Fluid& fluid, const std::vector<Quantity>& outputs) {
  const auto transport = [](Quantity quantity) { return quantity == Quantity::mu || quantity == Quantity::lambda; };
  if (fluid.definition().transport_is_estimate && std::ranges::any_of(outputs, transport)) {
    fmt::print(stderr, "fenchel: mu and lambda of {} are estimates, by Chung's method\n", fluid.name());
  }
}

void add_fluid_options(Command& command, FluidOptions& options) {
  command.optional("--equation", options.equation, "Which of a CoolProp file's equations, from 0");
  command.flag("--extrapolate", options.extrapolate, "Go past the equation's stated range");
}

}  // namespace fenchel::cli
