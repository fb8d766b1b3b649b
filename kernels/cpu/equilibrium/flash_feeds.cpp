// The threads take blocks of feeds, and run each feed to its end by the method of kernels/common/equilibrium/flash.hpp.
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "fenchel/mixture.hpp"
#include "fenchel/threads.hpp"
#include "kernels/common/equilibrium/flash.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/cpu/equilibrium/gibbs_surface.hpp"

namespace fenchel::cpu {
namespace {

/// Few enough to even out the threads, since feeds differ in cost, and enough to repay a turn at the shared counter.
constexpr Index feeds_in_block = 16;

/// One thread's sampled surface, kept for as long as the temperature stays the same.
class SurfaceCache {
 public:
  explicit SurfaceCache(const FlashPlan& plan)
      : plan_(&plan), coefficients_(plan.model.coefficient_count()), energy_(plan.samples.count) {}

  /// Returns whether the model has a surface there.
  bool move_to(double T) {
    if (T == T_) return usable_;
    T_ = T;
    usable_ = coefficients_at(plan_->model, T, coefficients_.data());
    if (usable_) sample_gibbs_surface(plan_->model, coefficients_.data(), plan_->samples, energy_.data());
    return usable_;
  }

  [[nodiscard]] const double* coefficients() const { return coefficients_.data(); }
  [[nodiscard]] flash::GibbsSurface surface() const { return {plan_->samples, energy_.data(), 1}; }

 private:
  const FlashPlan* plan_;
  std::vector<double> coefficients_;
  std::vector<double> energy_;
  double T_ = not_a_number;
  bool usable_ = false;
};

template <int N>
void flash_feed(const FlashPlan& plan, const flash::Hull& hull, const FlashBatch& batch, Index feed,
                SurfaceCache& cache) {
  const ExcessGibbsAtT<N> excess(plan.model, cache.coefficients());
  flash::StackWorkspace<N> work;
  flash::Vector<decltype(work)> z;
  flash::IdealVapour<decltype(work)> vapour;
  const flash::FeedResults results(batch, plan.vapour, excess.size(), feed);
  Status status = flash::read_feed(batch, excess.size(), feed, z) ? Status::ok : Status::bad_input;
  if (status == Status::ok && plan.vapour != nullptr) {
    status = flash::read_vapour(batch, plan.vapour, excess.size(), feed, z, vapour.v);
  }
  const double T = std::isnan(plan.shared_T) ? flash::temperature_of(batch, feed) : plan.shared_T;
  if (status == Status::ok && !cache.move_to(T)) status = Status::out_of_range;
  if (status != Status::ok) return results.finish_without_answer(status);

  flash::Progress<decltype(work)> progress;
  flash::Flash one(excess, plan.vapour != nullptr ? &vapour : nullptr, z, progress, work);
  one.start(hull, work);
  one.template advance<mark_low_points>(cache.surface(), flash::most_rounds, results, work);
}

}  // namespace

void flash_feeds(const Execution& execution, const FlashPlan& plan, const FlashBatch& batch) {
  const int n = plan.model.components;
  const auto flash_one = n == 3 ? flash_feed<3> : flash_feed<most_components>;
  const int threads = std::clamp<Index>(batch.count / feeds_in_block, 1, execution.threads);
  std::vector<SurfaceCache> caches(threads, SurfaceCache(plan));
  const auto run = [&](const FlashPlan& task, const flash::Hull& hull, const FlashBatch& feeds) {
    on_threads(threads, [&] {
#pragma omp for schedule(dynamic, feeds_in_block) nowait
      for (Index feed = 0; feed < feeds.count; ++feed) flash_one(task, hull, feeds, feed, caches[omp_get_thread_num()]);
    });
  };
  // The hull's points are flashed first, as liquids and from the corners. The batch's feeds start from their results.
  FlashPlan liquids = plan;
  liquids.vapour = nullptr;
  FlashResults simplices(std::ssize(plan.hull_points) / n, n);
  const flash::Hull hull{plan.hull_resolution, simplices.batch(plan.hull_points.data(), nullptr, plan.shared_T)};
  run(liquids, {}, hull.simplices);
  run(plan, hull, batch);
}

}  // namespace fenchel::cpu
