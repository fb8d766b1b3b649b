#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace fenchel::io {

/// What a number's spelling says about the marks in its file.
enum class Marks : std::uint8_t {
  none,
  decimal_point,   ///< 1.5, 1,234.5 or 1,234,567
  decimal_comma,   ///< 1,5, 1.234,5 or 1.234.567
  doubtful_point,  ///< 1.234: thousands, in a file with decimal commas.
  doubtful_comma,  ///< 1,234: thousands, in a file with decimal points.
};

struct Number {
  double value;  ///< A doubtful mark is read as a decimal one.
  Marks marks;
  std::string_view rest;  ///< What follows the number, trimmed.
};

/// The number that a text begins with: either decimal mark, grouped thousands, Fortran's D, a typographic minus.
std::optional<Number> leading_number(std::string_view text);

/// Whether the text is such a number and nothing else.
bool is_number(std::string_view text);

/// "'1,234' may be 1234 or 1.234: ...", for a number with a doubtful mark.
std::string describe_doubt(std::string_view text);

/// The start of a text from a file, fit to stand in a one-line message.
std::string excerpt(std::string_view text);

}  // namespace fenchel::io
