# Compiling several sources as one. Most of a small file's time goes to the headers and templates that its neighbours
# use too, so a folder takes a quarter of the time this way. Its files must then give their private names distinct
# spellings. Each still compiles alone, which is how clang-tidy reads it.
#
# CMake's own unity builds write absolute paths, which would keep checkouts from sharing a compiler cache.

# Replaces some of `sources`, named from the project's root, by one file that includes them all.
function(fenchel_compile_together file)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n" OUTPUT_VARIABLE lines)
  string(JOIN "" text ${lines})
  set(together "${CMAKE_BINARY_DIR}/together/${file}")
  file(CONFIGURE OUTPUT "${together}" CONTENT "${text}")
  # GCC takes an included source for a header, which could not have members of an unnamed namespace's types.
  set_property(SOURCE "${together}" APPEND PROPERTY COMPILE_OPTIONS $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
  list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/")
  list(REMOVE_ITEM sources ${ARGN})
  set(sources ${sources} "${together}" PARENT_SCOPE)
endfunction()

# The same for the C++ files of each folder: those of src/io become together/src_io.cpp.
function(fenchel_compile_by_folder)
  foreach(folder IN LISTS ARGN)
    file(GLOB files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/${folder}/*.cpp")
    string(REPLACE "/" "_" name "${folder}")
    fenchel_compile_together(${name}.cpp ${files})
  endforeach()
  set(sources ${sources} PARENT_SCOPE)
endfunction()
