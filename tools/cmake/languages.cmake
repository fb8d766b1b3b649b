# Targets for users in other languages than C++. The installed package reads this file too.
function(fenchel_add_language_targets include_folder)
  # The same library without the demand for C++20, which a project with no C++ compiler cannot meet.
  add_library(fenchel::c INTERFACE IMPORTED GLOBAL)
  target_include_directories(fenchel::c INTERFACE "${include_folder}")
  target_link_libraries(fenchel::c INTERFACE "$<LINK_ONLY:fenchel::fenchel>")

  # For kernels that call lookup(). CMake 3.25.1 does not know nvcc's flag for C++20.
  add_library(fenchel::cuda INTERFACE IMPORTED GLOBAL)
  target_link_libraries(fenchel::cuda INTERFACE fenchel::fenchel)
  target_compile_options(fenchel::cuda INTERFACE "$<$<COMPILE_LANG_AND_ID:CUDA,NVIDIA>:--expt-relaxed-constexpr>")
  if(CMAKE_VERSION VERSION_LESS 3.25.2)
    target_compile_options(fenchel::cuda INTERFACE "$<$<COMPILE_LANGUAGE:CUDA>:-std=c++20>")
  else()
    target_compile_features(fenchel::cuda INTERFACE cuda_std_20)
  endif()

  # A compiled module suits one compiler only, so each project compiles its own.
  if(CMAKE_Fortran_COMPILER_LOADED)
    set(modules "${CMAKE_CURRENT_BINARY_DIR}/fenchel_fortran")
    add_library(fenchel_fortran STATIC EXCLUDE_FROM_ALL "${include_folder}/fenchel/fenchel.f90")
    add_library(fenchel::fortran ALIAS fenchel_fortran)
    set_target_properties(fenchel_fortran PROPERTIES Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(fenchel_fortran PUBLIC "${modules}")
    target_link_libraries(fenchel_fortran PUBLIC fenchel::c)
  endif()
endfunction()
