#pragma once

#include <optional>

#include "stiefel/linalg/matrix.hpp"

// "The cotangent test" of docs/shortest-geodesics.md, which defines the matrices K.

namespace stiefel::detail {

struct CotangentTest {
  double least_pair;       ///< the least sum of two eigenvalues of one K; > 0 proves minimality
  double possible_saving;  ///< an upper bound on length² − distance²
};

/// For the geodesic of [A; B] on St(n,p) with p < n, where S = BᵀB. Empty if one of its rotation
/// angles is nearly π or more.
std::optional<CotangentTest> cotangent_test(MatrixView a, MatrixView s, Index n, double beta);

}  // namespace stiefel::detail
