#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// Doubles to and from plain decimals such as -12.5, a vector of them at once. Each conversion is exact, or is left
/// to the caller. On a processor without a fused multiply-add, all are left.
namespace fenchel::cpu {

/// The text of one number, somewhere in a field of fixed width.
struct alignas(8) Decimal {
  static constexpr int width = 24;
  char field[width];
  std::uint32_t first;
  std::uint32_t length;
};

/// Arrays of Decimal, and parsed values, need room for a multiple of this many.
inline constexpr std::size_t decimals_at_once = 8;

/// The fewest digits that read back exactly, and of those the closest. The length is 0 for a value that is left: one
/// outside 1e-4 <= |value| < 2^53, or one that is too close to call.
void print_decimals(std::span<const double> values, Decimal* decimals);

/// The nearest doubles. Each text must end with its field, and `length` is not read. NaN stands for a text that is
/// left: one that fills the field, is not digits with an optional minus and point, or is too close to call. Returns
/// whether none is left.
bool parse_decimals(std::span<const Decimal> decimals, double* values);

}  // namespace fenchel::cpu
