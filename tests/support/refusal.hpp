#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>

#include "fenchel/error.hpp"

namespace fenchel::test {

/// Succeeds if `work` throws `Kind` with a one-line message that holds every one of `words`.
template <class Kind = InputError, class Work>
::testing::AssertionResult refuses(const Work& work, std::initializer_list<std::string_view> words) {
  try {
    work();
  } catch (const Kind& error) {
    const std::string message = error.what();
    if (message.find('\n') != std::string::npos) return ::testing::AssertionFailure() << "several lines: " << message;
    for (const std::string_view word : words) {
      if (message.find(word) == std::string::npos) {
        return ::testing::AssertionFailure() << "'" << word << "' is not in: " << message;
      }
    }
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace fenchel::test
