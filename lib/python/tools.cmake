# The package's programs, for a build with the harness. A wheel has console scripts in their place.
set(installed_packages "${CMAKE_INSTALL_LIBDIR}/stiefel/python")

# stiefel_add_launcher(MODULE FILE FOLDER): runs stiefel.cli.MODULE. FILE is its place in the build
# folder, and FOLDER the one where it is installed. Each finds the package by a relative path.
function(stiefel_add_launcher module file folder)
  cmake_path(GET file PARENT_PATH parent)
  cmake_path(GET file FILENAME name)
  set(template "${CMAKE_CURRENT_SOURCE_DIR}/launcher.py.in")
  file(RELATIVE_PATH packages "${PROJECT_BINARY_DIR}/${parent}" "${PROJECT_BINARY_DIR}/python")
  configure_file("${template}" "${PROJECT_BINARY_DIR}/${file}" @ONLY USE_SOURCE_PERMISSIONS)
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" OUTPUT_VARIABLE full)
  file(RELATIVE_PATH packages "${full}" "${CMAKE_INSTALL_FULL_LIBDIR}/stiefel/python")
  configure_file("${template}" "installed/${name}" @ONLY)
  install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/installed/${name}" DESTINATION "${folder}")
endfunction()

stiefel_add_launcher(interpolate bin/stiefel-interpolate "${CMAKE_INSTALL_BINDIR}")
stiefel_add_launcher(map bin/stiefel-map "${CMAKE_INSTALL_BINDIR}")
stiefel_add_launcher(pod_example bin/stiefel-pod-example "${CMAKE_INSTALL_BINDIR}")
stiefel_add_launcher(export_samples share/stiefel/export-samples "${CMAKE_INSTALL_DATADIR}/stiefel")

get_target_property(soversion stiefel SOVERSION)
set(link "${CMAKE_CURRENT_BINARY_DIR}/installed/libstiefel.so.${soversion}")
file(CREATE_LINK "../../../libstiefel.so.${soversion}" "${link}" SYMBOLIC)
install(FILES "${link}" DESTINATION "${installed_packages}/stiefel")
install(TARGETS stiefel_python LIBRARY DESTINATION "${installed_packages}/stiefel")
install(DIRECTORY stiefel DESTINATION "${installed_packages}" PATTERN __pycache__ EXCLUDE)
install(FILES ${plots} DESTINATION "${installed_packages}/stiefel/cli/plots")

# The compiled module fits only this version of Python.
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(STIEFEL_PYTHON_DEPENDS ", python3 (>= 3.${Python_VERSION_MINOR}), python3 (<< 3.${next_minor}), \
python3-numpy, python3-scipy, python3-h5py" PARENT_SCOPE)
