# The target stiefel_libcsv: the system's libcsv, or else its release built from one C file.
# conda-forge has no package of it. The system's folders would break conda's compiler, so there the
# header is copied, and only the static library will do.
find_file(STIEFEL_LIBCSV_HEADER csv.h PATHS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} /usr/include)
find_library(STIEFEL_LIBCSV_LIBRARY csv PATHS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} NO_SYSTEM_ENVIRONMENT_PATH)
find_library(STIEFEL_LIBCSV_LIBRARY libcsv.a PATHS /usr/lib /usr/lib/${CMAKE_SYSTEM_PROCESSOR}-linux-gnu)
set(folder "${CMAKE_CURRENT_BINARY_DIR}/libcsv-3.0.3")
if(STIEFEL_LIBCSV_HEADER AND STIEFEL_LIBCSV_LIBRARY)
  configure_file("${STIEFEL_LIBCSV_HEADER}" "${folder}/csv.h" COPYONLY)
  add_library(stiefel_libcsv UNKNOWN IMPORTED)
  set_target_properties(stiefel_libcsv PROPERTIES
    IMPORTED_LOCATION "${STIEFEL_LIBCSV_LIBRARY}" INTERFACE_INCLUDE_DIRECTORIES "${folder}")
  return()
endif()

if(NOT EXISTS "${folder}/libcsv.c")
  stiefel_download(libcsv https://downloads.sourceforge.net/project/libcsv/libcsv/libcsv-3.0.3/libcsv-3.0.3.tar.gz
    d9c0431cb803ceb9896ce74f683e6e5a0954e96ae1d9e4028d6e0f967bebd7e4
    "Install libcsv-dev (apt) or libcsv-devel (dnf)")
endif()
enable_language(C)
add_library(stiefel_libcsv STATIC "${folder}/libcsv.c")
set_target_properties(stiefel_libcsv PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(stiefel_libcsv SYSTEM PUBLIC "${folder}")
