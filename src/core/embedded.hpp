#pragma once

#include <span>
#include <string_view>

namespace fenchel {

/// A text file that tools/cmake/embed.cmake compiled into the library.
struct EmbeddedFile {
  std::string_view name;  ///< Without its folder.
  std::string_view text;
};

}  // namespace fenchel
