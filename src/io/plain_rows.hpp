#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kernels/cpu/decimals.hpp"
#include "src/io/csv_header.hpp"

namespace fenchel::io {

/// The value of a text that is a number as C writes it, after spaces at most. Unless `trust_points`, one whose point
/// could mark thousands, like 1.234, has none.
std::optional<double> plain_number(std::string_view text, bool trust_points);

/// Reads the usual rows of a large file, many at once: those with a plain number in each column of numbers, and nothing
/// that could be a quote or a comment in the others. It gives what split_row() and plain_number() would.
class PlainRows {
 public:
  /// The header must outlive this.
  explicit PlainRows(const Header& header);

  /// Takes some of the plain rows that `text` begins with, perhaps none, and returns their count.
  std::size_t read(std::string_view text, bool trust_points);

  // These three are about the rows that were taken last.
  [[nodiscard]] std::size_t bytes() const { return begin_of(rows_ * columns_); }
  [[nodiscard]] std::span<const double> numbers(std::size_t column) const {
    return std::span(values_).subspan(column * most_rows_, rows_);
  }
  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    const std::size_t index = row * columns_ + column;
    return {text_.data() + begin_of(index), text_.data() + ends_[index + 1]};
  }

 private:
  [[nodiscard]] std::uint32_t begin_of(std::size_t index) const { return ends_[index] + 1; }
  [[nodiscard]] char closing(std::size_t column) const { return column + 1 < columns_ ? header_.delimiter : '\n'; }

  /// These return how many of the rows are still plain after that column.
  std::size_t read_numbers(std::size_t column, bool trust_points);
  [[nodiscard]] std::size_t check_texts(std::size_t column) const;

  const Header& header_;
  std::size_t columns_;
  std::size_t most_rows_;

  // So that other files waste little, reads start short, and are passed over for longer each time that one fails.
  std::size_t next_rows_ = 1;
  int last_pause_ = 0;
  int pause_ = 0;

  std::string_view text_;
  std::size_t rows_ = 0;
  std::vector<std::uint32_t> ends_;  ///< Of each cell, after that of one before the text.
  std::vector<cpu::Decimal> decimals_;
  std::vector<double> values_;
};

}  // namespace fenchel::io
