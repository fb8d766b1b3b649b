#pragma once

#include <cstddef>
#include <span>
#include <vector>

/// Memory that is read at random, or by long strides, misses the processor's table of pages at almost every access
/// unless its pages are huge. These are hints, for the whole huge pages within a range; a system may ignore them.
namespace fenchel {

inline constexpr std::size_t huge_page = std::size_t{1} << 21;

/// For memory that has not been touched yet.
void prefer_huge_pages(std::span<const std::byte> memory);

/// Like reserve().
template <class T>
void reserve_huge_pages(std::vector<T>& items, std::size_t count) {
  if (count <= items.capacity()) return;
  std::vector<T> larger;
  larger.reserve(count);
  prefer_huge_pages(std::as_bytes(std::span(larger.data(), count)));
  larger.assign(items.begin(), items.end());
  items.swap(larger);
}

}  // namespace fenchel
