include(cmake/download.cmake)
include(cmake/eigen.cmake)
include(cmake/lapack.cmake)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)

# Shared, and exporting its own namespace only: a program built with other flags then cannot
# swap its copies of Eigen's inline functions for ours. The SOVERSION counts changes of the binary
# interface, such as a new virtual function, which leave source code working.
add_library(stiefel SHARED ${sources})
add_library(stiefel::stiefel ALIAS stiefel)
stiefel_configure_target(stiefel)
set_target_properties(stiefel PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 4)
# Otherwise CMake pads the search path with empty entries, which stand for the current folder.
set_target_properties(stiefel PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH "${links_system_lapack}"
  INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
# Parsing Eigen once for many sources builds several times as fast, unless a parent has its own mind.
if(NOT DEFINED CMAKE_UNITY_BUILD AND NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(stiefel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 32)
endif()
if(APPLE)
  set(exports "${CMAKE_CURRENT_SOURCE_DIR}/cmake/exports.apple")
  target_link_options(stiefel PRIVATE "LINKER:-exported_symbols_list,${exports}")
else()
  set(exports "${CMAKE_CURRENT_SOURCE_DIR}/cmake/exports.map")
  target_link_options(stiefel PRIVATE "LINKER:--version-script=${exports}")
  target_compile_options(stiefel PRIVATE -fno-semantic-interposition)
endif()
set_target_properties(stiefel PROPERTIES LINK_DEPENDS "${exports}")

target_include_directories(stiefel
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE src)
target_link_libraries(stiefel PUBLIC Eigen3::Eigen PRIVATE LAPACK::LAPACK Threads::Threads ${CMAKE_DL_LIBS})

# Matrices cross the library's boundary, so both sides must allocate them the same way.
target_compile_definitions(stiefel PUBLIC EIGEN_MAX_ALIGN_BYTES=64)
# The checks for NaN must survive a parent project's -ffast-math.
target_compile_options(stiefel PRIVATE -fno-fast-math)

set(kernels "${CMAKE_CURRENT_SOURCE_DIR}/src/linalg/kernels")
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize") # which at -O3 takes minutes for each kernel
  set(full_speed -O3)
endif()
set_source_files_properties("${kernels}/portable.cpp" PROPERTIES COMPILE_OPTIONS "${full_speed}")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_definitions(stiefel PRIVATE STIEFEL_HAS_X86_KERNELS)
  set_source_files_properties("${kernels}/avx2.cpp" PROPERTIES
    COMPILE_OPTIONS "${full_speed};-mavx2;-mfma;-ffp-contract=fast")
  set_source_files_properties("${kernels}/avx512.cpp" PROPERTIES
    COMPILE_OPTIONS "${full_speed};-mavx512f;-mfma;-mprefer-vector-width=512;-ffp-contract=fast")
endif()

if(NOT SKBUILD)
  include(cmake/install.cmake)
endif()
