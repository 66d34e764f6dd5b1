# The .deb and the .tar.gz: all that is installed, with the manual.
install(FILES "${PROJECT_SOURCE_DIR}/README.md" TYPE DOC)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs" TYPE DOC)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DIRECTORY "${PROJECT_BINARY_DIR}/packages")
set(CPACK_PACKAGE_CONTACT "The stiefel developers")
set(CPACK_PACKAGE_VENDOR "${CPACK_PACKAGE_CONTACT}")
set(CPACK_PACKAGE_DESCRIPTION
  "A C++ library of retractions, Exp, Log and interpolation for orthonormal bases,
and programs that reproduce and audit a paper on them.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What no scan of the binaries can find: the headers' Eigen, what draws the figures, and Python.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libeigen3-dev, gnuplot-nox | gnuplot, fonts-dejavu-core${STIEFEL_PYTHON_DEPENDS}")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS snakemake)
include(CPack)
