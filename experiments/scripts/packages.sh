# shellcheck shell=bash
# Gets the packages that the build needs. Sourced by run_all.sh.
: "${root:?}" "${build:?}"

# shellcheck source=experiments/scripts/conda.sh
source "$root/experiments/scripts/conda.sh"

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
