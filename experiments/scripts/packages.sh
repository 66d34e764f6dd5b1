# shellcheck shell=bash
# Gets the packages that the build needs, with apt or into the conda environment of
# configs/environment.yml. Sourced by run_all.sh.
: "${root:?}" "${build:?}"

# Debian's packages for each job. PACKAGE:COMMAND is not needed if the command is there already.
# The job git builds other commits, and those up to version 1.2 need more libraries.
compiler=${CXX:-c++}
declare -A packages_for=(
  [product]="g++:${compiler%% *} cmake:cmake ninja-build:ninja libeigen3-dev libopenblas-dev
    libboost-program-options-dev libfmt-dev libbenchmark-dev libcsv-dev nlohmann-json3-dev
    libicu-dev libssl-dev gnuplot-nox:gnuplot fonts-dejavu-core"
  [git]='git:git libmatio-dev libhdf5-dev libzip-dev zlib1g-dev'
  [bench]='time'
  [package]='dpkg-dev file'
  [python]='python3-dev pybind11-dev python3-numpy python3-scipy python3-h5py'
  [wheel]="g++:${compiler%% *} libeigen3-dev python3-dev python3-venv"
  [docs]='doxygen:doxygen python3:python3'
  ['test-library']='libgtest-dev libgmock-dev python3'
  [test]='time git:git pkgconf:pkg-config python3-pandas python3-matplotlib python3-threadpoolctl
    python3-mpi4py libopenmpi-dev openmpi-bin snakemake:snakemake octave:octave python3-selenium
    chromium:chromium chromium-driver:chromedriver texlive-latex-recommended poppler-utils:pdftotext'
)

have() { command -v -- "$1" >/dev/null; }

is_installed() {
  [[ $1 == *:* ]] && have "${1#*:}" && return 0
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "${1%%:*}" 2>/dev/null) == installed* ]]
}

has_apt() { have apt-get && have dpkg-query; }

# A cluster has sudo too, but not for its users, and trying it there is reported.
may_be_root() {
  ((EUID == 0)) && return 0
  have sudo && { [[ " $(id -nG) " =~ \ (sudo|wheel|admin)\  ]] || sudo -n true 2>/dev/null; }
}

# when_apt_is_free COMMAND...: a new machine often updates itself in the background. apt can wait
# for only one of its three locks by itself, so the command is repeated while any is held.
when_apt_is_free() {
  local printed code patience=1800 deadline
  deadline=$((SECONDS + patience))
  while :; do
    code=0
    { printed=$(LC_ALL=C "$@" 2>&1 >&3) || code=$?; } 3>&2
    [[ $code != 0 && $printed == *'Could not get lock'* && $SECONDS -lt $deadline ]] || break
    if ((patience)); then
      echo "Another apt is running; waiting for it, for up to $((patience / 60)) minutes." >&2
      patience=0
    fi
    sleep 3
  done
  [[ -z $printed ]] || echo "$printed" >&2
  return "$code"
}

# install_with_apt PACKAGE...
install_with_apt() {
  local as_root=()
  if ! has_apt; then
    echo "There is no apt here. If the build fails, put micromamba or conda on PATH, or install" >&2
    echo "your system's equivalents of: $*" >&2
    return 0
  fi
  echo "Missing packages: $*" >&2
  ((EUID == 0)) || as_root=(sudo)
  if ((EUID == 0)) || have sudo; then
    # Stale lists may still serve, so a failed update is left for the install to judge.
    when_apt_is_free "${as_root[@]}" apt-get update || true
    when_apt_is_free "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install --yes --no-install-recommends "$@" && return 0
  fi
  echo "run_all.sh: cannot install them. Run this as root, and then try again:" >&2
  echo "  apt-get update && apt-get install --no-install-recommends $*" >&2
  echo "Or put micromamba or conda on PATH, and set STIEFEL_PACKAGES=conda." >&2
  return 1
}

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

# prefers_conda MISSING_PACKAGE...
prefers_conda() {
  case ${STIEFEL_PACKAGES:-} in
    conda) return 0 ;;
    system) return 1 ;;
  esac
  [[ -z $conda_prefix${STIEFEL_CONDA_PREFIX:-}$(conda_prefix_of "$build") ]] || return 0
  (($#)) && conda_program >/dev/null && ! { has_apt && may_be_root; }
}

# provide_packages [JOB...]: what the programs need, and what those jobs do. If it cannot, it says
# why and returns 1, so that the caller chooses the exit code.
provide_packages() {
  local job entry missing=()
  # pip brings what a wheel needs, and the API reference builds nothing.
  [[ $* == wheel || $* == docs ]] || set -- product "$@"
  for job; do
    for entry in ${packages_for[$job]}; do
      is_installed "$entry" || missing+=("${entry%%:*}")
    done
  done
  if prefers_conda "${missing[@]}"; then
    use_conda || return 1
    [[ " $* " != *' git '* ]] || add_earlier_conda_packages
  elif ((${#missing[@]})); then
    install_with_apt "${missing[@]}"
  fi
}
