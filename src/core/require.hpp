#pragma once

#include <fmt/core.h>

#include <utility>

#include "fenchel/error.hpp"

namespace fenchel {

/// Throws InputError. The message is one line that names the argument and its value.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

template <class... Args>
void require(bool condition, fmt::format_string<Args...> message, Args&&... args) {
  if (!condition) refuse(message, std::forward<Args>(args)...);
}

}  // namespace fenchel
