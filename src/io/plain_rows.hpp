#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kernels/cpu/decimals.hpp"

namespace fenchel::io {

/// The value of a text that is a number as C writes it, and nothing else. Unless `trust_points`, one whose point could
/// mark thousands, like 1.234, has none.
std::optional<double> plain_number(std::string_view text, bool trust_points);

/// Reads the usual rows of a large file, which hold plain numbers alone, many at once.
class PlainRows {
 public:
  PlainRows(std::size_t columns, char delimiter);

  struct Taken {
    std::size_t rows = 0;
    std::size_t bytes = 0;
  };

  /// Takes some of the plain rows that `text` begins with. It may take none, and never takes the last few.
  Taken read(std::string_view text, bool trust_points);

  /// One column of the rows that were taken last, and what follows them.
  [[nodiscard]] const double* column(std::size_t index) const { return &values_[index * most_rows_]; }

 private:
  /// Returns how many of the first `rows` rows have a plain number in that column.
  std::size_t read_column(std::string_view text, std::size_t column, std::size_t rows, bool trust_points);

  std::size_t columns_;
  char delimiter_;
  std::size_t most_rows_;
  std::size_t next_rows_ = 1;  ///< Grows while rows are plain, so that other files waste little.
  std::vector<std::uint32_t> ends_;
  std::vector<cpu::Decimal> decimals_;
  std::vector<double> values_;
};

}  // namespace fenchel::io
