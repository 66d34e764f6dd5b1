#pragma once

#include "stiefel/linalg/matrix.hpp"

// Tangents [A; B] at the point E of a frame.

namespace stiefel::detail {

/// ‖[A; B]‖ in the β-metric.
double frame_norm(const Matrix& tangent, double beta);

/// [skew(M₁); M₂], the tangent at E nearest to M.
Matrix frame_tangent(Matrix m);

/// [factor·A; B].
Matrix with_skew_block_scaled(Matrix tangent, double factor);

/// The lower block B.
inline auto normal_block(const Matrix& tangent) {
  return tangent.bottomRows(tangent.rows() - tangent.cols());
}

}  // namespace stiefel::detail
