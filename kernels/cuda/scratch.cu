#include <list>
#include <vector>

#include "fenchel/device.hpp"
#include "kernels/cuda/scratch.cuh"

namespace fenchel::cuda {

struct ScratchPool {
  int device = 0;
  unsigned long long stream_id = 0;  // Unlike a stream's handle, never reused.
  std::vector<DeviceArray<std::byte>> blocks;
  std::size_t blocks_in_use = 0;
  int users = 0;
};

namespace {

// Bounds what a program that keeps making new streams leaves behind.
constexpr std::size_t most_pools = 16;

thread_local std::list<ScratchPool> pools;  // The most recently used comes first.

ScratchPool* pool_for(cudaStream_t stream) {
  const int device = current_device();
  unsigned long long id = 0;
  check(cudaStreamGetId(stream, &id), "cudaStreamGetId");
  const auto found = std::find_if(pools.begin(), pools.end(), [&](const ScratchPool& pool) {
    return pool.device == device && pool.stream_id == id;
  });
  if (found != pools.end()) {
    pools.splice(pools.begin(), pools, found);
  } else {
    pools.push_front({.device = device, .stream_id = id, .blocks = {}});
    if (pools.size() > most_pools && pools.back().users == 0) pools.pop_back();
  }
  return &pools.front();
}

}  // namespace

Scratch::Scratch(const Execution& execution)
    : stream_(stream_of(execution)), pool_(pool_for(stream_)), first_block_(pool_->blocks_in_use) {
  ++pool_->users;
}

Scratch::~Scratch() {
  pool_->blocks_in_use = first_block_;
  --pool_->users;
}

void* Scratch::take_bytes(std::size_t bytes) {
  if (pool_->blocks_in_use == pool_->blocks.size()) pool_->blocks.emplace_back();
  DeviceArray<std::byte>& block = pool_->blocks[pool_->blocks_in_use];
  if (block.size() < bytes) {
    block = {};  // Freeing waits for the work that uses the old block, and makes room for the new one.
    block = DeviceArray<std::byte>(bytes);
  }
  ++pool_->blocks_in_use;
  return block.data();
}

void Scratch::transfer(void* to, const void* from, std::size_t bytes, cudaMemcpyKind direction) const {
  if (bytes > 0) check(cudaMemcpyAsync(to, from, bytes, direction, stream_), "a copy");
}

void Scratch::wait() const { synchronize(stream_); }

}  // namespace fenchel::cuda

void fenchel::release_device_scratch() {
  cuda::pools.remove_if([](const cuda::ScratchPool& pool) { return pool.users == 0; });
}
