#pragma once

#include <optional>

#include "stiefel/linalg/matrix.hpp"

// "The cotangent test" of docs/shortest-geodesics.md, which defines the matrices K.

namespace stiefel::detail {

struct CotangentTest {
  double least_pair;  ///< the least sum of two eigenvalues of one K; positive if there is no rival
  double possible_saving;  ///< no curve's squared length is less than the geodesic's by more
};

/// For the geodesic of [A; B] on St(n,p) with p < n, where S = BᵀB. Nothing if one of its rotations
/// comes to a half turn.
std::optional<CotangentTest> cotangent_test(MatrixView a, MatrixView s, Index n, double beta);

}  // namespace stiefel::detail
