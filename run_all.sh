#!/usr/bin/env bash
# Installs what is missing, builds, and reproduces the paper. See usage() below.
set -euo pipefail

root=$(cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")" && pwd)
build=$root/build

# shellcheck source=experiments/scripts/packages.sh
source "$root/experiments/scripts/packages.sh"
# shellcheck source=experiments/scripts/build.sh
source "$root/experiments/scripts/build.sh"
# shellcheck source=experiments/scripts/compare.sh
source "$root/experiments/scripts/compare.sh"

usage() {
  cat <<'END'
Usage: ./run_all.sh [COMMAND] [ARGUMENT...]

  (none)   build, run the paper's experiments and the audit into results/latest, and
           write the report; options such as --quick go to stiefel-reproduce
  --all    the same, and also run the studies of the library's own methods
  build    build all programs, also those that need Python, into build/bin
  python   build the Python package, into build/python
  wheel    build a wheel that needs no system library, into build/packages
  test     build and run the tests; arguments go to ctest
  test-library
           the same for the library alone, which is quick and needs few packages
  docs     write the API reference, into build/docs
  bench    build and run the benchmarks; arguments go to stiefel-bench
  package  build a .deb and a .tar.gz, into build/packages
  compare [REV [--quick]] [--config TOLERANCES.ini] [--only NAME...]
           compare the working tree's results with those of a git revision, or with
           results/reference; exits with 1 if they are worse, and 125 if it cannot tell
  compare REV --speed [--quick] [--only MAP...]
           the same for the time that each map takes
  history A..B [--samples N] [--quick] [--retry]
           plot each map's error and time over a range of commits, and name the commit
           of each step; the page is build/history/history.html
  reference
           renew results/reference

Missing packages are installed with apt, through sudo if you are not root. Without
root or apt, they come from conda-forge, if micromamba or conda is at hand.
STIEFEL_PACKAGES is `system` or `conda`, to choose for yourself.
STIEFEL_CONDA_PREFIX is the folder for the conda environment (build/conda).
STIEFEL_CMAKE_ARGS holds further arguments for CMake, for example
  STIEFEL_CMAKE_ARGS='-DCMAKE_CXX_COMPILER=clang++' ./run_all.sh test
END
}

refuse_arguments() {
  if (($# > 1)); then
    echo "run_all.sh: $1 takes no arguments; pass CMake's in STIEFEL_CMAKE_ARGS" >&2
    exit 2
  fi
}

if ! [[ ${STIEFEL_PACKAGES:-} =~ ^(system|conda)?$ ]]; then
  echo "run_all.sh: STIEFEL_PACKAGES must be system or conda, not '$STIEFEL_PACKAGES'" >&2
  exit 2
fi

command=${1:-}
case $command in
  -h | --help | help)
    usage
    ;;
  '' | --*)
    build_product
    out=(--out "$root/results/latest")
    for argument; do
      [[ $argument != --out && $argument != --out=* ]] || out=()
    done
    exec "$build/bin/stiefel-reproduce" "${out[@]}" "$@"
    ;;
  build)
    refuse_arguments "$@"
    build_with_python stiefel_programs
    ;;
  package)
    refuse_arguments "$@"
    export STIEFEL_PACKAGES=system # A .deb must depend on Debian's libraries.
    provide_packages package
    build_with_python stiefel_programs
    exec cpack --config "$build/CPackConfig.cmake"
    ;;
  python)
    refuse_arguments "$@"
    build_python
    ;;
  wheel)
    refuse_arguments "$@"
    build_wheel
    ;;
  test)
    test_all "${@:2}"
    ;;
  test-library)
    test_library "${@:2}"
    ;;
  docs)
    refuse_arguments "$@"
    write_api_reference
    ;;
  bench)
    provide_packages bench
    configure "$root" "$build"
    compile "$build" stiefel-bench
    exec "$build/bin/stiefel-bench" "${@:2}"
    ;;
  compare)
    compare_results "${@:2}"
    ;;
  history)
    # shellcheck source=experiments/scripts/history.sh
    source "$root/experiments/scripts/history.sh"
    show_history "${@:2}"
    ;;
  reference)
    refuse_arguments "$@"
    renew_reference
    ;;
  *)
    echo "run_all.sh: unknown command '$command'" >&2
    usage >&2
    exit 2
    ;;
esac
