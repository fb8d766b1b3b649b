# The library: one set of objects (fenchel_objects), whichever CUDA runtime they are linked against.

set(patterns
  kernels/common/*.cpp kernels/reference/*.cpp kernels/cpu/*.cpp
  src/core/*.cpp src/io/*.cpp src/legendre/*.cpp src/fluid/*.cpp src/table/*.cpp src/audit/*.cpp src/export/*.cpp
  src/catalogue/*.cpp src/equilibrium/*.cpp src/compare/*.cpp src/capi/*.cpp)
if(FENCHEL_CUDA)
  list(APPEND patterns kernels/cuda/*.cu)
endif()
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})

fenchel_compile_by_folder(
  src/audit src/capi src/catalogue src/equilibrium src/export src/fluid src/io
  src/legendre src/table src/compare)

# Fluids and mixtures are read with the same formulas, so that an edit to a model rebuilds one object for both.
file(GLOB files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" src/catalogue/fluid/*.cpp src/catalogue/mixture/*.cpp)
fenchel_compile_together(src_catalogue_models.cpp ${files})

# Each of these files would compile the models and the solver again, which is most of its time.
set(operations table/find_boundary_points table/fit_cells table/look_up_states fluid/solve_requests fluid/solve_states)
list(TRANSFORM operations REPLACE "(.+)" "kernels/cpu/\\1.cpp;kernels/reference/\\1.cpp" OUTPUT_VARIABLE files)
fenchel_compile_together(fluid_kernels.cpp ${files})
if(FENCHEL_CUDA)
  # A driver compiles a module whole at its first use. So these two go by what a call needs, an exact solve or the
  # building of a table, and the files of a lookup stay out of both.
  set(files polish_tie_lines sample_isotherms sample_potential solve_states)
  list(TRANSFORM files REPLACE "(.+)" "kernels/cuda/fluid/\\1.cu")
  fenchel_compile_together(fluid_kernels.cu ${files})
  set(files fluid/solve_requests table/find_boundary_points table/fit_cells)
  list(TRANSFORM files REPLACE "(.+)" "kernels/cuda/\\1.cu")
  fenchel_compile_together(table_kernels.cu ${files})
endif()

if(FENCHEL_CUDA)
  # These hold no kernel, and nvcc takes seconds over even an empty file.
  set(files runtime capture scratch scratch_pool)
  list(TRANSFORM files REPLACE "(.+)" "kernels/cuda/\\1.cu")
  fenchel_compile_together(cuda_runtime.cu ${files})
endif()

# These share their small vectors and matrices, which would take most of the time of each.
set(files flash_mixtures fluid_phases fluid_properties fluid_split)
list(TRANSFORM files REPLACE "(.+)" "kernels/reference/equilibrium/\\1.cpp")
fenchel_compile_together(reference_mixtures.cpp ${files})

# One object for both, so that an edit to the cubic equation rebuilds few.
fenchel_compile_together(binary_kernels.cpp kernels/cpu/equilibrium/binary_steps.cpp kernels/reference/equilibrium/binary_steps.cpp)

# GCC notes an old change in how vectors are passed to functions, all of which are inlined here.
set_source_files_properties(kernels/cpu/table/look_up_dome.cpp kernels/cpu/fluid/solve_seeded.cpp kernels/cpu/fluid/tuned_potential.cpp
  PROPERTIES COMPILE_OPTIONS -Wno-psabi)
# Likewise. Its loops are on vectors already, and -O3 would only take longer over them.
set_source_files_properties(kernels/cpu/equilibrium/flash_mixtures.cpp PROPERTIES COMPILE_OPTIONS "-Wno-psabi;$<$<CONFIG:Release>:-O2>")

if(FENCHEL_SANITIZE)
  # The sanitize preset optimises nothing else, but nearly all the time of building a table goes here. Checks on
  # the stack and on references would keep every SIMD temporary in memory, so these two files do without them.
  set(fewer_checks --param=asan-stack=0 -fno-sanitize=null,alignment,vptr,object-size,pointer-overflow)
  set_source_files_properties(kernels/cpu/fluid/solve_seeded.cpp kernels/cpu/fluid/tuned_potential.cpp
    PROPERTIES COMPILE_OPTIONS "-O2;-Ualways_inline;${fewer_checks}")
  # So does the flash, which is not flattened either, since the compiler is slow over one function with so many checks.
  set_source_files_properties(kernels/cpu/equilibrium/flash_mixtures.cpp PROPERTIES COMPILE_OPTIONS "-O1;-Dflatten=;${fewer_checks}")
  # The JSON library asks the compiler about the attribute that the preset defines away.
  set_property(SOURCE "${CMAKE_BINARY_DIR}/together/src_catalogue.cpp" "${CMAKE_BINARY_DIR}/together/src_catalogue_models.cpp"
    APPEND PROPERTY COMPILE_OPTIONS -Ualways_inline)
endif()

# A shared library, or the objects of one, that exports only what its headers mark.
function(fenchel_hide_symbols target)
  set(exports "${PROJECT_SOURCE_DIR}/tools/cmake/exports.map")
  set_target_properties(${target} PROPERTIES
    CXX_VISIBILITY_PRESET hidden CUDA_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON LINK_DEPENDS "${exports}")
  target_link_options(${target} PRIVATE "LINKER:--version-script=${exports}")
endfunction()

add_library(fenchel_objects OBJECT ${sources})
fenchel_hide_symbols(fenchel_objects)
target_link_libraries(fenchel_objects PRIVATE fenchel_options fenchel_dependencies)
target_compile_definitions(fenchel_objects PRIVATE $<$<COMPILE_LANGUAGE:CXX>:FENCHEL_LINKED_MODELS>)

include(tools/cmake/embed.cmake)
fenchel_embed(fenchel_objects builtin_fluids src/catalogue/data/fluids/*.toml)
fenchel_embed(fenchel_objects blend_data src/catalogue/data/blends/*.toml)
fenchel_embed(fenchel_objects coolprop_formulas src/catalogue/data/coolprop/transport.toml)
fenchel_embed(fenchel_objects unifac_tables src/catalogue/data/unifac/*.toml)
fenchel_embed(fenchel_objects vapour_pressures src/catalogue/data/vapour_pressures.toml)

add_library(fenchel SHARED $<TARGET_OBJECTS:fenchel_objects>)
add_library(fenchel::fenchel ALIAS fenchel)
fenchel_hide_symbols(fenchel)
set_target_properties(fenchel PROPERTIES LINKER_LANGUAGE CXX)
if(NOT SKBUILD)  # A wheel cannot hold symbolic links.
  set_target_properties(fenchel PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
target_include_directories(fenchel PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_compile_features(fenchel PUBLIC cxx_std_20)
target_link_libraries(fenchel PRIVATE fenchel_options fenchel_dependencies)
if(FENCHEL_CUDA AND FENCHEL_STATIC_CUDA)
  # It stays hidden, and so does not answer the calls of a program that has a runtime of its own.
  target_link_libraries(fenchel PRIVATE CUDA::cudart_static)
elseif(FENCHEL_CUDA)
  target_link_libraries(fenchel PRIVATE CUDA::cudart)
endif()

include(tools/cmake/languages.cmake)
fenchel_add_language_targets("${PROJECT_SOURCE_DIR}/include")
