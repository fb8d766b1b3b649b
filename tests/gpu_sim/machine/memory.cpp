#include "machine/memory.hpp"

#include "fault.hpp"

namespace gpu_sim {

Allocation& DeviceMemory::allocate(u64 bytes, int device) {
  constexpr u64 kAlignment = 256;  // What cudaMalloc promises, and no more.
  auto allocation = std::make_unique<Allocation>();
  allocation->address = window(Space::global) + (allocations_.size() << kRangeBits) + (u64{1} << 32) + kAlignment;
  if (space_of(allocation->address) != Space::global) fail("the process has used up the simulator's addresses");
  allocation->device = device;
  allocation->reset(bytes);
  used_[device] += bytes;
  return *allocations_.emplace_back(std::move(allocation));
}

void DeviceMemory::release(const Allocation& allocation) {
  used_[allocation.device] -= allocation.data.size();
  allocations_[(allocation.address - window(Space::global)) >> kRangeBits].reset();
}

Allocation& DeviceMemory::at(u64 address, int lane) const {
  if (Allocation* allocation = find(address)) return *allocation;
  const bool freed = (address - window(Space::global)) >> kRangeBits < allocations_.size();
  fail_lane(lane, freed ? "use after free at " : "invalid address ", hex(address));
}

u64 DeviceMemory::used(int device) const { return used_.contains(device) ? used_.at(device) : 0; }

const HostRange* DeviceMemory::find_pinned(u64 address) const {
  auto above = pinned_.upper_bound(address);
  if (above == pinned_.begin()) return nullptr;
  const auto& [start, range] = *--above;
  return address - start < range.bytes ? &range : nullptr;
}

void check_bounds(u64 offset, u64 bytes, u64 size, std::string_view what, int lane) {
  if (offset <= size && bytes <= size - offset) return;
  fail_lane(lane, "out-of-bounds access of ", bytes, " bytes at offset ", static_cast<s64>(offset), " in ", what,
            " of ", size, " bytes");
}

}  // namespace gpu_sim
