find_package(benchmark 1.6.1 REQUIRED)
find_package(Boost 1.71 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
find_package(ICU 61 REQUIRED COMPONENTS uc)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(OpenSSL 1.1 REQUIRED COMPONENTS Crypto)
find_package(Threads REQUIRED)

include(cmake/libcsv.cmake)
include(cmake/targets.cmake)

# Programs find what is shipped with them at the same place in the build tree and in an install.
set(shipped "${PROJECT_BINARY_DIR}/share/stiefel")
set(installed_shipped "${CMAKE_INSTALL_DATADIR}/stiefel")
file(MAKE_DIRECTORY "${shipped}")
foreach(folder configs plots)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${folder}" "${shipped}/${folder}" SYMBOLIC)
  install(DIRECTORY "${PROJECT_SOURCE_DIR}/${folder}" DESTINATION "${installed_shipped}")
endforeach()
# What runs a Python plugin, with the two modules of the package that need no compiled code.
file(MAKE_DIRECTORY "${shipped}/python")
foreach(file experiments/plugins/host.py lib/python/stiefel/_errors.py lib/python/stiefel/_extensions.py)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${file}" "${shipped}/python/${name}" SYMBOLIC)
  install(FILES "${PROJECT_SOURCE_DIR}/${file}" DESTINATION "${installed_shipped}/python")
endforeach()
add_custom_target(stiefel_commit
  COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DOUTPUT=${shipped}/commit"
          -P "${CMAKE_CURRENT_SOURCE_DIR}/cmake/write_commit.cmake"
  COMMENT "Noting the commit" VERBATIM)
install(FILES "${shipped}/commit" DESTINATION "${installed_shipped}")
file(RELATIVE_PATH shipped_from_programs
  "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/stiefel")

# The harness.
file(GLOB sources CONFIGURE_DEPENDS harness/*.cpp)
stiefel_add_library(stiefel_harness SOURCES ${sources} LIBRARIES stiefel::stiefel fmt::fmt)
add_dependencies(stiefel_harness stiefel_commit)
target_include_directories(stiefel_harness PUBLIC .)
target_link_libraries(stiefel_harness PRIVATE stiefel_libcsv
  Boost::program_options ICU::uc nlohmann_json::nlohmann_json OpenSSL::Crypto Threads::Threads)
target_compile_definitions(stiefel_harness PRIVATE
  STIEFEL_VERSION="${PROJECT_VERSION}"
  STIEFEL_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
  STIEFEL_SHIPPED_FROM_PROGRAMS="${shipped_from_programs}")

# The experiments: every other source, and one program for each line of the registry.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cpp)
list(FILTER sources EXCLUDE REGEX "^(harness|tools|benchmarks)/")
stiefel_add_library(stiefel_experiments SOURCES ${sources}
  LIBRARIES stiefel_harness ${CMAKE_DL_LIBS})
target_link_libraries(stiefel_experiments PRIVATE benchmark::benchmark nlohmann_json::nlohmann_json)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS studies/registry.def)
file(STRINGS studies/registry.def entries REGEX "^EXPERIMENT")
foreach(entry IN LISTS entries)
  string(REGEX REPLACE "^EXPERIMENT\\(([a-z0-9_]+)\\).*" "\\1" name "${entry}")
  string(REPLACE _ - name "${name}")
  configure_file(cmake/experiment_main.cpp.in ${name}.cpp @ONLY)
  stiefel_add_program(stiefel-${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp" stiefel_experiments)
endforeach()

# The tools.
stiefel_add_tool(sweep stiefel_experiments)
stiefel_add_tool(compare stiefel_sweep)
stiefel_add_tool(history stiefel_compare)
include(tools/timer/timer.cmake)
stiefel_add_tool(report stiefel_sweep)
stiefel_add_tool(reproduce stiefel_report)
if(STIEFEL_BUILD_PYTHON)
  add_dependencies(stiefel_programs stiefel_python)
endif()

add_subdirectory(benchmarks)
