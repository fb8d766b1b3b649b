#include "fenchel/device.hpp"
#include "fenchel/interop.hpp"
#include "kernels/cuda/runtime.cuh"

namespace fenchel {
namespace {

constexpr int pack_threads = 256;

__device__ double element_at(const StridedArray& array, Index position) {
  if (array.data == nullptr) return array.constant;
  Index offset = 0;
  for (int axis = array.axes - 1; axis > 0; --axis) {
    offset += position % array.shape[axis] * array.strides[axis];
    position /= array.shape[axis];
  }
  offset += position * array.strides[0];
  switch (array.element) {
    case Element::float32:
      return static_cast<const float*>(array.data)[offset];
    case Element::int64:
      return static_cast<double>(static_cast<const std::int64_t*>(array.data)[offset]);
    case Element::int32:
      return static_cast<const std::int32_t*>(array.data)[offset];
    default:
      return static_cast<const double*>(array.data)[offset];
  }
}

template <class T>
__global__ void pack(const __grid_constant__ StridedArray from, T* to, Index count) {
  for (Index i = cuda::first_item(); i < count; i += cuda::item_stride()) to[i] = static_cast<T>(element_at(from, i));
}

template <class T>
void queue_pack(const StridedArray& from, T* to, void* stream) {
  Index count = 1;
  for (int axis = 0; axis < from.axes; ++axis) count *= from.shape[axis];
  cuda::launch(resolve({.backend = Backend::cuda, .stream = stream}), "pack", pack<T>,
               {cuda::ceil_div(count, pack_threads), pack_threads}, from, to, count);
}

}  // namespace

DeviceEvent::DeviceEvent(void* stream) {
  const Execution execution = resolve({.backend = Backend::cuda, .stream = stream});
  cudaEvent_t event = nullptr;
  cuda::check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "cudaEventCreate");
  event_.reset(event, cudaEventDestroy);
  cuda::check(cudaEventRecord(event, cuda::stream_of(execution)), "cudaEventRecord");
}

void DeviceEvent::hold_back(void* stream) const {
  cuda::check(cudaStreamWaitEvent(static_cast<cudaStream_t>(stream), static_cast<cudaEvent_t>(event_.get())),
              "cudaStreamWaitEvent");
}

bool DeviceEvent::done() const {
  const cudaError_t result = cudaEventQuery(static_cast<cudaEvent_t>(event_.get()));
  if (result != cudaErrorNotReady) cuda::check(result, "queued work");
  return result == cudaSuccess;
}

void pack_on_device(const StridedArray& from, double* to, void* stream) { queue_pack(from, to, stream); }
void pack_on_device(const StridedArray& from, float* to, void* stream) { queue_pack(from, to, stream); }

}  // namespace fenchel
