#pragma once

#include <optional>

#include "linalg/lanes/lanes.hpp"
#include "stiefel/linalg/decompositions.hpp"

namespace stiefel::detail {

/// M = vectors · form · vectorsᵀ, with the form upper triangular but for 2×2 blocks.
struct RealSchur {
  Matrix form;
  Matrix vectors;
  Eigen::VectorXcd values;
};

RealSchur real_schur(MatrixView m);

/// Ascending, without the eigenvectors. Those of the embedding of a complex matrix come in pairs.
Vector symmetric_eigenvalues(Matrix s, bool is_embedded = false);

/// By Jacobi's rotations, which for a few columns end before LAPACK has begun. Nothing where LAPACK
/// is the better choice. Without vectors, only Svd::values is filled.
std::optional<Svd> jacobi_svd(MatrixView m, bool with_vectors);

/// A column of singular values for each item, ascending. The items must be of moderate scale.
Lanes jacobi_singular_values(Lanes m);

}  // namespace stiefel::detail
