#include "tools/fenchel/states.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <utility>

#include "src/core/require.hpp"
#include "tools/fenchel/arguments.hpp"

namespace fenchel::cli {
namespace {

States from_assignments(const std::vector<std::string>& words) {
  require(words.size() == 2, "a state takes two values, as in p=80bar T=310, not {}", words.size());
  States states;
  CsvBlock one{1, {}, {}};
  for (const int i : {0, 1}) {
    const std::vector<std::string> sides = split_list(words[i], '=');
    require(sides.size() == 2, "'{}' is not a value such as p=80bar", words[i]);
    const CsvColumn& column = state_column(sides[0]);
    states.inputs[i] = parse_quantity(column.name);
    one.numbers.push_back({parse_value(sides[1], column.dimension)});
  }
  states.read = [one](CsvBlock& block, double& /*share_read*/) mutable {
    return (block = std::exchange(one, {})).rows > 0;
  };
  return states;
}

States from_csv(const std::string& path, const std::vector<CsvColumn>& known) {
  const auto reader = std::make_shared<CsvReader>(path, known, 2);
  const std::vector<std::string>& columns = reader->columns();
  require(columns.size() == 2, "{}: {} could all be inputs; choose two, as in --inputs {},{}", reader->header_place(),
          fmt::join(columns, ", "), columns[0], columns[1]);
  return {{parse_quantity(columns[0]), parse_quantity(columns[1])},
          reader->other_columns(),
          [reader](CsvBlock& block, double& share_read) {
            share_read = reader->share_read();
            return reader->read(block);
          }};
}

}  // namespace

States open_states(const std::vector<std::string>& words, const std::string& inputs) {
  std::error_code ignored;
  if (!words.empty() && words[0].find('=') != std::string::npos && !std::filesystem::exists(words[0], ignored)) {
    return from_assignments(words);
  }
  require(words.size() <= 1, "a query reads one file of states, not {}", fmt::join(words, " and "));
  std::vector<CsvColumn> chosen;
  for (const std::string& input : split_list(inputs)) chosen.push_back(state_column(input));
  require(chosen.empty() || chosen.size() == 2, "--inputs takes two quantities, as in rho,e, not '{}'", inputs);
  return from_csv(words.empty() ? "-" : words[0], chosen.empty() ? state_columns() : chosen);
}

}  // namespace fenchel::cli
