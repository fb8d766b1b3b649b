#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>

// The library itself sees every field.
#define FENCHEL_API_LEVEL FENCHEL_LATEST_API_LEVEL
#include "fenchel/fenchel.h"
#include "fenchel/messages.hpp"

/// Structs of options, as callers of any API level have them.
///
/// A struct grows at its end alone, under a new level, by fields of 8 bytes whose default is zero. Such a field starts
/// past the padding that ended the older struct, and leaves no padding of its own. So sizeof tells the levels apart,
/// and bytes that a caller had no way to set are never taken for a field.
namespace fenchel::capi {

/// A struct's name, and its size at level 1.
template <class Options>
struct FirstLevel;

template <>
struct FirstLevel<fenchel_execution> {
  static constexpr const char* name = "fenchel_execution";
  static constexpr std::size_t size = offsetof(fenchel_execution, stream) + sizeof(void*);
};

template <>
struct FirstLevel<fenchel_fluid_options> {
  static constexpr const char* name = "fenchel_fluid_options";
  static constexpr std::size_t size = offsetof(fenchel_fluid_options, extrapolate) + sizeof(int);
};

template <>
struct FirstLevel<fenchel_table_options> {
  static constexpr const char* name = "fenchel_table_options";
  static constexpr std::size_t size = offsetof(fenchel_table_options, consistent);
};

template <>
struct FirstLevel<fenchel_query_options> {
  static constexpr const char* name = "fenchel_query_options";
  static constexpr std::size_t size = offsetof(fenchel_query_options, clamp) + sizeof(int);
};

template <>
struct FirstLevel<fenchel_flash_results> {
  static constexpr const char* name = "fenchel_flash_results";
  static constexpr std::size_t size = offsetof(fenchel_flash_results, kind);
};

/// Reads the caller's `size` bytes, or none for null. The fields that those lack are zero. Fields of a later level than
/// the library's are refused if they are set, since they would otherwise be ignored.
template <class Options>
Options read_options(const Options* options, std::size_t size) {
  Options known{};
  if (options == nullptr) return known;
  require(size >= FirstLevel<Options>::size, "a {} has at least {} bytes, not {}", FirstLevel<Options>::name,
          FirstLevel<Options>::size, size);
  const std::span bytes(reinterpret_cast<const unsigned char*>(options), size);
  const std::size_t shared = std::min(size, sizeof known);
  require(std::ranges::all_of(bytes.subspan(shared), [](unsigned char byte) { return byte == 0; }),
          "the {} sets a field that fenchel {} does not have: run with the library of the program's own header",
          FirstLevel<Options>::name, fenchel_version());
  std::memcpy(&known, bytes.data(), shared);
  return known;
}

}  // namespace fenchel::capi
