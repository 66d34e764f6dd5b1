# shellcheck shell=bash
# The conda environment of configs/environment.yml. Sourced by packages.sh.
: "${root:?}" "${build:?}"

# The environment in use; empty with the system's packages.
conda_prefix=''

# Prints micromamba or conda. In a shell they are often functions, which leave these variables.
conda_program() {
  local program
  for program in micromamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}"; do
    [[ -z $program ]] || ! command -v -- "$program" || return 0
  done
  return 1
}

# conda_prefix_of BUILD: prints the environment that a build folder was configured with, if any.
conda_prefix_of() { [[ ! -f $1/conda-prefix ]] || cat -- "$1/conda-prefix"; }

chosen_conda_prefix() {
  local earlier
  earlier=$(conda_prefix_of "$build")
  if [[ -n ${STIEFEL_CONDA_PREFIX:-} ]]; then
    readlink -m -- "$STIEFEL_CONDA_PREFIX"
  elif [[ -n $earlier && -d $earlier ]]; then
    echo "$earlier"
  elif conda_can_live_in "$build"; then
    echo "$build/conda"
  else
    echo "${XDG_CACHE_HOME:-${HOME:-}/.cache}/stiefel/conda"
  fi
}

# conda writes the path, unquoted, into scripts and into the compiler's settings.
conda_can_live_in() { [[ $1 != *[[:space:]\'\"\$\`\\%:\;,\(\)\&]* ]]; }

# make_conda_environment PREFIX: creates it, or brings it up to date with the file.
make_conda_environment() {
  local file=$root/configs/environment.yml stamp=$1/conda-meta/stiefel-stamp wanted program verb
  wanted=$1$'\n'$(<"$file")
  [[ ! -f $stamp || $(<"$stamp") != "$wanted" ]] || return 0
  if ! conda_can_live_in "$1"; then
    echo "run_all.sh: conda cannot work in '$1'; set STIEFEL_CONDA_PREFIX to a plainer path" >&2
    return 1
  fi
  if ! program=$(conda_program); then
    echo "run_all.sh: neither micromamba nor conda is on PATH" >&2
    return 1
  fi
  # An environment cannot be moved with its checkout, so our own is always made anew.
  [[ $1 != "$build/conda" ]] || rm -rf -- "$1"
  if [[ ${program##*/} == *mamba* ]]; then
    verb=(create --yes)
    [[ ! -d $1/conda-meta ]] || verb=(install --yes)
  else
    verb=(env update)
  fi
  echo "Installing configs/environment.yml into $1" >&2
  if ! "$program" "${verb[@]}" --quiet --prefix "$1" --file "$file" >&2; then
    echo "run_all.sh: ${program##*/} could not install configs/environment.yml" >&2
    return 1
  fi
  printf '%s\n' "$wanted" >"$stamp"
}

use_conda() {
  local prefix
  [[ -z $conda_prefix ]] || return 0
  prefix=$(chosen_conda_prefix) && make_conda_environment "$prefix" || return 1
  conda_prefix=$prefix
  export PATH=$prefix/bin:$PATH CMAKE_PREFIX_PATH=$prefix CXX=$prefix/bin/g++
}

# Commits up to version 1.2 need these too. Later ones can be built without them, so this never fails.
add_earlier_conda_packages() {
  [[ -f $conda_prefix/include/matio.h ]] ||
    "$(conda_program)" install --yes --quiet --prefix "$conda_prefix" --override-channels \
      --channel conda-forge libmatio=1.5 hdf5 libzip=1 zlib=1 >&2 ||
    echo "run_all.sh: without matio and libzip, commits up to version 1.2 will not build" >&2
}
