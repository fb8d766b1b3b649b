# Compiles the text files that match the patterns into a target. They are then had from
#   std::span<const EmbeddedFile> fenchel::embedded::<name>();
# which the code that reads them declares, after including src/core/embedded.hpp. Files come in order of their paths.
function(fenchel_embed target name)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(file IN LISTS files)
    cmake_path(GET file FILENAME file_name)
    file(READ "${file}" text)
    string(APPEND entries "      {\"${file_name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set(source "${PROJECT_BINARY_DIR}/embedded/${name}.cpp")
  file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT [[
#include "src/core/embedded.hpp"

namespace fenchel::embedded {

std::span<const EmbeddedFile> @name@() {
  static constexpr EmbeddedFile files[] = {
@entries@  };
  return files;
}

}  // namespace fenchel::embedded
]])
  target_sources(${target} PRIVATE "${source}")
endfunction()
