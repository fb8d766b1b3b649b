#include "src/io/plain_rows.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/cpu/scan_text.hpp"

namespace fenchel::io {
namespace {

using cpu::Decimal;

/// Read at once: few enough to stay in the first-level cache.
constexpr std::size_t most_cells = 512;

constexpr int longest_pause = 64;

bool may_be_thousands(std::string_view text) { return text.size() > 4 && text.size() < 9 && text.end()[-4] == '.'; }

std::string_view after_spaces(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  return text;
}

}  // namespace

std::optional<double> plain_number(std::string_view text, bool trust_points) {
  text = after_spaces(text);
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = fast_float::from_chars(std::to_address(text.begin()), last, value);
  if (error != std::errc{} || end != last) return std::nullopt;
  return trust_points || !may_be_thousands(text) ? std::optional(value) : std::nullopt;
}

PlainRows::PlainRows(const Header& header)
    : header_(header),
      columns_(header.headings.size()),
      most_rows_((most_cells / cpu::decimals_at_once / columns_ + 1) * cpu::decimals_at_once),
      ends_(1 + most_rows_ * columns_ + cpu::scanned_at_once, ~std::uint32_t{0}),
      decimals_(most_rows_),
      values_(most_rows_ * columns_) {}

std::size_t PlainRows::read(std::string_view text, bool trust_points) {
  rows_ = 0;
  if (pause_-- > 0) return 0;
  text_ = text.substr(0, longest_row);
  const auto ends = std::span(ends_).subspan(1, next_rows_ * columns_ + cpu::scanned_at_once);
  rows_ = std::min(next_rows_, cpu::find_cell_ends(text_, header_.delimiter, ends) / columns_);
  for (std::size_t column = 0; column < columns_ && rows_ > 0; ++column)
    rows_ = header_.headings[column].numeric ? read_numbers(column, trust_points) : check_texts(column);
  next_rows_ = std::min(2 * rows_ + 1, most_rows_);
  pause_ = last_pause_ = rows_ > 0 ? 0 : std::min(2 * last_pause_ + 1, longest_pause);
  return rows_;
}

std::size_t PlainRows::read_numbers(std::size_t column, bool trust_points) {
  const char last = closing(column);
  Decimal* const decimals = decimals_.data();
  std::size_t rows = rows_;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string_view text = after_spaces(cell(row, column));
    const char* end = text.data() + text.size();
    if (*end != last) {
      rows = row;
    } else if (text.size() < Decimal::width && end - text_.data() >= Decimal::width &&
               (trust_points || !may_be_thousands(text))) {
      std::memcpy(decimals[row].field, end - Decimal::width, Decimal::width);
      decimals[row].first = Decimal::width - text.size();
    } else {
      decimals[row].first = 0;
    }
  }
  double* const values = &values_[column * most_rows_];
  if (cpu::parse_decimals({decimals, rows}, values)) return rows;
  for (std::size_t row = 0; row < rows; ++row) {
    if (!std::isnan(values[row])) continue;
    const std::optional<double> value = plain_number(cell(row, column), trust_points);
    if (!value) return row;
    values[row] = *value;
  }
  return rows;
}

std::size_t PlainRows::check_texts(std::size_t column) const {
  if (header_.delimiter == ' ') return 0;  // A tab would end a cell too.
  for (std::size_t row = 0; row < rows_; ++row) {
    const std::string_view text = cell(row, column);
    const bool odd_start = !text.empty() && (static_cast<unsigned char>(text[0]) < '+' || text[0] == '/');
    if (odd_start || *std::to_address(text.end()) != closing(column)) return row;
  }
  return rows_;
}

}  // namespace fenchel::io
