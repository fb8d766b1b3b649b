# The command line, tried as a user would. tools/test makes the virtual environment.
set(venv "${PROJECT_SOURCE_DIR}/build/venv")
if(DEFINED ENV{FENCHEL_VENV})
  set(venv "$ENV{FENCHEL_VENV}")
endif()

file(GLOB files CONFIGURE_DEPENDS test_*.py)
foreach(file IN LISTS files)
  get_filename_component(name "${file}" NAME_WE)
  string(REPLACE "test_" "program_" name "${name}")
  add_test(NAME ${name} COMMAND "${venv}/bin/python" -B -m pytest -q -p no:cacheprovider "${file}")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "FENCHEL_BUILD_DIR=${PROJECT_BINARY_DIR}")
endforeach()
