#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "fenchel/csv.hpp"
#include "fenchel/pointwise/quantity.hpp"

namespace fenchel::cli {

/// The states of a query, a block at a time.
struct States {
  std::array<Quantity, 2> inputs{};
  std::vector<std::string> other_columns{};  ///< Passed through.

  /// Fills the block and sets the share of the input that has been read, or returns false at the end.
  std::function<bool(CsvBlock& block, double& share_read)> read{};
};

/// `words` is one CSV file, "-" or nothing for standard input, or two assignments such as p=80bar. `inputs` is empty,
/// or names the two columns to use.
States open_states(const std::vector<std::string>& words, const std::string& inputs);

}  // namespace fenchel::cli
