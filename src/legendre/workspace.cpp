#include "src/legendre/workspace.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

#include "fenchel/device.hpp"
#include "fenchel/memory.hpp"
#include "kernels/cuda/slabs.hpp"
#include "src/core/dispatch.hpp"
#include "src/core/require.hpp"

namespace fenchel::legendre {
namespace {

static_assert(most_grid_axes == most_axes);

class HostArena final : public Arena {
 public:
  void* take(std::size_t bytes) override {
    constexpr std::size_t huge_page = std::size_t{1} << 21;
    require_host_memory(static_cast<double>(bytes), "a working array");
    const std::size_t alignment = bytes < huge_page ? alignof(std::max_align_t) : huge_page;
    void* block = blocks_.emplace_back(std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment)).get();
    if (block == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (bytes >= huge_page) ::madvise(block, bytes, MADV_HUGEPAGE);  // Strided passes touch a new page at each step.
#endif
    return block;
  }

  void* copy_of(const void* host, std::size_t bytes) override {
    return bytes > 0 ? std::memcpy(take(bytes), host, bytes) : nullptr;
  }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };
  std::vector<std::unique_ptr<void, Free>> blocks_;
};

std::unique_ptr<Arena> open_arena([[maybe_unused]] const Execution& execution) {
#if FENCHEL_WITH_CUDA
  if (execution.memory == Memory::device) return cuda::open_arena(execution);
#endif
  return std::make_unique<HostArena>();
}

}  // namespace

Workspace::Workspace(const Execution& execution)
    : Workspace(execution, execution.backend == Backend::cuda ? Memory::device : Memory::host) {}

Workspace::Workspace(const Execution& execution, Memory ours)
    : execution_(execution), is_staged_(execution.memory != ours) {
  execution_.memory = ours;
  arena_ = open_arena(execution_);
}

void Workspace::reserve(double bytes, std::string_view what) const {
  if (execution_.memory == Memory::host) return require_host_memory(bytes, what);
  if (fits_on_device(bytes)) return;
  throw Error(fmt::format("{} needs {} of device memory, which is more than is free", what, describe_bytes(bytes)));
}

void Workspace::deliver() const {
  for (const Delivery& delivery : deliveries_) copy_out(delivery.to, delivery.from, delivery.bytes);
}

Frame Workspace::frame(const Coordinates& x) {
  Frame frame{.rank = static_cast<int>(x.size())};
  Index stride = 1;
  for (int axis = frame.rank - 1; axis >= 0; stride *= frame.extent[axis--]) {
    frame.extent[axis] = std::ssize(x[axis]);
    frame.stride[axis] = stride;
    frame.x[axis] = upload(x[axis]);
  }
  return frame;
}

void Workspace::run(Index count, const Step& step) const {
  FENCHEL_KERNEL(execution_, run_step)(execution_, count, step);
}

void Workspace::run(const InEitherPrecision<HullRows>& task) const {
  FENCHEL_KERNEL(execution_, hull_rows)(execution_, task);
}

void Workspace::run(const InEitherPrecision<ConjugateRows>& task) const {
  FENCHEL_KERNEL(execution_, conjugate_rows)(execution_, task);
}

void Workspace::copy_out(void* host, const void* array, std::size_t bytes) const {
  if (execution_.memory == Memory::device) return copy_bytes(host, array, bytes, execution_.stream);
  std::memcpy(host, array, bytes);
}

bool fits_on_device([[maybe_unused]] double bytes) {
#if FENCHEL_WITH_CUDA
  return bytes < 0x1p62 && cuda::make_room(static_cast<std::size_t>(bytes));
#else
  return false;
#endif
}

Slice slice_along(const Shape& shape, std::span<const int> axes) {
  Slice slice;
  if (axes.size() == shape.size()) return slice;
  for (const int axis : axes) {
    slice.extent[slice.rank] = shape[axis];
    slice.stride[slice.rank++] = rows_along(shape, axis, nullptr).inner;
  }
  return slice;
}

ValueRange survey(const Workspace& workspace, const double* f, Index count) {
  Workspace inner = workspace.nested();
  Record* records = inner.upload(std::vector<Record>(Survey::findings));
  inner.run(count, Survey{f, records});
  const std::vector<Record> found = inner.download(records, Survey::findings);
  return {-from_record(found[Survey::negated_lowest]), from_record(found[Survey::highest]),
          found[Survey::some_outside] != 0, found[Survey::some_spoiled] != 0};
}

Execution resolve_for_host(const Execution& execution) {
  require(execution.memory == Memory::host, "a Grid is in host memory: for device memory, pass spans");
  return resolve(execution);
}

}  // namespace fenchel::legendre
