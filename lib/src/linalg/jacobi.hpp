#pragma once

#include <optional>

#include "linalg/lanes/lanes.hpp"
#include "stiefel/linalg/decompositions.hpp"

// Jacobi's rotations, which for a few columns end before LAPACK has begun, and take none of its
// locks.

namespace stiefel::detail {

/// Nothing where LAPACK is the better choice. Without vectors, only Svd::values is filled.
std::optional<Svd> jacobi_svd(MatrixView m, bool with_vectors);

/// A column of singular values for each item, ascending. The items must be of moderate scale.
Lanes jacobi_singular_values(Lanes m);

}  // namespace stiefel::detail
