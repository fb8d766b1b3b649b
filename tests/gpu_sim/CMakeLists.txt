# The simulated GPU: a stand-in for the shared CUDA runtime. See docs/simulator.md.

file(GLOB sources CONFIGURE_DEPENDS *.cpp instructions/*.cpp machine/*.cpp ptx/*.cpp runtime/*.cpp)
add_library(fenchel_gpu_sim MODULE ${sources})
target_include_directories(fenchel_gpu_sim PRIVATE .)
target_include_directories(fenchel_gpu_sim SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(fenchel_gpu_sim PRIVATE fenchel_options)
target_link_options(fenchel_gpu_sim PRIVATE
  "LINKER:-soname,libcudart.so.13,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map,--no-undefined,-z,nodelete")
set_target_properties(fenchel_gpu_sim PROPERTIES
  OUTPUT_NAME cudart SUFFIX .so.13 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/gpu-sim")

# Whatever the build type, it is optimised and rounds exactly where the PTX says.
target_compile_options(fenchel_gpu_sim PRIVATE -O2 -ftree-vectorize -fopenmp-simd -ffp-contract=off -fno-trapping-math)
include(CheckCXXSourceRuns)
check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"x86-64-v3\"); }" FENCHEL_HOST_HAS_AVX2)
if(FENCHEL_HOST_HAS_AVX2)
  target_compile_options(fenchel_gpu_sim PRIVATE -march=x86-64-v3)
endif()
