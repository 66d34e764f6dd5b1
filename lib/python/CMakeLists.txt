# The package lands in python/stiefel of the build folder, ready for PYTHONPATH.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

set(package "${PROJECT_BINARY_DIR}/python/stiefel")
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
Python_add_library(stiefel_python MODULE WITH_SOABI ${sources})
stiefel_configure_target(stiefel_python)
target_link_libraries(stiefel_python PRIVATE stiefel::stiefel pybind11::headers)
target_compile_definitions(stiefel_python PRIVATE STIEFEL_VERSION="${PROJECT_VERSION}")
# The library's exceptions must stay visible, and pybind11's own types are hidden.
target_compile_options(stiefel_python PRIVATE -fvisibility-inlines-hidden -Wno-attributes)
# The module always finds the library beside itself. With another search path for the build folder,
# CMake would pad that path with empty entries, which stand for the current folder.
set_target_properties(stiefel_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}" BUILD_WITH_INSTALL_RPATH ON
  INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
add_custom_command(TARGET stiefel_python POST_BUILD VERBATIM COMMAND "${CMAKE_COMMAND}" -E create_symlink
  $<TARGET_SONAME_FILE:stiefel> "${package}/$<TARGET_SONAME_FILE_NAME:stiefel>")

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/stiefel"
  stiefel/*.py stiefel/*.pyi stiefel/py.typed)
file(MAKE_DIRECTORY "${package}/files" "${package}/cli/plots")
foreach(module IN LISTS modules)
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/stiefel/${module}" "${package}/${module}" SYMBOLIC)
endforeach()

set(plots distinct.gp pod_example.gp style.gp validation.gp)
foreach(plot IN LISTS plots)
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/plots/${plot}" "${package}/cli/plots/${plot}" SYMBOLIC)
endforeach()
list(TRANSFORM plots PREPEND "${PROJECT_SOURCE_DIR}/plots/")

if(STIEFEL_BUILD_HARNESS)
  include(tools.cmake)
endif()

# What a wheel holds beside the modules. It cannot hold links, so the library goes by its soname.
if(SKBUILD)
  install(TARGETS stiefel_python LIBRARY DESTINATION stiefel COMPONENT python)
  install(PROGRAMS $<TARGET_FILE:stiefel> RENAME $<TARGET_SONAME_FILE_NAME:stiefel>
    DESTINATION stiefel COMPONENT python)
  install(FILES ${plots} DESTINATION stiefel/cli/plots COMPONENT python)
endif()
