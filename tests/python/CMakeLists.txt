# The Python package of this build. Cases with "cuda" in their name, or their file's, run on the simulator.
if(NOT FENCHEL_PYTHON)
  return()
endif()

set(pytest "${FENCHEL_VENV}/bin/python" -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}")
set(environment "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
add_test(NAME python COMMAND ${pytest} -k "not cuda")
set_property(TEST python APPEND PROPERTY ENVIRONMENT "${environment}")
if(FENCHEL_CUDA)
  fenchel_add_simulated_test(python_cuda --devices 2 --require-launch ${pytest} -k cuda)
  set_property(TEST python_cuda APPEND PROPERTY ENVIRONMENT "${environment}")
endif()
