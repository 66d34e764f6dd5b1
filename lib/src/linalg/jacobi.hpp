#pragma once

#include <optional>

#include "linalg/lanes/lanes.hpp"
#include "stiefel/linalg/decompositions.hpp"

// Jacobi's rotations, which for a few columns end before LAPACK has begun, and take none of its
// locks. Each function gives nothing where LAPACK is the better choice.

namespace stiefel::detail {

std::optional<SymmetricEigen> jacobi_eigen(MatrixView s, bool with_vectors);

/// Without vectors, only Svd::values is filled.
std::optional<Svd> jacobi_svd(MatrixView m, bool with_vectors);

/// A column of singular values for each item, ascending. The items must be of moderate scale.
Lanes jacobi_singular_values(Lanes m);

}  // namespace stiefel::detail
