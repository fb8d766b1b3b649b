if(NOT FENCHEL_PYTHON)
  return()
endif()

add_test(NAME examples COMMAND "${FENCHEL_VENV}/bin/python" -B -m pytest -q -p no:cacheprovider "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(examples PROPERTIES
  ENVIRONMENT "FENCHEL_BUILD_DIR=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
