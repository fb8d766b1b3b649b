#include "machine/races.hpp"

#include <algorithm>

#include "fault.hpp"

namespace gpu_sim {

void SyncClock::synchronise_lanes(u32 warp, LaneMask lanes) {
  ++now_;
  auto& heard_from = warps_[warp].heard_from;
  std::array<u32, kWarpSize> known{};
  for_each_lane(lanes, [&](int lane) {
    for (int other = 0; other < kWarpSize; ++other) known[other] = std::max(known[other], heard_from[lane][other]);
    known[lane] = now_;
  });
  for_each_lane(lanes, [&](int lane) { heard_from[lane] = known; });
}

LaneMask SyncClock::unordered(u32 warp, int lane, LaneMask others, u32 time) const {
  others &= ~lane_bit(lane);
  if (others == 0 || time == now_) return others;
  const WarpTimes& times = warps_[warp];
  if (time < times.whole) return 0;
  return others & lanes_where([&](int other) { return time >= times.heard_from[lane][other]; });
}

RaceDetector::RaceDetector(std::string_view name, u64 bytes, const SyncClock& clock)
    : name_(name), clock_(&clock), cells_((bytes >> cell_shift_) + 1) {}

inline void RaceDetector::check(const Threads& earlier, std::string_view did, u32 warp, int lane, u64 offset) const {
  if (clock_->before_barrier(earlier.time)) return;
  u32 rival = earlier.other_warp * kWarpSize + earlier.other_lane;
  if (earlier.other_warp == earlier.warp || earlier.warp != warp) {
    const LaneMask lanes =
        earlier.warp == warp ? clock_->unordered(warp, lane, earlier.lanes, earlier.time) : earlier.lanes;
    if (lanes == 0) return;
    rival = earlier.warp * kWarpSize + first_lane(lanes);
  }
  fail_lane(lane, "shared-memory race: thread ", rival, " ", did, " offset ", offset, " of ", name_, " with no ",
            rival / kWarpSize == warp ? "__syncwarp" : "__syncthreads", " since");
}

inline void RaceDetector::add(Threads& threads, u32 warp, int lane) const {
  if (clock_->before_barrier(threads.time)) {
    threads = {clock_->now(), lane_bit(lane), static_cast<u8>(warp), static_cast<u8>(warp), 0};
  } else if (threads.warp == warp) {
    threads.lanes = clock_->unordered(warp, lane, threads.lanes, threads.time) | lane_bit(lane);
    threads.time = clock_->now();
  } else {
    threads.other_warp = warp;
    threads.other_lane = lane;
  }
}

void RaceDetector::split_cells(int shift) {
  std::vector<Cell> smaller(cells_.size() << (cell_shift_ - shift));
  for (std::size_t i = 0; i < smaller.size(); ++i) smaller[i] = cells_[i >> (cell_shift_ - shift)];
  cells_ = std::move(smaller);
  cell_shift_ = shift;
}

void RaceDetector::touch(Touch kind, u32 warp, int lane, u64 offset, u64 bytes) {
  if (bytes >> cell_shift_ == 0) split_cells(std::countr_zero(bytes));
  const bool atomic = kind == Touch::atomic_read || kind == Touch::atomic_write;
  const bool writes = kind != Touch::read && kind != Touch::atomic_read;
  for (u64 index = offset >> cell_shift_; index < (offset + bytes) >> cell_shift_; ++index) {
    Cell& cell = cells_[index];
    const auto& [reads, plain_writes, atomic_reads, atomic_writes] = cell;
    if (kind != Touch::rewrite) check(plain_writes, "wrote", warp, lane, offset);
    if (!atomic) check(atomic_writes, "atomically changed", warp, lane, offset);
    if (writes) check(reads, "read", warp, lane, offset);
    if (writes && !atomic) check(atomic_reads, "atomically read", warp, lane, offset);
    add(cell[static_cast<int>(kind == Touch::rewrite ? Touch::write : kind)], warp, lane);
  }
}

}  // namespace gpu_sim
