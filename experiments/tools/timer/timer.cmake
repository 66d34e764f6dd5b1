# The target stiefel_timer: a folder timer/ that holds stiefel-timer and the library that it times,
# and can be moved. Another commit gets this file as its CMAKE_PROJECT_stiefel_INCLUDE, so that one
# program times every version. It must rely on nothing but the target stiefel.
if(TARGET stiefel_timer)
  return()
endif()

add_executable(stiefel-timer "${CMAKE_CURRENT_LIST_DIR}/main.cpp")
target_link_libraries(stiefel-timer PRIVATE stiefel)
target_compile_options(stiefel-timer PRIVATE -Wall -Wextra -O1)
set_target_properties(stiefel-timer PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/timer"
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)
# With the newer tag, a stiefel on LD_LIBRARY_PATH would be timed in place of both builds.
target_link_options(stiefel-timer PRIVATE "$<$<PLATFORM_ID:Linux>:LINKER:--disable-new-dtags>")

add_custom_target(stiefel_timer ALL
  COMMAND "${CMAKE_COMMAND}" -E copy "$<TARGET_SONAME_FILE:stiefel>" "${PROJECT_BINARY_DIR}/timer"
  VERBATIM)
add_dependencies(stiefel_timer stiefel-timer)
