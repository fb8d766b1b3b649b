find_library(QHULL_LIBRARY qhull_r REQUIRED)
find_package(rapidcheck REQUIRED)
fenchel_add_test_suite(legendre LIBRARIES ${QHULL_LIBRARY} rapidcheck ${CMAKE_DL_LIBS})
target_compile_options(test_legendre PRIVATE -O1)  # Half the time to compile, and the work is in the library.
if(FENCHEL_CUDA)
  fenchel_add_simulated_test(legendre_slabs_cuda --memory 256K $<TARGET_FILE:test_legendre> --gtest_filter=*Slabs*)
endif()
