// Each SIMD lane takes a feed, by the method of kernels/common/equilibrium/vle/flash.hpp. A thread keeps a pool of
// feeds in queues by the pass that they wait for, and runs a pass when a queue can fill the lanes.
#include <omp.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "fenchel/threads.hpp"
#include "kernels/common/equilibrium/any_model.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/common/equilibrium/vle/flash.hpp"

// A target takes ten seconds to compile here, so x86 has only AVX2 beside the plain one.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/equilibrium/flash_mixtures.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include "kernels/cpu/exp_log-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fenchel::cpu::HWY_NAMESPACE {
namespace {

class OutlinedModel {
 public:
  static int memory(const MixtureModel& mixture) { return vle::AnyModel<Lanes>::memory(mixture); }
  OutlinedModel(const MixtureModel& mixture, vle::Array<Lanes> memory) : model_(mixture, memory) {}

  HWY_NOINLINE HWY_FLATTEN void set_temperature(const Lanes& T) { model_.set_temperature(T); }
  HWY_NOINLINE HWY_FLATTEN vle::PseudoCritical<Lanes> set_composition(vle::Array<Lanes> x) {
    return model_.set_composition(x);
  }
  HWY_NOINLINE HWY_FLATTEN Lanes density(const Lanes& p, const Lanes& side, const Lanes& guess) {
    return model_.density(p, side, guess);
  }
  HWY_NOINLINE HWY_FLATTEN void residual(const Lanes& rho, vle::Derivatives wanted, vle::Residual<Lanes>& out) {
    model_.residual(rho, wanted, out);
  }

 private:
  vle::AnyModel<Lanes> model_;
};

int lanes() { return lane_count; }

int pass_doubles(const MixtureModel& mixture) { return vle::pass_memory<OutlinedModel, Lanes>(mixture) * lane_count; }

HWY_FLATTEN void run_pass(const MixtureModel& mixture, Pair pair, std::span<vle::Feed* const> feeds, double* memory) {
  vle::Group<Lanes> group{.feeds = {}, .size = static_cast<int>(feeds.size())};
  for (int lane = 0; lane < lane_count; ++lane) group.feeds[lane] = feeds[std::min(lane, group.size - 1)];
  vle::run_pass<OutlinedModel>(mixture, pair, group, {reinterpret_cast<Lanes*>(memory)});
}

}  // namespace
}  // namespace fenchel::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fenchel::cpu {

HWY_EXPORT(lanes);
HWY_EXPORT(pass_doubles);
HWY_EXPORT(run_pass);

namespace {

/// Few enough to even out the threads, and enough to repay a turn at the shared counter.
constexpr Index feeds_in_block = 32;

/// One thread's unfinished feeds.
class Pool {
 public:
  /// `most_feeds` bounds how many it will be given.
  Pool(const MixtureModel& mixture, const FlashBatch& batch, Index most_feeds)
      : mixture_(&mixture),
        batch_(&batch),
        lanes_(HWY_DYNAMIC_DISPATCH(lanes)()),
        memory_(hwy::AllocateAligned<double>(HWY_DYNAMIC_DISPATCH(pass_doubles)(mixture))) {
    // After a feed has been added, no queue is left with enough to fill the lanes.
    const Index capacity = std::min<Index>(most_feeds, Index{vle::Feed::queue_count} * lanes_);
    const int size = vle::Feed::size(mixture.components);
    records_ = hwy::AllocateAligned<double>(capacity * size);
    if (!memory_ || !records_) throw std::bad_alloc();
    links_.resize(capacity);
    for (Index slot = capacity - 1; slot >= 0; --slot) {
      links_[slot].feed = new (&records_[slot * size]) vle::Feed;
      idle_.push(links_[slot]);
    }
  }

  void add(Index feed) {
    Link& link = idle_.pop();
    file(link, vle::admit(*mixture_, *batch_, feed, *link.feed));
    run_queues_of(lanes_);
  }

  void finish() { run_queues_of(1); }

 private:
  struct Link {
    vle::Feed* feed = nullptr;
    Link* next = nullptr;
  };

  struct Stack {
    Link* top = nullptr;
    int size = 0;

    void push(Link& link) {
      link.next = std::exchange(top, &link);
      ++size;
    }
    Link& pop() {
      --size;
      return *std::exchange(top, top->next);
    }
  };

  void file(Link& link, bool waits) { (waits ? queues_[link.feed->queue()] : idle_).push(link); }

  /// Runs the longest queue, for as long as it has that many feeds.
  void run_queues_of(int least) {
    constexpr int most_lanes = 8;
    while (true) {
      Stack& queue = *std::ranges::max_element(queues_, {}, &Stack::size);
      if (queue.size < least) return;
      const int count = std::min(queue.size, lanes_);
      Link* links[most_lanes];
      vle::Feed* feeds[most_lanes];
      for (int lane = 0; lane < count; ++lane) {
        links[lane] = &queue.pop();
        feeds[lane] = links[lane]->feed;
      }
      HWY_DYNAMIC_DISPATCH(run_pass)(*mixture_, batch_->pair, std::span(feeds, count), memory_.get());
      for (int lane = 0; lane < count; ++lane) file(*links[lane], vle::advance(*mixture_, *batch_, *feeds[lane]));
    }
  }

  const MixtureModel* mixture_;
  const FlashBatch* batch_;
  int lanes_;
  hwy::AlignedFreeUniquePtr<double[]> memory_, records_;
  std::vector<Link> links_;
  Stack idle_;
  std::array<Stack, vle::Feed::queue_count> queues_;
};

}  // namespace

void flash_mixtures(const Execution& execution, const MixtureModel& mixture, const FlashBatch& batch) {
  if (batch.count == 0) return;
  const int threads = std::clamp<Index>(batch.count / feeds_in_block, 1, execution.threads);
  std::vector<Pool> pools;
  pools.reserve(threads);
  for (int thread = 0; thread < threads; ++thread) pools.emplace_back(mixture, batch, batch.count);
  on_threads(threads, [&] {
    Pool pool = std::move(pools[omp_get_thread_num()]);  // So that the threads write to no common cache line.
#pragma omp for schedule(dynamic, feeds_in_block) nowait
    for (Index feed = 0; feed < batch.count; ++feed) pool.add(feed);
    pool.finish();
  });
}

}  // namespace fenchel::cpu
#endif
