# stiefel_add_program_tests(FOLDER LIBRARY...): as stiefel_add_tests, for the tests in
# tests/experiments/FOLDER. They may run the programs through support/sandbox.hpp.
function(stiefel_add_program_tests folder)
  stiefel_add_tests(experiments/${folder} stiefel_harness ${ARGN})
  string(MAKE_C_IDENTIFIER "test_experiments/${folder}" target)
  target_compile_definitions(${target} PRIVATE
    STIEFEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" STIEFEL_PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin")
endfunction()

# conda-forge has no Snakemake, and Octave, LaTeX and a browser would double the environment.
option(STIEFEL_SKIP_UNAVAILABLE_TESTS "Skip the tests whose outside tools are missing" OFF)

# stiefel_skip_without_tools(NAME FILE...): disables a test if FILE calls a tool that is missing.
function(stiefel_skip_without_tools name)
  foreach(file IN LISTS ARGN)
    file(STRINGS "${file}" calls ENCODING UTF-8 REGEX "(^|\")(snakemake|octave-cli|pdflatex|pdftotext)[ \"]|^from selenium")
    string(REGEX MATCHALL "snakemake|octave-cli|pdflatex|pdftotext|selenium" tools "${calls}")
    list(REMOVE_DUPLICATES tools)
    foreach(tool IN LISTS tools)
      execute_process(RESULT_VARIABLE missing COMMAND "${STIEFEL_PYTHON}" -c
        "import importlib.util as u, shutil; exit(not (shutil.which('${tool}') or u.find_spec('${tool}')))")
      if(missing)
        set_tests_properties(${name} PROPERTIES DISABLED ON)
      endif()
    endforeach()
  endforeach()
endfunction()

# stiefel_add_python_test(NAME FILE [ARGUMENT...]): a unittest file in tests/, run with the programs
# on PATH, tests/support on PYTHONPATH and the source tree in the variable STIEFEL_SOURCE_DIR.
find_program(STIEFEL_PYTHON python3 HINTS /usr/bin REQUIRED)
function(stiefel_add_python_test name file)
  add_test(NAME ${name} COMMAND "${STIEFEL_PYTHON}" -B "${PROJECT_SOURCE_DIR}/tests/${file}" ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PATH=${PROJECT_BINARY_DIR}/bin:$ENV{PATH};STIEFEL_SOURCE_DIR=${PROJECT_SOURCE_DIR};STIEFEL_PYTHON=${STIEFEL_PYTHON};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/support:${PROJECT_BINARY_DIR}/python")
  if(STIEFEL_SKIP_UNAVAILABLE_TESTS)
    list(FILTER ARGN INCLUDE REGEX "\\.md$")
    list(TRANSFORM ARGN PREPEND "${PROJECT_SOURCE_DIR}/")
    stiefel_skip_without_tools(${name} "${PROJECT_SOURCE_DIR}/tests/${file}" ${ARGN})
  endif()
endfunction()

# The tests mirror the sources, so a folder's name says which library it tests.
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}"
  "${CMAKE_CURRENT_LIST_DIR}/*_test.cpp")
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  cmake_path(GET folder FILENAME name)
  if(TARGET stiefel_${name})
    stiefel_add_program_tests(${folder} stiefel_${name})
  else()
    stiefel_add_program_tests(${folder} stiefel_experiments)
  endif()
endforeach()

# tools/sweep/program_test.py becomes the test tools_sweep_program.
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}"
  "${CMAKE_CURRENT_LIST_DIR}/*_test.py")
if(NOT TARGET stiefel-bench)
  list(FILTER files EXCLUDE REGEX "^benchmarks/")
endif()
foreach(file IN LISTS files)
  string(REGEX REPLACE "_test.py$" "" name "${file}")
  string(MAKE_C_IDENTIFIER "${name}" name)
  stiefel_add_python_test(${name} experiments/${file})
endforeach()

if(STIEFEL_BUILD_PYTHON)
  set(MPI_CXX_SKIP_MPICXX ON)
  # A build folder keeps its settings, so `run_all.sh test-library` and `python` together get here,
  # and neither installs MPI. Without it, only the example's test fails.
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_FOUND)
    add_executable(split_rows "${PROJECT_SOURCE_DIR}/docs/examples/split_rows.cpp")
    stiefel_configure_target(split_rows)
    set_target_properties(split_rows PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(split_rows PRIVATE stiefel::stiefel MPI::MPI_CXX)
  endif()
  add_test(NAME configures_without_mpi COMMAND "${CMAKE_COMMAND}" --log-level=WARNING
    -S "${PROJECT_SOURCE_DIR}" -B "${CMAKE_CURRENT_BINARY_DIR}/without_mpi" -G "${CMAKE_GENERATOR}"
    "-DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}" "-DCMAKE_PREFIX_PATH=${CMAKE_PREFIX_PATH}"
    "-DPython_EXECUTABLE=${Python_EXECUTABLE}" -DSTIEFEL_BUILD_TESTS=ON -DSTIEFEL_BUILD_PYTHON=ON
    -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/tests"
    "${PROJECT_SOURCE_DIR}/tests/lib/python/*_test.py")
  foreach(file IN LISTS files)
    string(REGEX REPLACE "lib/python/(.*)_test.py$" "python_\\1" name "${file}")
    string(MAKE_C_IDENTIFIER "${name}" name)
    stiefel_add_python_test(${name} ${file})
  endforeach()
endif()

stiefel_add_python_test(manual_structure docs/structure_test.py)
stiefel_add_python_test(stored_data stored-data/stored_data_test.py)
file(GLOB pages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/*.md")
foreach(page IN LISTS pages)
  file(STRINGS "${PROJECT_SOURCE_DIR}/${page}" fences REGEX "^```")
  if(fences)
    cmake_path(GET page STEM name)
    stiefel_add_python_test(manual_${name} docs/samples_test.py ${page})
  endif()
endforeach()
