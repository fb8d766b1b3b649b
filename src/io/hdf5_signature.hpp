#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

/// Tells an HDF5 file by its first bytes, without the library.
namespace fenchel::hdf5 {

inline constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";

/// False for a pipe, which is left unread.
inline bool is_file(const std::filesystem::path& path) {
  std::string start(signature.size(), '\0');
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == signature;
}

}  // namespace fenchel::hdf5
