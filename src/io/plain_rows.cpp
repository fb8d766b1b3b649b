#include "src/io/plain_rows.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/cpu/scan_text.hpp"
#include "src/io/csv_text.hpp"

namespace fenchel::io {
namespace {

using cpu::Decimal;

/// Read at once: few enough to stay in the first-level cache.
constexpr std::size_t most_cells = 512;

bool may_be_thousands(std::string_view text) { return text.size() > 4 && text.size() < 9 && text.end()[-4] == '.'; }

}  // namespace

std::optional<double> plain_number(std::string_view text, bool trust_points) {
  double value = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return trust_points || !may_be_thousands(text) ? std::optional(value) : std::nullopt;
}

PlainRows::PlainRows(std::size_t columns, char delimiter)
    : columns_(columns),
      delimiter_(delimiter),
      most_rows_((most_cells / cpu::decimals_at_once / columns + 1) * cpu::decimals_at_once),
      ends_(1 + most_rows_ * columns + cpu::scanned_at_once),
      decimals_(most_rows_),
      values_(most_rows_ * columns) {
  ends_[0] = ~std::uint32_t{0};  // Where a cell before the text would end.
}

PlainRows::Taken PlainRows::read(std::string_view text, bool trust_points) {
  const auto ends = std::span(ends_).subspan(1, next_rows_ * columns_ + cpu::scanned_at_once);
  std::size_t rows =
      std::min(next_rows_, cpu::find_cell_ends(text.substr(0, longest_row), delimiter_, ends) / columns_);
  for (std::size_t column = 0; column < columns_ && rows > 0; ++column)
    rows = read_column(text, column, rows, trust_points);
  next_rows_ = std::min(2 * rows + 1, most_rows_);
  return {rows, ends_[rows * columns_] + 1};
}

std::size_t PlainRows::read_column(std::string_view text, std::size_t column, std::size_t rows, bool trust_points) {
  const auto cell_in = [text, ends = &ends_[column], stride = columns_](std::size_t row) {
    return std::string_view(text.data() + (ends[row * stride] + 1), text.data() + ends[row * stride + 1]);
  };
  const char closing = column + 1 < columns_ ? delimiter_ : '\n';
  Decimal* const decimals = decimals_.data();
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string_view cell = cell_in(row);
    const char* end = cell.data() + cell.size();
    if (*end != closing) {
      rows = row;
    } else if (cell.size() < Decimal::width && end - text.data() >= Decimal::width &&
               (trust_points || !may_be_thousands(cell))) {
      std::memcpy(decimals[row].field, end - Decimal::width, Decimal::width);
      decimals[row].first = Decimal::width - cell.size();
    } else {
      decimals[row].first = 0;
    }
  }
  double* const values = &values_[column * most_rows_];
  if (cpu::parse_decimals({decimals, rows}, values)) return rows;
  for (std::size_t row = 0; row < rows; ++row) {
    if (!std::isnan(values[row])) continue;
    const std::optional<double> value = plain_number(cell_in(row), trust_points);
    if (!value) return row;
    values[row] = *value;
  }
  return rows;
}

}  // namespace fenchel::io
