// Finds accesses to shared memory that no barrier orders.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "lanes.hpp"

namespace gpu_sim {

/// Which threads of a block have synchronised, and when. Time advances at each barrier and `__syncwarp`.
class SyncClock {
 public:
  explicit SyncClock(u32 warps) : warps_(warps) {}

  void synchronise_block() { block_ = ++now_; }
  void synchronise_warp(u32 warp) { warps_[warp].whole = ++now_; }
  void synchronise_lanes(u32 warp, LaneMask lanes);

  [[nodiscard]] u32 now() const { return now_; }
  [[nodiscard]] bool before_barrier(u32 time) const { return time < block_; }
  /// Those of `others` whose accesses at `time` are not ordered before what `lane` does now.
  [[nodiscard]] LaneMask unordered(u32 warp, int lane, LaneMask others, u32 time) const;

 private:
  struct WarpTimes {
    u32 whole = 0;
    std::array<std::array<u32, kWarpSize>, kWarpSize> heard_from{};
  };

  std::vector<WarpTimes> warps_;
  u32 now_ = 1;
  u32 block_ = 1;
};

enum class Touch : u8 { read, write, atomic_read, atomic_write, rewrite };  // A rewrite changes no byte.

/// The recent accesses to one shared variable.
class RaceDetector {
 public:
  RaceDetector(std::string_view name, u64 bytes, const SyncClock& clock);

  /// Records an access, and faults if it races with an earlier one.
  void touch(Touch kind, u32 warp, int lane, u64 offset, u64 bytes);

 private:
  struct Threads {
    u32 time = 0;
    LaneMask lanes = 0;
    u8 warp = 0;
    u8 other_warp = 0;  ///< With `other_lane`, a thread of a second warp; equal to `warp` if there is none.
    u8 other_lane = 0;
  };
  /// By `Touch`. Rewrites count as writes.
  using Cell = std::array<Threads, 4>;

  void check(const Threads& earlier, std::string_view did, u32 warp, int lane, u64 offset) const;
  void add(Threads& threads, u32 warp, int lane) const;
  void split_cells(int shift);

  std::string_view name_;
  const SyncClock* clock_;
  int cell_shift_ = 3;  ///< A cell covers 8 bytes, or as few as the smallest access so far.
  std::vector<Cell> cells_;
};

}  // namespace gpu_sim
