#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

/// Searches of text, a vector of bytes at once.
namespace fenchel::cpu {

/// Bytes are looked at in scans of this many. What is left of a text after its last whole scan is not looked at.
inline constexpr std::size_t scanned_at_once = 64;

/// The offset of the first byte that is not printable ASCII, a tab or a line feed, or that was not looked at.
std::size_t skip_plain_ascii(std::string_view bytes);

/// Lists the offsets of the delimiters and line feeds, until `ends` has no room for another scan's. Returns their
/// count.
std::size_t find_cell_ends(std::string_view text, char delimiter, std::span<std::uint32_t> ends);

}  // namespace fenchel::cpu
