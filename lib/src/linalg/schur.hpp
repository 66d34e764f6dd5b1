#pragma once

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// M = vectors · form · vectorsᵀ, with the form upper triangular but for 2×2 blocks.
struct RealSchur {
  Matrix form;
  Matrix vectors;
  Eigen::VectorXcd values;
};

RealSchur real_schur(MatrixView m);

/// Ascending, without the eigenvectors.
Vector symmetric_eigenvalues(MatrixView s);

}  // namespace stiefel::detail
