// The 32 lanes of a warp: their values and sets of them.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

namespace gpu_sim {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using s8 = std::int8_t;
using s16 = std::int16_t;
using s32 = std::int32_t;
using s64 = std::int64_t;

inline constexpr int kWarpSize = 32;

/// One register. Bits above the width of the value mean nothing, so a predicate is bit 0.
struct alignas(64) Lanes : std::array<u64, kWarpSize> {};

using LaneMask = u32;

constexpr LaneMask lane_bit(int lane) { return LaneMask{1} << lane; }
constexpr bool contains(LaneMask lanes, int lane) { return (lanes & lane_bit(lane)) != 0; }
constexpr int first_lane(LaneMask lanes) { return std::countr_zero(lanes); }

template <class Visit>
[[gnu::always_inline]] inline void for_each_lane(LaneMask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(first_lane(lanes));
}

/// `lane_bit` as a table, which lets loops over the lanes vectorise.
inline constexpr Lanes kLaneBits = [] {
  Lanes bits{};
  for (int lane = 0; lane < kWarpSize; ++lane) bits[lane] = lane_bit(lane);
  return bits;
}();

constexpr u64 all_bits_if(bool condition) { return -static_cast<u64>(condition); }
constexpr u64 low_bits(u64 count) { return count >= 64 ? ~u64{0} : (u64{1} << count) - 1; }
constexpr u64 blend(u64 mask, u64 where_set, u64 elsewhere) { return (where_set & mask) | (elsewhere & ~mask); }
constexpr u64 round_up(u64 value, u64 multiple) { return (value + multiple - 1) / multiple * multiple; }

template <class Test>
[[gnu::always_inline]] inline LaneMask lanes_where(Test test) {
  u64 lanes = 0;
  for (int lane = 0; lane < kWarpSize; ++lane) lanes |= all_bits_if(test(lane)) & kLaneBits[lane];
  return static_cast<LaneMask>(lanes);
}

inline LaneMask true_lanes(const Lanes& predicate) {
  u64 lanes = 0;
  for (int lane = 0; lane < kWarpSize; ++lane) lanes |= -(predicate[lane] & 1) & kLaneBits[lane];
  return static_cast<LaneMask>(lanes);
}

template <class T>
constexpr T from_bits(u64 bits) {
  if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<double>(bits);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<float>(static_cast<u32>(bits));
  } else {
    return static_cast<T>(bits);
  }
}

/// Signed integers are sign-extended.
template <class T>
constexpr u64 to_bits(T value) {
  if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<u64>(value);
  } else if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<u32>(value);
  } else {
    return static_cast<u64>(value);
  }
}

}  // namespace gpu_sim
