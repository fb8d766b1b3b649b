// One thread takes one feed for one pass, by the method of kernels/common/equilibrium/vle/flash.hpp. Between passes the
// feeds wait in queues, one for each task and count of phases, and a warp takes its 32 feeds from one queue. So its
// lanes run the same code, whatever the order of the batch.
//
// A sweep runs every waiting feed's pass, and files the feed for the next sweep. The lengths of the queues stay on the
// device, so the host never waits for them: it queues a fixed number of sweeps, and the last runs the few feeds that
// are left to their end. The order within a queue varies from run to run, and no result depends on it.
#include "kernels/common/equilibrium/any_model.hpp"
#include "kernels/common/equilibrium/batch_arrays.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/common/equilibrium/vle/flash.hpp"
#include "kernels/cuda/equilibrium/staged_batch.cuh"

namespace fenchel::cuda {
namespace {

struct SweepTuning {
  static constexpr int threads = 64;  ///< Few, because a block holds its registers until its slowest warp is done.
  static constexpr int sweeps_at_given_state = 12;  ///< Enough for four phases at a given p and T.
  static constexpr int sweeps_otherwise = 40;
  static constexpr Index record_bytes = Index{1} << 28;  ///< For the feeds and their queues. Sets the size of a chunk.
  static constexpr Index work_bytes = Index{1} << 29;    ///< For the threads' working memory. Bounds their number.
};

constexpr int queue_count = vle::Feed::queue_count;

struct OutlinedModel : vle::AnyModel<double> {
  using AnyModel::AnyModel;

  FENCHEL_OUTLINE void set_temperature(double T) { AnyModel::set_temperature(T); }
  FENCHEL_OUTLINE vle::PseudoCritical<double> set_composition(vle::Array<double> x) {
    return AnyModel::set_composition(x);
  }
  FENCHEL_OUTLINE double density(double p, double side, double guess) { return AnyModel::density(p, side, guess); }
  FENCHEL_OUTLINE void residual(double rho, vle::Derivatives wanted, vle::Residual<double>& out) {
    AnyModel::residual(rho, wanted, out);
  }
};

/// A run of feeds, each with a slot.
struct Sweeps {
  MixtureModel mixture;
  FlashBatch batch;
  double* records;  ///< [slot]
  int* queues;      ///< [sweep % 2][queue][place]: a slot.
  int* lengths;     ///< [sweep][queue]
  double* work;     ///< [warp][entry][lane]
  int work_size;    ///< The entries.

  [[nodiscard]] __device__ vle::Feed& feed(int slot) const {
    return *reinterpret_cast<vle::Feed*>(records + Index{slot} * vle::Feed::size(mixture.components));
  }
  [[nodiscard]] __device__ int* queue(int sweep, int which) const {
    return queues + (sweep % 2 * queue_count + which) * batch.count;
  }
  __device__ void file(int sweep, int slot) const {
    const int which = feed(slot).queue();
    queue(sweep, which)[atomicAdd(lengths + sweep * queue_count + which, 1)] = slot;
  }
};

__global__ void admit_mixtures(const __grid_constant__ Sweeps sweeps) {
  const auto slot = static_cast<int>(first_item());
  if (slot < sweeps.batch.count && vle::admit(sweeps.mixture, sweeps.batch, slot, sweeps.feed(slot)))
    sweeps.file(0, slot);
}

/// The queues stand end to end, each padded to whole warps. Returns the slot of an item, -1 for padding, and -2 beyond
/// the end.
__device__ int slot_of(const Sweeps& sweeps, int sweep, int item) {
  for (int which = 0; which < queue_count; ++which) {
    const int length = sweeps.lengths[sweep * queue_count + which];
    const int padded = (length + warp_size - 1) / warp_size * warp_size;
    if (item < padded) return item < length ? sweeps.queue(sweep, which)[item] : -1;
    item -= padded;
  }
  return -2;
}

__global__ void __launch_bounds__(SweepTuning::threads)
    sweep_mixtures(const __grid_constant__ Sweeps sweeps, int sweep, bool last) {
  const Index lane = threadIdx.x % warp_size;
  const vle::Array<double> work{sweeps.work + (first_item() - lane) * sweeps.work_size + lane};
  for (auto item = static_cast<int>(first_item());; item += static_cast<int>(item_stride())) {
    __syncwarp();
    const int slot = slot_of(sweeps, sweep, item);
    if (slot == -2) return;
    if (slot == -1) continue;
    vle::Feed& feed = sweeps.feed(slot);
    bool waits = true;
    do {
      vle::run_pass<OutlinedModel>(sweeps.mixture, sweeps.batch.pair, vle::Group<double>{{&feed}, 1}, work);
      waits = vle::advance(sweeps.mixture, sweeps.batch, feed);
    } while (waits && last);
    if (waits) sweeps.file(sweep + 1, slot);
  }
}

/// Every array is on the device.
void flash_in_sweeps(const Execution& execution, const MixtureModel& mixture, const FlashBatch& batch, int work_size) {
  const int n = mixture.components;
  const int sweep_count = batch.pair == Pair::p_T ? SweepTuning::sweeps_at_given_state : SweepTuning::sweeps_otherwise;
  const Index feed_bytes = sizeof(double) * vle::Feed::size(n) + sizeof(int) * 2 * queue_count;
  const Index chunk = std::min(batch.count, SweepTuning::record_bytes / feed_bytes);

  int resident = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&resident, sweep_mixtures, SweepTuning::threads, 0),
        "a device query");
  const Index blocks = std::min({ceil_div(chunk + queue_count * (warp_size - 1), SweepTuning::threads),
                                 Index{device_attribute(cudaDevAttrMultiProcessorCount)} * std::max(resident, 1),
                                 SweepTuning::work_bytes / (Index{sizeof(double)} * work_size * SweepTuning::threads)});

  Scratch scratch(execution);
  Sweeps sweeps{.mixture = mixture,
                .batch = batch,
                .records = scratch.take<double>(chunk * vle::Feed::size(n)),
                .queues = scratch.take<int>(chunk * 2 * queue_count),
                .lengths = scratch.take<int>(sweep_count * queue_count),
                .work = scratch.take<double>(blocks * SweepTuning::threads * work_size),
                .work_size = work_size};
  for (Index first = 0; first < batch.count; first += chunk) {
    const Index count = std::min(chunk, batch.count - first);
    sweeps.batch = flash::piece_of(batch, n, most_phases(FlashKind::equation_of_state, n), first, count);
    check(cudaMemsetAsync(sweeps.lengths, 0, sizeof(int) * sweep_count * queue_count, stream_of(execution)),
          "emptying the queues");
    launch(execution, "admit_mixtures", admit_mixtures, {ceil_div(count, SweepTuning::threads), SweepTuning::threads},
           sweeps);
    for (int sweep = 0; sweep < sweep_count; ++sweep) {
      launch(execution, "sweep_mixtures", sweep_mixtures, {blocks, SweepTuning::threads}, sweeps, sweep,
             sweep == sweep_count - 1);
    }
  }
}

}  // namespace

void flash_mixtures(const Execution& execution, const MixtureModel& mixture, const FlashBatch& batch) {
  if (batch.count == 0) return;
  Scratch scratch(execution);
  const int work_size = vle::pass_memory<OutlinedModel, double>(mixture);  // It reads the parameters, on the host.
  MixtureModel uploaded = mixture;
  uploaded.parameters = scratch.constant(mixture.parameters, mixture.parameter_count);
  if (execution.memory != Memory::host) return flash_in_sweeps(execution, uploaded, batch, work_size);

  const int n = mixture.components;
  const StagedBatch staged(scratch, batch, n, most_phases(FlashKind::equation_of_state, n));
  flash_in_sweeps(execution, uploaded, staged.on_device(), work_size);
  staged.fetch();
}

}  // namespace fenchel::cuda
