// One thread takes one feed for one pass, by the method of kernels/common/equilibrium/vle/flash.hpp. Between passes the
// feeds wait in queues, one for each task and count of phases, and a warp takes its 32 feeds from one queue. So its
// lanes run the same code, whatever the order of the batch. A queue is sorted by a forecast of the pass's length, so
// they also finish at about the same time.
//
// A sweep sorts the waiting feeds by counting, runs the pass of each, and counts it for the next sweep. The counts stay
// on the device, so the host never waits for them: it queues a fixed number of sweeps, and the last runs the few feeds
// that are left to their end. The order within a grade varies from run to run, and no result depends on it.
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
  static constexpr int sweeps_otherwise = 24;
  static constexpr int grades = 12;  ///< Of the forecast.
  static constexpr int sorting_threads = 256;
  static constexpr Index record_bytes = Index{1} << 28;  ///< For the feeds and their queues. Sets the size of a chunk.
  static constexpr Index work_bytes = Index{1} << 29;    ///< For the threads' working memory. Bounds their number.
};

constexpr int queue_count = vle::Feed::queue_count;
constexpr int key_count = queue_count * SweepTuning::grades;
constexpr int most_padding = queue_count * (warp_size - 1);
constexpr int none = -1;

class OutlinedModel {
 public:
  FENCHEL_HD static int memory(const MixtureModel& mixture) { return vle::AnyModel<double>::memory(mixture); }
  FENCHEL_HD OutlinedModel(const MixtureModel& mixture, vle::Array<double> memory) : model_(mixture, memory) {}

  FENCHEL_OUTLINE void set_temperature(double T) { model_.set_temperature(T); }
  FENCHEL_OUTLINE vle::PseudoCritical<double> set_composition(vle::Array<double> x) {
    return model_.set_composition(x);
  }
  FENCHEL_OUTLINE double density(double p, double side, double guess) { return model_.density(p, side, guess); }
  FENCHEL_OUTLINE void residual(double rho, vle::Derivatives wanted, vle::Residual<double>& out) {
    model_.residual(rho, wanted, out);
  }

 private:
  vle::AnyModel<double> model_;
};

/// Feeds of like grade take about as many steps in their next pass. Near a critical point they all take more.
__device__ int grade_of(const vle::Feed& feed) {
  double grade = 0.5 * feed.effort;
  if (feed.task == vle::Task::probe) grade = 6 * feed.root[0].rho / feed.root[0].pseudo_rho;
  if (feed.task == vle::Task::equilibrate) grade = feed.count > 1 && feed.margin < 0 ? 2 - std::log(-feed.margin) : 0;
  return static_cast<int>(std::fmin(std::fmax(grade, 0.0), SweepTuning::grades - 1.0));
}

/// A waiting feed's queue and grade, and its number among those that share them.
struct Ticket {
  int key, rank;
};

/// A run of feeds, each with a slot.
struct Sweeps {
  MixtureModel mixture;
  FlashBatch batch;
  double* records;  ///< [slot]
  Ticket* tickets;  ///< [slot]. The key of a finished feed is `none`.
  int* counts;      ///< [sweep][key]
  int* line;        ///< The slots of the queues, end to end, with each queue padded to whole warps by `none`.
  int* line_length;
  double* work;   ///< [warp][entry][lane]
  int work_size;  ///< The entries.

  [[nodiscard]] __device__ vle::Feed& feed(int slot) const {
    return *reinterpret_cast<vle::Feed*>(records + Index{slot} * vle::Feed::size(mixture.components));
  }
  __device__ void file(int sweep, int slot, bool waits) const {
    const int key = waits ? feed(slot).queue() * SweepTuning::grades + grade_of(feed(slot)) : none;
    tickets[slot] = {key, waits ? atomicAdd(counts + sweep * key_count + key, 1) : 0};
  }
};

__global__ void admit_mixtures(const __grid_constant__ Sweeps sweeps) {
  const auto slot = static_cast<int>(first_item());
  if (slot < sweeps.batch.count)
    sweeps.file(0, slot, vle::admit(sweeps.mixture, sweeps.batch, slot, sweeps.feed(slot)));
}

/// With one warp, which has a lane for each queue. Finds where each key starts in the line; the first block also pads
/// it.
__device__ void lay_out_line(const Sweeps& sweeps, int sweep, int* starts) {
  static_assert(queue_count <= warp_size);
  const int queue = static_cast<int>(threadIdx.x), first = queue * SweepTuning::grades;
  const int last = queue < queue_count ? first + SweepTuning::grades : first;
  int length = 0;
  for (int key = first; key < last; ++key) {
    starts[key] = length;
    length += sweeps.counts[sweep * key_count + key];
  }
  const int padded = (length + warp_size - 1) / warp_size * warp_size;
  int end = padded;
  for (int distance = 1; distance < warp_size; distance *= 2) {
    const int before = __shfl_up_sync(all_lanes, end, distance);
    if (queue >= distance) end += before;
  }
  for (int key = first; key < last; ++key) starts[key] += end - padded;
  if (blockIdx.x > 0) return;
  for (int place = end - padded + length; place < end; ++place) sweeps.line[place] = none;
  if (queue == warp_size - 1) *sweeps.line_length = end;
}

__global__ void line_up_mixtures(const __grid_constant__ Sweeps sweeps, int sweep) {
  __shared__ int starts[key_count];
  if (threadIdx.x < warp_size) lay_out_line(sweeps, sweep, starts);
  __syncthreads();
  const auto slot = static_cast<int>(first_item());
  if (slot >= sweeps.batch.count) return;
  const Ticket ticket = sweeps.tickets[slot];
  if (ticket.key != none) sweeps.line[starts[ticket.key] + ticket.rank] = slot;
}

__global__ void __launch_bounds__(SweepTuning::threads)
    sweep_mixtures(const __grid_constant__ Sweeps sweeps, int sweep, bool last) {
  const Index lane = threadIdx.x % warp_size;
  const vle::Array<double> work{sweeps.work + (first_item() - lane) * sweeps.work_size + lane};
  for (Index place = first_item(); place < *sweeps.line_length; place += item_stride()) {
    __syncwarp();
    const int slot = sweeps.line[place];
    if (slot == none) continue;
    vle::Feed& feed = sweeps.feed(slot);
    bool waits = true;
    do {
      vle::run_pass<OutlinedModel>(sweeps.mixture, sweeps.batch.pair, vle::Group<double>{{&feed}, 1}, work);
      waits = vle::advance(sweeps.mixture, sweeps.batch, feed);
    } while (waits && last);
    sweeps.file(sweep + 1, slot, waits);
  }
}

/// Every array is on the device.
void flash_in_sweeps(const Execution& execution, const MixtureModel& mixture, const FlashBatch& batch, int work_size) {
  const int n = mixture.components;
  const int sweep_count = batch.pair == Pair::p_T ? SweepTuning::sweeps_at_given_state : SweepTuning::sweeps_otherwise;
  const Index feed_bytes = sizeof(double) * vle::Feed::size(n) + sizeof(Ticket) + sizeof(int);
  const Index chunk = std::min(batch.count, SweepTuning::record_bytes / feed_bytes);

  int resident = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&resident, sweep_mixtures, SweepTuning::threads, 0),
        "a device query");
  const Index blocks = std::min({ceil_div(chunk + most_padding, SweepTuning::threads),
                                 Index{device_attribute(cudaDevAttrMultiProcessorCount)} * std::max(resident, 1),
                                 SweepTuning::work_bytes / (Index{sizeof(double)} * work_size * SweepTuning::threads)});

  Scratch scratch(execution);
  Sweeps sweeps{.mixture = mixture,
                .batch = batch,
                .records = scratch.take<double>(chunk * vle::Feed::size(n)),
                .tickets = scratch.take<Ticket>(chunk),
                .counts = scratch.take<int>(sweep_count * key_count),
                .line = scratch.take<int>(chunk + most_padding),
                .line_length = scratch.take<int>(1),
                .work = scratch.take<double>(blocks * SweepTuning::threads * work_size),
                .work_size = work_size};
  for (Index first = 0; first < batch.count; first += chunk) {
    const Index count = std::min(chunk, batch.count - first);
    sweeps.batch = flash::piece_of(batch, n, most_phases(FlashKind::equation_of_state, n), first, count);
    check(cudaMemsetAsync(sweeps.counts, 0, sizeof(int) * sweep_count * key_count, stream_of(execution)),
          "emptying the queues");
    launch(execution, "admit_mixtures", admit_mixtures, {ceil_div(count, SweepTuning::threads), SweepTuning::threads},
           sweeps);
    for (int sweep = 0; sweep < sweep_count; ++sweep) {
      launch(execution, "line_up_mixtures", line_up_mixtures,
             {ceil_div(count, SweepTuning::sorting_threads), SweepTuning::sorting_threads}, sweeps, sweep);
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
