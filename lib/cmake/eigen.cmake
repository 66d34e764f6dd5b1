# No version is asked for, because Eigen 5 refuses a request for 3.4, and 3.4 a range beyond 3.
find_package(Eigen3 QUIET NO_MODULE)

# Eigen's makers have no package on PyPI, so under pip their release is downloaded.
set(advice "Install libeigen3-dev (apt), eigen3-devel (dnf) or eigen (conda)")
if(SKBUILD AND NOT Eigen3_FOUND)
  stiefel_download(Eigen https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz
    8586084f71f9bde545ee7fa6d00288b264a2b7ac3607b974e54d13e7162c1c72 "${advice}")
  add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
  target_include_directories(Eigen3::Eigen INTERFACE "${CMAKE_CURRENT_BINARY_DIR}/eigen-3.4.0")
  set(Eigen3_VERSION 3.4.0)
elseif(NOT Eigen3_FOUND)
  message(FATAL_ERROR "stiefel needs Eigen. ${advice}.")
endif()
if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "stiefel needs Eigen 3.4 or later, but ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()

# Writes the header that refuses any other Eigen. Eigen's macros leave out the 3 of version 3.x.y.
file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/include/stiefel")
if(Eigen3_VERSION MATCHES "^(3\\.)?([0-9]+)\\.([0-9]+)")
  set(eigen_major ${CMAKE_MATCH_2})
  set(eigen_minor ${CMAKE_MATCH_3})
  configure_file(cmake/eigen_version.hpp.in include/stiefel/eigen_version.hpp @ONLY)
endif()
