#pragma once

#include <dragonbox/dragonbox.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

/// Doubles as text, with the fewest digits that read back exactly. The text is that of fmt's "{}", which takes
/// longer. This is for the values that cpu::print_decimals() leaves.
namespace fenchel::io {

/// What write_shortest() may overwrite, though it keeps 24 at most.
inline constexpr std::size_t room_for_number = 48;

namespace detail {

static_assert(std::endian::native == std::endian::little);

/// The eight digits of a number below 1e8, a byte each, in the order of writing. Halves, then quarters, then eighths of
/// the word are divided at once, by multiplying.
inline std::uint64_t eight_digits(std::uint64_t number) {
  const std::uint64_t fours = number / 10'000 | number % 10'000 << 32;
  const std::uint64_t hundreds = fours * 10'486 >> 20 & 0x0000'007f'0000'007f;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = twos * 103 >> 10 & 0x000f'000f'000f'000f;
  return tens | (twos - 10 * tens) << 8;
}

/// The seventeen digits of a positive double, as text in registers.
struct Digits {
  char first;
  __uint128_t rest;
  int count;     ///< Without the zeros at the end.
  int exponent;  ///< Of the first digit.

  explicit Digits(double value) {
    namespace dragonbox = jkj::dragonbox;
    constexpr std::uint64_t e8 = 100'000'000;
    constexpr std::uint64_t e16 = e8 * e8;
    constexpr std::uint64_t zeros = 0x3030'3030'3030'3030;
    const auto decimal =
        dragonbox::to_decimal(value, dragonbox::policy::sign::ignore, dragonbox::policy::trailing_zero::ignore);
    std::uint64_t all = decimal.significand;
    exponent = decimal.exponent + 16;
    for (; all < e16 / 100; all *= 10) --exponent;  // Only for subnormal numbers.
    for (int twice = 0; twice < 2; ++twice) {
      const int is_short = all < e16 ? 1 : 0;
      all *= 1 + 9 * is_short;
      exponent -= is_short;
    }
    const std::uint64_t middle = eight_digits(all / e8 % e8);
    const std::uint64_t last = eight_digits(all % e8);
    count = last != 0 ? 17 - std::countl_zero(last) / 8 : 9 - std::countl_zero(middle) / 8;
    first = static_cast<char>('0' + all / e16);
    rest = __uint128_t{last + zeros} << 64 | (middle + zeros);
  }
};

}  // namespace detail

/// For any value but NaN. Returns the end of the text. All copies are of a fixed length, which makes them single moves.
inline char* write_shortest(char* out, double value) {
  *out = '-';
  out += std::signbit(value) ? 1 : 0;
  if (value == 0) return std::copy_n("0", 1, out);
  if (std::isinf(value)) return std::copy_n("inf", 3, out);
  const detail::Digits digits(value);
  if (digits.exponent < 0 && digits.exponent >= -4) {
    std::memcpy(out, "0.00000", 8);
    out += 1 - digits.exponent;
    *out = digits.first;
    std::memcpy(out + 1, &digits.rest, sizeof digits.rest);
    return out + digits.count;
  }
  const bool fixed = digits.exponent >= 0 && digits.exponent < 16;
  const int whole = fixed ? digits.exponent + 1 : 1;
  const __uint128_t fraction = digits.rest >> 8 * (whole - 1);
  *out = digits.first;
  std::memcpy(out + 1, &digits.rest, sizeof digits.rest);
  out[whole] = '.';
  std::memcpy(out + whole + 1, &fraction, sizeof fraction);
  out += digits.count > whole ? digits.count + 1 : whole;
  if (fixed) return out;

  const int size = std::abs(digits.exponent);
  out = std::copy_n(digits.exponent < 0 ? "e-" : "e+", 2, out);
  if (size >= 100) *out++ = static_cast<char>('0' + size / 100);
  *out++ = static_cast<char>('0' + size / 10 % 10);
  *out++ = static_cast<char>('0' + size % 10);
  return out;
}

}  // namespace fenchel::io
