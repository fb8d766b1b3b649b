#include "src/fluid/dome_cache.hpp"

#include <array>
#include <atomic>
#include <memory>
#include <thread>

#include "src/fluid/find_dome.hpp"

namespace fenchel {
namespace {

/// All that a dome depends on.
struct DomeKey {
  Backend backend;
  int model;
  double R, T_low, T_scale, rho_scale;
  std::vector<double> parameters;

  friend bool operator==(const DomeKey&, const DomeKey&) = default;
};

struct KnownDome {
  DomeKey key;
  SaturationCurves curves;
};

/// It holds only host memory, so nothing of a device outlives its fluid.
class DomeCache {
 public:
  std::shared_ptr<const KnownDome> find(const DomeKey& key) {
    std::shared_ptr<const KnownDome> found;
    if_free([&] {
      for (const auto& dome : domes_) {
        if (dome != nullptr && dome->key == key) found = dome;
      }
    });
    return found;
  }

  /// In place of the oldest.
  void add(std::shared_ptr<const KnownDome> dome) {
    if_free([&] { domes_.at(added_++ % domes_.size()).swap(dome); });
  }

 private:
  /// A child of fork() may inherit the flag set by a thread that it does not have. So nobody waits for long, and
  /// whoever gives up does without the cache.
  template <class Work>
  void if_free(const Work& work) {
    constexpr int most_tries = 1000;
    for (int tries = 0; busy_.test_and_set(std::memory_order_acquire); std::this_thread::yield()) {
      if (++tries == most_tries) return;
    }
    work();
    busy_.clear(std::memory_order_release);
  }

  std::atomic_flag busy_;
  std::array<std::shared_ptr<const KnownDome>, 32> domes_;
  std::size_t added_ = 0;
};

constinit DomeCache dome_cache;

}  // namespace

std::shared_ptr<const SaturationCurves> remembered_dome(const FluidDefinition& definition, const Execution& execution) {
  if (!definition.has_dome) return std::make_shared<const SaturationCurves>();
  DomeKey key{execution.backend,  definition.model,     definition.R,         definition.coldest_tie_line(),
              definition.T_scale, definition.rho_scale, definition.parameters};
  if (const auto known = dome_cache.find(key)) return {known, &known->curves};
  const auto found = std::make_shared<const KnownDome>(KnownDome{std::move(key), find_dome(definition, execution)});
  dome_cache.add(found);
  return {found, &found->curves};
}

}  // namespace fenchel
