# shellcheck shell=bash
# Configures and compiles. Sourced by run_all.sh.
: "${root:?}" "${build:?}" "${conda_prefix?}"

# configure SOURCE BUILD [CMAKE_ARGUMENT...]: a build folder that exists keeps its settings.
configure() {
  local source=$1 folder=$2 first=() extra=()
  shift 2
  if [[ -f $folder/CMakeCache.txt ]]; then
    if ! [[ $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$folder/CMakeCache.txt") -ef $source &&
      $(conda_prefix_of "$folder") == "$conda_prefix" ]]; then
      echo "The checkout has moved, or its packages have; configuring afresh." >&2
      rm -rf -- "$folder/CMakeCache.txt" "$folder/CMakeFiles"
    fi
  fi
  if [[ ! -f $folder/CMakeCache.txt ]]; then
    first=(-DSTIEFEL_BUILD_TESTS=OFF -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=32)
    ! have ninja || first+=(-G Ninja)
    rm -f -- "$folder/conda-prefix"
    if [[ -n $conda_prefix ]]; then
      mkdir -p -- "$folder" && echo "$conda_prefix" >"$folder/conda-prefix" || return 1
      # The system's headers and libraries do not mix with conda's compiler.
      first+=("-DCMAKE_PREFIX_PATH=$conda_prefix" -DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF)
    fi
  fi
  # xargs splits at spaces and respects quotes, and unlike eval it runs nothing.
  if ! xargs true <<<"${STIEFEL_CMAKE_ARGS:-}"; then
    echo "run_all.sh: STIEFEL_CMAKE_ARGS has a quote that is never closed" >&2
    exit 2
  fi
  mapfile -t extra < <(xargs --no-run-if-empty printf '%s\n' <<<"${STIEFEL_CMAKE_ARGS:-}")
  cmake -S "$source" -B "$folder" --log-level=WARNING "${first[@]}" "$@" "${extra[@]}" >&2
}

# compile BUILD TARGET...
compile() {
  cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${@:2}" >&2
}

build_product() {
  provide_packages && configure "$root" "$build" && compile "$build" stiefel_programs
}

# Prints the interpreter that has the packages; another python3 may come first on PATH.
packages_python() {
  if [[ -n $conda_prefix ]]; then
    echo "$conda_prefix/bin/python3"
  elif has_apt; then
    echo /usr/bin/python3
  else
    command -v python3
  fi
}

# build_with_python TARGET
build_with_python() {
  provide_packages python
  configure "$root" "$build" -DSTIEFEL_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$(packages_python)"
  compile "$build" "$1"
}

build_python() {
  build_with_python stiefel_python
  printf 'To use it: PYTHONPATH=%q %q\n' "$build/python" "$(packages_python)"
}

# It holds SciPy's OpenBLAS, and auditwheel gives it the oldest manylinux tag that its symbols allow.
build_wheel() {
  local tools=$build/wheel
  STIEFEL_PACKAGES=system provide_packages wheel
  rm -rf -- "$tools/plain" "$build"/packages/*.whl
  "$(packages_python)" -m venv "$tools"
  "$tools/bin/python" -m pip install --quiet auditwheel patchelf
  "$tools/bin/python" -m pip wheel --no-deps --wheel-dir "$tools/plain" \
    --config-settings cmake.define.CMAKE_DISABLE_FIND_PACKAGE_LAPACK=ON "$root" >&2
  PATH=$tools/bin:$PATH "$tools/bin/python" -m auditwheel repair --wheel-dir "$build/packages" \
    "$tools"/plain/*.whl >&2
  ls -- "$build"/packages/*.whl
}

# run_tests [CTEST_ARGUMENT...]
run_tests() {
  exec ctest --test-dir "$build" --output-on-failure --no-tests=error --parallel "$(nproc)" "$@"
}

test_all() {
  local skip=OFF
  provide_packages test-library test python
  [[ -z $conda_prefix ]] || skip=ON
  configure "$root" "$build" -DSTIEFEL_BUILD_TESTS=ON "-DSTIEFEL_SKIP_UNAVAILABLE_TESTS=$skip" \
    -DSTIEFEL_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$(packages_python)"
  compile "$build" all stiefel-bench
  run_tests "$@"
}

test_library() {
  provide_packages test-library
  configure "$root" "$build" -DSTIEFEL_BUILD_TESTS=ON
  compile "$build" stiefel_library_tests
  run_tests --label-regex '^lib$' "$@"
}

write_api_reference() {
  local enumerators
  provide_packages docs
  rm -rf -- "$build/docs"
  mkdir -p -- "$build"
  # Only a newer Doxygen can check enumerators, and an older one would complain of the setting.
  enumerators=$(doxygen -s -g - | sed -n 's/^\(WARN_IF_UNDOC_ENUM_VAL\) .*/\1 = YES/p')
  if ! (cd -- "$root" && doxygen - <<<$'@INCLUDE = docs/reference/Doxyfile\n'"$enumerators"); then
    echo "run_all.sh: the API reference is incomplete; Doxygen's complaints are above" >&2
    exit 1
  fi
  python3 "$root/docs/reference/python_reference.py" >"$build/docs/python.html"
  echo "Wrote $build/docs/index.html"
}

renew_reference() {
  local fresh=$build/reference kilobytes figure
  build_product
  rm -rf -- "$fresh"
  "$build/bin/stiefel-reproduce" --out "$fresh" --all >&2
  # stiefel-report draws it all again, so only the figures that the manual shows are kept.
  rm -r -- "$fresh"/*.html "$fresh/tables"
  for figure in "$fresh"/figures/*; do
    grep --quiet --fixed-strings "reference/figures/${figure##*/}" "$root/README.md" "$root"/docs/*.md ||
      rm -- "$figure"
  done
  # A run writes a witness for each quantity, and the manual checks one.
  find "$fresh" -path '*/witnesses/*' -type f ! -name 'derivative-cayley-100x20-*' -delete
  find "$fresh" -type d -empty -delete
  python3 - "$fresh"/*/manifest.json <<'END'
import json, pathlib, sys
for file in map(pathlib.Path, sys.argv[1:]):
    manifest = json.loads(file.read_text())
    manifest["files"] = [name for name in manifest["files"] if (file.parent / name).exists()]
    file.write_text(json.dumps(manifest, indent=2) + "\n")
END
  kilobytes=$(du --summarize --apparent-size --block-size=1000 -- "$fresh" | cut -f 1)
  if ((kilobytes >= 5000)); then
    echo "run_all.sh: $fresh takes $kilobytes kB, and the reference must stay under 5 MB" >&2
    exit 1
  fi
  rm -rf -- "$root/results/reference"
  cp -R -- "$fresh" "$root/results/reference"
  echo "Renewed results/reference ($kilobytes kB). Review it with git diff, and commit it."
}
