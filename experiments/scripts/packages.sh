# shellcheck shell=bash
# Gets the packages that the build needs. Sourced by run_all.sh.
: "${root:?}" "${build:?}"

# shellcheck source=experiments/scripts/conda.sh
source "$root/experiments/scripts/conda.sh"

# Debian's packages. PACKAGE:COMMAND is not needed if the command is there already.
product_packages=(
  "g++:${CXX:-c++}" cmake:cmake ninja-build:ninja
  libeigen3-dev libopenblas-dev libboost-program-options-dev libfmt-dev libbenchmark-dev
  libcsv-dev libicu-dev nlohmann-json3-dev libssl-dev
  gnuplot-nox:gnuplot fonts-dejavu-core
)
# Only for building commits up to version 1.2, to compare with them.
earlier_packages=(libmatio-dev libhdf5-dev libzip-dev zlib1g-dev)
bench_packages=(time)
packaging_packages=(dpkg-dev file)
python_packages=(python3-dev pybind11-dev python3-numpy python3-scipy python3-h5py)
wheel_packages=("g++:${CXX:-c++}" libeigen3-dev python3-dev python3-venv)
library_test_packages=(libgtest-dev libgmock-dev python3)
test_packages=(
  git:git pkgconf:pkg-config python3-pandas python3-matplotlib
  python3-threadpoolctl python3-mpi4py libopenmpi-dev openmpi-bin
  snakemake:snakemake octave:octave python3-selenium chromium:chromium chromium-driver:chromedriver
  texlive-latex-recommended poppler-utils:pdftotext
)

have() { command -v -- "$1" >/dev/null; }

is_installed() {
  local package=${1%%:*} program=${1#*:}
  if [[ $1 == *:* ]] && have "${program%% *}"; then
    return 0
  fi
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]]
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
  local job entry wanted=("${product_packages[@]}") missing=()
  for job; do
    case $job in
      git) wanted+=(git:git "${earlier_packages[@]}") ;;
      bench) wanted+=("${bench_packages[@]}") ;;
      package) wanted+=("${packaging_packages[@]}") ;;
      python) wanted+=("${python_packages[@]}") ;;
      test-library) wanted+=("${library_test_packages[@]}") ;;
      test) wanted+=("${bench_packages[@]}" "${library_test_packages[@]}" "${test_packages[@]}") ;;
      wheel) wanted=("${wheel_packages[@]}") ;; # pip brings the rest.
      docs) wanted=(doxygen:doxygen python3:python3) ;; # It builds nothing.
    esac
  done
  for entry in "${wanted[@]}"; do
    is_installed "$entry" || missing+=("${entry%%:*}")
  done
  if prefers_conda "${missing[@]}"; then
    use_conda || return 1
    [[ " $* " != *' git '* ]] || add_earlier_conda_packages
  elif ((${#missing[@]})); then
    install_with_apt "${missing[@]}"
  fi
}
