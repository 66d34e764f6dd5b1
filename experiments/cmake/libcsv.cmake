# The target stiefel_libcsv: the system's libcsv, or else its release built from one C file.
# conda-forge has no package of it.
# Only the compiler's own folders are searched, since /usr/include would break conda's compiler.
set(scope NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH)
find_path(STIEFEL_LIBCSV_INCLUDE_DIR csv.h PATHS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} ${scope})
find_library(STIEFEL_LIBCSV_LIBRARY csv PATHS ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES} ${scope})
if(STIEFEL_LIBCSV_INCLUDE_DIR AND STIEFEL_LIBCSV_LIBRARY)
  add_library(stiefel_libcsv UNKNOWN IMPORTED)
  set_target_properties(stiefel_libcsv PROPERTIES
    IMPORTED_LOCATION "${STIEFEL_LIBCSV_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${STIEFEL_LIBCSV_INCLUDE_DIR}")
  return()
endif()

# The checksum is that of Debian's source package, which also makes plain HTTP safe.
set(STIEFEL_LIBCSV_URL "http://deb.debian.org/debian/pool/main/libc/libcsv/libcsv_3.0.3+dfsg.orig.tar.gz"
  CACHE STRING "Where libcsv 3.0.3 comes from if the system has none")
set(expected 06fddfaca720a4be7603bad63eb1833bca5b6c5a69b42b1c518a02cda2a73aef)
set(folder "${CMAKE_CURRENT_BINARY_DIR}/libcsv-3.0.3")
if(NOT EXISTS "${folder}/libcsv.c")
  set(advice "Install libcsv-dev (apt) or libcsv-devel (dnf), or set STIEFEL_LIBCSV_URL to a copy, such as file:///path/to/it.")
  message(STATUS "The system has no libcsv; downloading ${STIEFEL_LIBCSV_URL}")
  file(DOWNLOAD "${STIEFEL_LIBCSV_URL}" "${folder}.tar.gz" STATUS status TLS_VERIFY ON INACTIVITY_TIMEOUT 20)
  list(POP_FRONT status failed)
  if(failed)
    message(FATAL_ERROR "The download of libcsv from ${STIEFEL_LIBCSV_URL} failed: ${status}. ${advice}")
  endif()
  file(SHA256 "${folder}.tar.gz" checksum)
  if(NOT checksum STREQUAL expected)
    message(FATAL_ERROR "${STIEFEL_LIBCSV_URL} has the SHA-256 ${checksum}, and not ${expected}. ${advice}")
  endif()
  file(ARCHIVE_EXTRACT INPUT "${folder}.tar.gz" DESTINATION "${CMAKE_CURRENT_BINARY_DIR}")
endif()
enable_language(C)
add_library(stiefel_libcsv STATIC "${folder}/libcsv.c")
set_target_properties(stiefel_libcsv PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(stiefel_libcsv SYSTEM PUBLIC "${folder}")
