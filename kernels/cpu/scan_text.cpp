#include "kernels/cpu/scan_text.hpp"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/scan_text.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<std::int8_t, scanned_at_once> characters;
using Characters = hn::Vec<decltype(characters)>;

static_assert(std::endian::native == std::endian::little);

auto are(Characters some, char character) { return hn::Eq(some, hn::Set(characters, character)); }

/// A bit for each byte of a scan that passes the test.
template <class Test>
std::uint64_t scan(const char* text, Test test) {
  std::uint64_t all = 0;
  for (std::size_t i = 0; i < scanned_at_once; i += hn::MaxLanes(characters)) {
    std::uint64_t bits = 0;
    hn::StoreMaskBits(characters, test(hn::LoadU(characters, reinterpret_cast<const std::int8_t*>(text + i))),
                      reinterpret_cast<std::uint8_t*>(&bits));
    all |= bits << i;
  }
  return all;
}

std::size_t skip_plain(std::string_view bytes) {
  const auto is_special = [](Characters some) HWY_ATTR {
    return hn::AndNot(hn::Or(are(some, '\n'), are(some, '\t')), hn::Lt(some, hn::Set(characters, ' ')));
  };
  std::size_t at = 0;
  for (; at + scanned_at_once <= bytes.size(); at += scanned_at_once) {
    if (const std::uint64_t bits = scan(&bytes[at], is_special); bits != 0) return at + std::countr_zero(bits);
  }
  return at;
}

std::size_t list_cell_ends(std::string_view text, char delimiter, std::span<std::uint32_t> ends) {
  constexpr int usual = 4;  // So many are listed whether or not they are there, which saves a branch that is a guess.
  const auto is_end = [delimiter](Characters some) HWY_ATTR { return hn::Or(are(some, delimiter), are(some, '\n')); };
  std::size_t count = 0;
  for (std::size_t at = 0; at + scanned_at_once <= text.size() && count + scanned_at_once <= ends.size();
       at += scanned_at_once) {
    std::uint64_t bits = scan(&text[at], is_end);
    std::uint32_t* next = &ends[count];
    count += std::popcount(bits);
    while (bits != 0) {
      for (int k = 0; k < usual; ++k, bits &= bits - 1) *next++ = at + std::countr_zero(bits);
    }
  }
  return count;
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fenchel::cpu {

HWY_EXPORT(skip_plain);
HWY_EXPORT(list_cell_ends);

std::size_t skip_plain_ascii(std::string_view bytes) { return HWY_DYNAMIC_DISPATCH(skip_plain)(bytes); }

std::size_t find_cell_ends(std::string_view text, char delimiter, std::span<std::uint32_t> ends) {
  return HWY_DYNAMIC_DISPATCH(list_cell_ends)(text, delimiter, ends);
}

}  // namespace fenchel::cpu
#endif
