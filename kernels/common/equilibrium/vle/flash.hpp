#pragma once

#include "kernels/common/equilibrium/vle/batch.hpp"
#include "kernels/common/equilibrium/vle/control.hpp"
#include "kernels/common/equilibrium/vle/describe.hpp"
#include "kernels/common/equilibrium/vle/equilibrate.hpp"
#include "kernels/common/equilibrium/vle/one_phase.hpp"

/// The flash under an equation of state, as a backend sees it. It admits a feed, and then runs the pass that the feed
/// waits for and advances it, until it is done. Feeds in the same queue may share a pass.
namespace fenchel::vle {

/// The Reals of working memory that any pass needs.
template <class Model, class Real>
FENCHEL_HD int pass_memory(const MixtureModel& mixture) {
  const int to_equilibrate = Equilibration<Model, Real>::memory(mixture.components);
  const int to_test = StabilityTest<Model, Real>::memory(mixture.components);
  return Surface<Model, Real>::memory(mixture) + (to_equilibrate > to_test ? to_equilibrate : to_test);
}

template <class Model, class Real>
FENCHEL_INLINE void run_pass(const MixtureModel& mixture, Pair pair, const Group<Real>& group, Array<Real> work) {
  const Task task = group.feeds[0]->task;
  if (task == Task::describe) {
    describe<Model>(mixture, group, work);
  } else if (task != Task::equilibrate) {
    StabilityTest<Model, Real>(mixture, group, work).run(group);
  } else if (group.count() == 1) {
    equilibrate_one_phase<Model>(mixture, pair, group, work);
  } else {
    Equilibration<Model, Real>(mixture, pair, group, work).run(group);
  }
}

FENCHEL_INLINE Control control_of(const MixtureModel& mixture, const FlashBatch& batch, Feed& feed) {
  const BulkState& bulk = batch.bulk;
  const bool wanted = bulk.e != nullptr || bulk.h != nullptr || bulk.s != nullptr || bulk.c != nullptr;
  return {mixture, batch.pair, wanted || mixture.kind != MixtureKind::cubic, feed};
}

/// These two return whether the feed waits for a pass. If not, its results are written.
FENCHEL_INLINE bool admit(const MixtureModel& mixture, const FlashBatch& batch, Index index, Feed& feed) {
  feed.status = read_feed(mixture, batch, index, feed);
  if (feed.status == Status::ok) {
    control_of(mixture, batch, feed).begin();
    return true;
  }
  write_feed(mixture, batch, feed);
  return false;
}

FENCHEL_INLINE bool advance(const MixtureModel& mixture, const FlashBatch& batch, Feed& feed) {
  control_of(mixture, batch, feed).after_pass();
  if (feed.task == Task::done && feed.status != Status::ok && feed.warm) {  // A start must not cost the answer.
    clear_progress(feed);
    guess_state(mixture, freedom_of(batch.pair), feed);
    control_of(mixture, batch, feed).begin();
  }
  if (feed.task != Task::done) return true;
  write_feed(mixture, batch, feed);
  return false;
}

}  // namespace fenchel::vle
