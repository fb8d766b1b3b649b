#pragma once

#include <cstddef>
#include <vector>

#include "kernels/common/equilibrium/batch_arrays.hpp"
#include "kernels/cuda/scratch.cuh"

namespace fenchel::cuda {

/// A host batch's copy in scratch memory, with n components and room for m phases.
class StagedBatch {
 public:
  /// Queues the copies of the inputs, and makes room for the results that the batch asks for.
  StagedBatch(Scratch& scratch, const FlashBatch& host, Index n, Index m) : scratch_(scratch), device_(host) {
    flash::for_each_input(device_, n, m,
                          [&](auto*& array, Index width) { array = scratch.upload(array, host.count * width); });
    flash::for_each_result(device_, n, m, [&]<class T>(T*& array, Index width) {
      T* room = scratch.take<T>(host.count * width);
      results_.push_back({reinterpret_cast<std::byte*>(array), reinterpret_cast<const std::byte*>(room),
                          host.count * width * static_cast<Index>(sizeof(T))});
      array = room;
    });
  }

  [[nodiscard]] const FlashBatch& on_device() const { return device_; }

  /// Copies the results to the host's arrays, and waits for them.
  void fetch() const {
    for (const Result& result : results_) scratch_.download(result.host, result.device, result.bytes);
    scratch_.wait();
  }

 private:
  struct Result {
    std::byte* host;
    const std::byte* device;
    Index bytes;
  };

  Scratch& scratch_;
  FlashBatch device_;
  std::vector<Result> results_;
};

}  // namespace fenchel::cuda
