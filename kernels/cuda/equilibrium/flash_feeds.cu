// One thread takes one feed, by the method of kernels/common/equilibrium/flash.hpp. A chunk of feeds has three phases:
//
//   1. Sort the feeds by composition and pressure, so that a warp's threads mostly have the same phases and steps.
//   2. Start every feed, and run its first round.
//   3. Compact the few feeds that are unfinished, and run them on: for one round, and then to their end.
//
// If the feeds share a Gibbs surface, it is sampled first. Otherwise a thread samples that of the feed it has in hand.
// What a thread keeps outside its stack is in columns of its own (warp_workspace.cuh). There are only as many of those
// as the card runs threads at once, so a thread may take several feeds in turn.
//
// The threads of these kernels share no memory that they write, and need no barrier; the stream orders the phases.
#include <thrust/iterator/counting_iterator.h>

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_select.cuh>
#include <type_traits>
#include <vector>

#include "kernels/common/equilibrium/flash.hpp"
#include "kernels/common/equilibrium/operations.hpp"
#include "kernels/cuda/equilibrium/gibbs_surface.cuh"
#include "kernels/cuda/equilibrium/staged_batch.cuh"
#include "kernels/cuda/equilibrium/warp_workspace.cuh"
#include "kernels/cuda/run_cub.cuh"

namespace fenchel::cuda {
namespace {

struct FlashTuning {
  static constexpr int threads = 64;       ///< Few, because a block holds its registers until its slowest feed is done.
  static constexpr int blocks = 8;         ///< For each multiprocessor, which leaves a thread 128 registers.
  static constexpr int single_rounds = 2;  ///< After these, the feeds that are left run to their end.
  static constexpr int key_bits = 16;      ///< Enough for the index of any lattice point.
  static constexpr int level_bits = 8;     ///< Of those, for the pressure, if there is one.
  static constexpr double levels_per_e_fold = 32;
  static constexpr Index saved_bytes = Index{1} << 28;   ///< For the splits between launches. Sets the size of a chunk.
  static constexpr Index column_bytes = Index{1} << 29;  ///< For the threads' columns. Bounds the feeds in flight.

  /// Up to this many of a thread's own coefficients are in shared memory. Eight warps then take the 64 KB of a T4.
  static constexpr int most_coefficients_on_chip = 32;
};

/// A ternary's arrays are small, and most of them become registers. Those of more components grow with the cube of the
/// capacity N.
template <int N>
inline constexpr bool on_stack = N == 3;

template <int N>
using Workspace = std::conditional_t<on_stack<N>, flash::StackWorkspace<N>, WarpWorkspace<N>>;

template <int N>
using Excess = ExcessGibbsAtT<N, Cell<double>>;

/// The Gibbs surfaces of a batch.
struct Surfaces {
  ActivityModel model;
  Lattice lattice;
  bool common;           ///< Whether one surface serves all the feeds. If not, each thread has room for its own.
  Columns coefficients;  ///< One column if common. Without numbers, they are in the block's shared memory.
  Columns energy;        ///< A plain array if common.
  bool* usable;          ///< Whether the model has the common surface.
};

/// A run of feeds. Each has a slot, in the order of their compositions.
struct Chunk {
  Surfaces surfaces;
  const VapourComponent* vapour;  ///< Null for liquids alone.
  flash::Hull hull;
  FlashBatch batch;
  Index first;
  int size;
  int* order;        ///< [slot]: the feed, from `first`.
  bool* unfinished;  ///< [slot]
  Columns workspaces;
  Columns saved;  ///< The progress of each slot's feed, if it is unfinished.
};

/// With one thread.
__global__ void compute_common_coefficients(Surfaces surfaces, double T) {
  *surfaces.usable = coefficients_at(surfaces.model, T, surfaces.coefficients.of(0));
}

/// With a thread for each run of points.
__global__ void sample_common_surface(Surfaces surfaces) {
  const int first = Run::length * static_cast<int>(first_item());
  if (first >= surfaces.lattice.count) return;
  const Excess<most_components> excess(surfaces.model, surfaces.coefficients.of(0));
  sample_run(excess, surfaces.lattice, first, surfaces.energy.numbers);
}

/// How far a feed's pressure is from an ideal solution's bubble point, on a scale that is clamped at both ends.
__device__ int pressure_level(const Chunk& chunk, Index feed, const double (&z)[most_components]) {
  constexpr int levels = 1 << FlashTuning::level_bits;
  const int n = chunk.surfaces.model.components;
  double v[most_components];
  if (flash::read_vapour(chunk.batch, chunk.vapour, n, feed, z, v) != Status::ok) return 0;
  double bubble_over_p = 0;
  for (int i = 0; i < n; ++i) bubble_over_p += z[i] * exp(-v[i]);
  const double level = 0.5 * levels + FlashTuning::levels_per_e_fold * log(bubble_over_p);
  return static_cast<int>(fmin(fmax(level, 0.0), levels - 1.0));
}

/// Phase 1. A feed's key is the index of the lattice point next to it, and then the level of any pressure.
__global__ void key_by_composition(Chunk chunk, int resolution, std::uint16_t* keys, int* feeds) {
  const auto item = static_cast<int>(first_item());
  if (item >= chunk.size) return;
  const int n = chunk.surfaces.model.components;
  double z[most_components];
  int key = 0;
  if (const Index feed = chunk.first + item; flash::read_feed(chunk.batch, n, feed, z)) {
    key = nearest_point(n, z, resolution);
    if (chunk.vapour != nullptr) key = key << FlashTuning::level_bits | pressure_level(chunk, feed, z);
  }
  keys[item] = key;
  feeds[item] = item;
}

/// The Gibbs surface that the calling thread reads: the common one, or its own.
template <int N>
class ThreadSurface {
 public:
  __device__ explicit ThreadSurface(const Surfaces& surfaces) : surfaces_(surfaces) {}

  /// Returns whether the model has a surface there.
  __device__ bool move_to(double T) const {
    if (surfaces_.common) return *surfaces_.usable;
    if (!coefficients_at(surfaces_.model, T, coefficients())) return false;
    const Excess<N> at_T = excess();
    Cell<double>* energy = surfaces_.energy.of(first_item());
    for (int first = 0; first < surfaces_.lattice.count; first += Run::length)
      sample_run(at_T, surfaces_.lattice, first, energy);
    return true;
  }

  [[nodiscard]] __device__ Excess<N> excess() const { return {surfaces_.model, coefficients()}; }

  [[nodiscard]] __device__ flash::GibbsSurface samples() const {
    if (surfaces_.common) return {surfaces_.lattice, surfaces_.energy.numbers, 1};
    return {surfaces_.lattice, surfaces_.energy.top_of(first_item()), warp_size};
  }

 private:
  [[nodiscard]] __device__ Cell<double>* coefficients() const {
    extern __shared__ double on_chip[];
    const Columns& columns = surfaces_.coefficients;
    if (columns.numbers == nullptr) return Columns{on_chip, columns.rows}.of(threadIdx.x);
    return columns.of(surfaces_.common ? 0 : first_item());
  }

  const Surfaces& surfaces_;
};

/// Runs up to `rounds` rounds of a slot's feed. Returns whether its results were written.
template <int N>
__device__ bool advance_feed(const Chunk& chunk, int slot, bool fresh, int rounds, Workspace<N> work) {
  // a. Read the feed, and find its surface.
  const Index feed = chunk.first + chunk.order[slot];
  const ThreadSurface<N> surface(chunk.surfaces);
  const Excess<N> excess = surface.excess();
  auto&& z = flash::take<flash::Vector>(work);
  auto&& vapour = flash::take<flash::IdealVapour>(work);
  const flash::FeedResults results(chunk.batch, chunk.vapour, excess.size(), feed);
  Status status = flash::read_feed(chunk.batch, excess.size(), feed, z) ? Status::ok : Status::bad_input;
  if (status == Status::ok && chunk.vapour != nullptr) {
    status = flash::read_vapour(chunk.batch, chunk.vapour, excess.size(), feed, z, vapour.v);
  }
  if (status == Status::ok && !surface.move_to(flash::temperature_of(chunk.batch, feed))) status = Status::out_of_range;
  if (status != Status::ok) {
    results.finish_without_answer(status);
    return true;
  }

  // b. Make its first split, or load the split that the last launch left.
  auto& saved = *reinterpret_cast<flash::Progress<WarpWorkspace<N>>*>(chunk.saved.of(slot));
  auto&& progress = flash::take<flash::Progress>(work);
  flash::Flash<Excess<N>, Workspace<N>> one(excess, chunk.vapour != nullptr ? &vapour : nullptr, z, progress, work);
  if (fresh) {
    one.start(chunk.hull, work);
  } else {
    progress.assign(saved);
  }

  // c. Run the rounds, which write the results if they finish. Otherwise save the split for the next launch.
  if (one.template advance<mark_low_points<Workspace<N>>>(surface.samples(), rounds, results, work)) return true;
  saved.assign(progress);
  return false;
}

template <int N>
__device__ Workspace<N> thread_workspace(const Columns& workspaces) {
  if constexpr (on_stack<N>) {
    return {};
  } else {
    return {workspaces.of(first_item()), flash::workspace_cells<N>};
  }
}

/// Phase 2 if there is no list of slots, and else phase 3 on those that are listed.
template <int N>
__global__ void __launch_bounds__(FlashTuning::threads, FlashTuning::blocks)
    flash_rounds(const __grid_constant__ Chunk chunk, const int* slots, const int* slot_count, int rounds) {
  const bool fresh = slots == nullptr;
  const int count = fresh ? chunk.size : *slot_count;
  for (Index item = first_item(); item < count; item += item_stride()) {
    const int slot = fresh ? static_cast<int>(item) : slots[item];
    chunk.unfinished[slot] = !advance_feed<N>(chunk, slot, fresh, rounds, thread_workspace<N>(chunk.workspaces));
  }
}

LaunchShape thread_each(Index items) { return {ceil_div(items, FlashTuning::threads), FlashTuning::threads}; }

/// The lattice for the keys. With a pressure it is coarse, so that the feeds of one point fill several warps, which
/// then differ in pressure.
int key_resolution(const Chunk& chunk) {
  if (chunk.vapour == nullptr)
    return chunk.hull.resolution > 0 ? chunk.hull.resolution : chunk.surfaces.lattice.resolution;
  constexpr int feeds_per_point = 8 * warp_size;
  const int points = std::min(chunk.size / feeds_per_point, 1 << (FlashTuning::key_bits - FlashTuning::level_bits));
  int resolution = 0;
  while (lattice_size(chunk.surfaces.model.components, resolution + 1) <= points) ++resolution;
  return resolution;
}

void sort_by_composition(const Execution& execution, const Chunk& chunk) {
  Scratch scratch(execution);
  auto* keys = scratch.take<std::uint16_t>(2 * Index{chunk.size});
  int* feeds = scratch.take<int>(chunk.size);
  const int resolution = key_resolution(chunk);
  launch(execution, "key_by_composition", key_by_composition, thread_each(chunk.size), chunk, resolution, keys, feeds);
  run_cub(execution, "sorting feeds", [&](void* storage, std::size_t& bytes) {
    return cub::DeviceRadixSort::SortPairs(storage, bytes, keys, keys + chunk.size, feeds, chunk.order, chunk.size, 0,
                                           FlashTuning::key_bits, stream_of(execution));
  });
}

/// The blocks of flash_rounds that the card runs at once.
template <int N>
Index resident_blocks(std::size_t shared_bytes) {
  int blocks = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, flash_rounds<N>, FlashTuning::threads, shared_bytes),
        "a device query");
  return Index{device_attribute(cudaDevAttrMultiProcessorCount)} * std::max(blocks, 1);
}

/// Chooses how many threads run the chunk's rounds, and gives them their columns.
template <int N>
LaunchShape place_threads(Scratch& scratch, Chunk& chunk) {
  LaunchShape shape = thread_each(chunk.size);
  std::vector<Columns*> in_scratch;
  if constexpr (!on_stack<N>) {
    chunk.workspaces.rows = flash::workspace_cells<N>;
    in_scratch.push_back(&chunk.workspaces);
  }
  if (Surfaces& surfaces = chunk.surfaces; !surfaces.common) {
    in_scratch.push_back(&surfaces.energy);
    if (surfaces.coefficients.rows <= FlashTuning::most_coefficients_on_chip) {
      shape.shared_bytes = sizeof(double) * surfaces.coefficients.size_for(shape.threads);
    } else {
      in_scratch.push_back(&surfaces.coefficients);
    }
  }
  if (in_scratch.empty()) return shape;

  Index block_bytes = 0;
  for (const Columns* columns : in_scratch) block_bytes += sizeof(double) * columns->size_for(shape.threads);
  shape.blocks =
      std::min({shape.blocks, resident_blocks<N>(shape.shared_bytes), FlashTuning::column_bytes / block_bytes});
  for (Columns* columns : in_scratch)
    columns->numbers = scratch.take<double>(columns->size_for(shape.blocks * shape.threads));
  return shape;
}

template <int N>
void flash_chunk(const Execution& execution, Chunk chunk) {
  static_assert(most_samples <= 1 << FlashTuning::key_bits);
  Scratch scratch(execution);
  chunk.order = scratch.take<int>(chunk.size);
  chunk.unfinished = scratch.take<bool>(chunk.size);
  chunk.saved.numbers = scratch.take<double>(chunk.saved.size_for(chunk.size));
  int* slots = scratch.take<int>(chunk.size);
  int* slot_count = scratch.take<int>(1);
  const LaunchShape shape = place_threads<N>(scratch, chunk);

  sort_by_composition(execution, chunk);

  // The count of unfinished feeds stays on the device, so the host never waits for it: every launch has the same
  // shape, and the surplus threads return at once.
  for (int round = 0; round <= FlashTuning::single_rounds; ++round) {
    if (round > 0) {
      run_cub(execution, "compacting feeds", [&](void* storage, std::size_t& bytes) {
        return cub::DeviceSelect::Flagged(storage, bytes, thrust::counting_iterator<int>(0), chunk.unfinished, slots,
                                          slot_count, chunk.size, stream_of(execution));
      });
    }
    launch(execution, "flash_rounds", flash_rounds<N>, shape, chunk, round > 0 ? slots : nullptr, slot_count,
           round < FlashTuning::single_rounds ? 1 : flash::most_rounds);
  }
}

/// Every array is on the device.
template <int N>
void flash_in_chunks(const Execution& execution, const Surfaces& surfaces, const VapourComponent* vapour,
                     const flash::Hull& hull, const FlashBatch& batch) {
  Chunk chunk{};
  chunk.surfaces = surfaces;
  chunk.vapour = vapour;
  chunk.hull = hull;
  chunk.batch = batch;
  chunk.saved.rows = sizeof(flash::Progress<WarpWorkspace<N>>) / row_bytes;
  const Index most = FlashTuning::saved_bytes / (sizeof(double) * chunk.saved.rows);
  for (; chunk.first < batch.count; chunk.first += most) {
    chunk.size = static_cast<int>(std::min(most, batch.count - chunk.first));
    flash_chunk<N>(execution, chunk);
  }
}

/// The plan, with its arrays on the device.
FlashPlan plan_on_device(Scratch& scratch, FlashPlan plan) {
  const Index n = plan.model.components;
  const Index points = plan.samples.count;
  plan.model.parameters = scratch.constant(plan.model.parameters, plan.model.parameter_count());
  plan.samples.x = scratch.constant(plan.samples.x, points * n);
  plan.samples.roots = scratch.constant(plan.samples.roots, points * n);
  plan.samples.ideal = scratch.constant(plan.samples.ideal, points);
  plan.samples.neighbours = scratch.constant(plan.samples.neighbours, points * n * (n - 1));
  plan.hull_points = {scratch.constant(plan.hull_points.data(), std::ssize(plan.hull_points)), plan.hull_points.size()};
  if (plan.vapour != nullptr) plan.vapour = scratch.constant(plan.vapour, n);
  return plan;
}

/// Samples the common surface, if there is one. The plan's arrays are on the device.
Surfaces prepare_surfaces(const Execution& execution, Scratch& scratch, const FlashPlan& plan) {
  Surfaces surfaces{.model = plan.model,
                    .lattice = plan.samples,
                    .common = !std::isnan(plan.shared_T),
                    .coefficients = {.rows = plan.model.coefficient_count()},
                    .energy = {.rows = plan.samples.count},
                    .usable = nullptr};
  if (!surfaces.common) return surfaces;
  surfaces.coefficients.numbers = scratch.take<double>(surfaces.coefficients.size_for(1));
  surfaces.energy.numbers = scratch.take<double>(plan.samples.count);
  surfaces.usable = scratch.take<bool>(1);
  launch(execution, "compute_common_coefficients", compute_common_coefficients, {1, 1}, surfaces, plan.shared_T);
  launch(execution, "sample_common_surface", sample_common_surface, thread_each(plan.samples.count / Run::length),
         surfaces);
  return surfaces;
}

/// A batch whose inputs are on the device, with room there for its results.
FlashBatch with_results(Scratch& scratch, FlashBatch batch, Index n) {
  batch.phases = scratch.take<std::int32_t>(batch.count);
  batch.amount = scratch.take<double>(batch.count * n);
  batch.x = scratch.take<double>(batch.count * n * n);
  batch.G = scratch.take<double>(batch.count);
  batch.margin = scratch.take<double>(batch.count);
  batch.iterations = scratch.take<std::int32_t>(batch.count);
  batch.status = scratch.take<Status>(batch.count);
  return batch;
}

}  // namespace

void flash_feeds(const Execution& execution, const FlashPlan& plan, const FlashBatch& batch) {
  const Index n = plan.model.components;
  Scratch scratch(execution);
  const FlashPlan uploaded = plan_on_device(scratch, plan);
  const Surfaces surfaces = prepare_surfaces(execution, scratch, uploaded);

  // A smaller capacity has a smaller workspace, and so more feeds in flight.
  const auto run = n == 3 ? flash_in_chunks<3> : n <= 6 ? flash_in_chunks<6> : flash_in_chunks<most_components>;
  flash::Hull hull;
  if (plan.hull_resolution > 0) {
    const FlashBatch nodes{std::ssize(plan.hull_points) / n, uploaded.hull_points.data(), nullptr, plan.shared_T};
    hull = {plan.hull_resolution, with_results(scratch, nodes, n)};
    run(execution, surfaces, nullptr, {}, hull.simplices);
  }
  if (execution.memory == Memory::device) return run(execution, surfaces, uploaded.vapour, hull, batch);
  const StagedBatch staged(scratch, batch, n, flash::room_for_phases(plan.vapour, plan.model.components));
  run(execution, surfaces, uploaded.vapour, hull, staged.on_device());
  staged.fetch();
}

}  // namespace fenchel::cuda
