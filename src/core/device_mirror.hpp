#pragma once

#include <map>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

#include "fenchel/device.hpp"
#include "fenchel/execution.hpp"

namespace fenchel {

/// Device copies of an owner's immutable arrays, each made at its first use on a device. Safe from many threads.
class DeviceMirror {
 public:
  /// The array where a resolved execution's backend can read it; null if it is empty.
  template <class T>
  const T* place(const std::vector<T>& host, const Execution& execution) const {
    if (host.empty()) return nullptr;
    if (execution.backend != Backend::cuda) return host.data();
    const std::scoped_lock lock(mutex_);
    DeviceArray<std::byte>& copy = copies_[{current_device(), host.data()}];
    if (copy.size() == 0) copy = DeviceArray<std::byte>(std::as_bytes(std::span(host)), execution.stream);
    return reinterpret_cast<const T*>(copy.data());
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::pair<int, const void*>, DeviceArray<std::byte>> copies_;
};

}  // namespace fenchel
