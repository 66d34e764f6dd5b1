# The harness's libraries are private: they are installed in a folder of their own.
set(STIEFEL_PRIVATE_LIBDIR "${CMAKE_INSTALL_LIBDIR}/stiefel")

# Builds every program.
add_custom_target(stiefel_programs)

# stiefel_add_library(TARGET SOURCES FILE... LIBRARIES LIBRARY...)
function(stiefel_add_library target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_library(${target} SHARED ${arg_SOURCES})
  stiefel_configure_target(${target})
  set_target_properties(${target} PROPERTIES
    INSTALL_RPATH "$ORIGIN;$ORIGIN/.." LINK_DEPENDS_NO_SHARED ON)
  if(NOT target STREQUAL stiefel_experiments) # The others compute little, and build a third faster.
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
  target_link_libraries(${target} PUBLIC ${arg_LIBRARIES})
  install(TARGETS ${target} LIBRARY DESTINATION "${STIEFEL_PRIVATE_LIBDIR}")
endfunction()

# stiefel_add_program(TARGET MAIN_SOURCE LIBRARY...)
function(stiefel_add_program target source)
  add_executable(${target} "${source}")
  stiefel_configure_target(${target})
  file(RELATIVE_PATH libraries "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  set_target_properties(${target} PROPERTIES
    INSTALL_RPATH "$ORIGIN/${libraries};$ORIGIN/${libraries}/stiefel" LINK_DEPENDS_NO_SHARED ON)
  target_link_libraries(${target} PRIVATE ${ARGN})
  add_dependencies(stiefel_programs ${target})
  install(TARGETS ${target})
endfunction()

# stiefel_add_tool(NAME LIBRARY...): the folder tools/NAME. Its main.cpp, if it has one, becomes
# the program stiefel-NAME, and its other sources the library stiefel_NAME.
function(stiefel_add_tool name)
  set(folder "${PROJECT_SOURCE_DIR}/experiments/tools/${name}")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${folder}/*.cpp")
  set(libraries stiefel_harness ${ARGN})
  list(REMOVE_ITEM sources "${folder}/main.cpp")
  if(sources)
    stiefel_add_library(stiefel_${name} SOURCES ${sources} LIBRARIES ${libraries})
    set(libraries stiefel_${name})
  endif()
  if(EXISTS "${folder}/main.cpp")
    stiefel_add_program(stiefel-${name} "${folder}/main.cpp" ${libraries})
  endif()
endfunction()
