// A CUDA library for the test of tools/gpu-sim, which loads it as Python loads an extension.
#include <cuda_runtime.h>

#include <cstddef>

template <int value>
__global__ void fill(int* out) {
  out[threadIdx.x] = value;
}

/// Allocates `count` integers and has a kernel fill the first 8 with 42. Returns the eighth, or minus the error code.
extern "C" int fill_and_read(std::size_t count) {
  int* device = nullptr;
  int host = 0;
  if (const cudaError_t error = cudaMalloc(&device, count * sizeof(int)); error != cudaSuccess) return -error;
  fill<42><<<1, 8>>>(device);
  cudaMemcpy(&host, device + 7, sizeof host, cudaMemcpyDeviceToHost);
  cudaFree(device);
  return host;
}
