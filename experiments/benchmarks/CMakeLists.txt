file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(stiefel-bench ${sources})
stiefel_configure_target(stiefel-bench)
target_link_libraries(stiefel-bench PRIVATE stiefel_experiments benchmark::benchmark)
# The floor is timed on the library's own kernels, which are not part of its interface.
target_include_directories(stiefel-bench PRIVATE "${PROJECT_SOURCE_DIR}/lib/src")
target_compile_definitions(stiefel-bench PRIVATE
  STIEFEL_PEER_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/peers.py")
