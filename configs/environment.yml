# All that stiefel needs from conda-forge, for a system without root or apt. ./run_all.sh makes this
# environment itself; see docs/installing.md. CI builds and tests in it.
name: stiefel
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The library and the programs
  - gxx=16
  - cmake=4
  - ninja=1
  - git=2
  - eigen=5
  - openblas=0.3
  - libboost-devel=1.91
  - fmt=12
  - benchmark=1.9
  - nlohmann_json=3
  - icu>=75
  - openssl=3
  - gnuplot=6
  # The Python package and its programs
  - python=3.13
  - numpy=2
  - scipy=1
  - h5py=3
  - pybind11=3
  - scikit-build-core=1
  - pip>=25
  # The tests and the API reference
  - gtest=1.17
  - gmock=1.17
  - pkg-config=0.29
  - pandas=3
  - matplotlib-base=3
  - threadpoolctl
  - mpi4py=4
  - mpich=5
  - time=1
  - doxygen=1
