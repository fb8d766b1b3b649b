#pragma once

/// Marks for code that compiles both for the host and inside a CUDA kernel.

#ifdef __CUDACC__
#define FENCHEL_HD __host__ __device__
#else
#define FENCHEL_HD
#endif

/// For small arithmetic that must melt into its caller, and so take on the caller's instruction set.
#define FENCHEL_INLINE FENCHEL_HD inline __attribute__((always_inline))

/// For large or rare work that would otherwise be copied into, and take registers from, every caller.
#ifdef __CUDACC__
#define FENCHEL_OUTLINE FENCHEL_HD inline __noinline__
#else
#define FENCHEL_OUTLINE inline __attribute__((noinline))
#endif

#if defined(__CUDA_ARCH__) || defined(__clang__)
#define FENCHEL_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define FENCHEL_UNROLL
#else
#define FENCHEL_UNROLL _Pragma("GCC unroll 16")
#endif

#include <cstdint>
#include <limits>

namespace fenchel {

/// Sizes and offsets. Signed, and wide enough for any grid.
using Index = std::int64_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

}  // namespace fenchel
