cmake_minimum_required(VERSION 3.21)
project(stiefel VERSION 1.3.0 LANGUAGES CXX
        DESCRIPTION "Numerics on the Stiefel manifold, and a reproduction of arXiv:2608.28073")

set(builds_programs OFF)
if(PROJECT_IS_TOP_LEVEL AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(builds_programs ON)
endif()
option(STIEFEL_BUILD_HARNESS "Build the experiments and tools, which need Linux" ${builds_programs})
option(STIEFEL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(STIEFEL_BUILD_PYTHON "Build the Python package" OFF)
option(STIEFEL_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)

include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  if(NOT APPLE)
    set(CMAKE_INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
  endif()
endif()

# There are no C++ modules to look for, and looking would turn unity builds off.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

# The settings that every target of this project shares. -O2 builds much faster than -O3, and the
# time is spent in kernels that are unrolled by hand. A parent project's hidden symbols, strict
# warnings or missing build type must not break or slow the library.
function(stiefel_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET default)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    $<$<OR:$<CONFIG:Release>,$<CONFIG:>>:-O2>
    $<IF:$<BOOL:${STIEFEL_WARNINGS_AS_ERRORS}>,-Werror,-Wno-error>)
  # A sweep tells builds apart by this, and not every compiler asks for it.
  target_link_options(${target} PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--build-id>)
endfunction()

add_subdirectory(lib)

if(STIEFEL_BUILD_PYTHON)
  add_subdirectory(lib/python)
endif()

if(STIEFEL_BUILD_HARNESS)
  add_subdirectory(experiments)
  if(PROJECT_IS_TOP_LEVEL)
    include(experiments/cmake/packages.cmake)
  endif()
endif()

if(STIEFEL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
