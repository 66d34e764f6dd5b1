#pragma once

#include <cmath>

#include "linalg/sums.hpp"

// Tangents [A; B] at the point E of a frame.

namespace stiefel::detail {

/// The lower block B.
inline auto normal_block(const Matrix& tangent) {
  return tangent.bottomRows(tangent.rows() - tangent.cols());
}

/// ‖[A; B]‖ in the β-metric.
inline double frame_norm(const Matrix& tangent, double beta) {
  const auto a = tangent.topRows(tangent.cols());
  const auto b = normal_block(tangent);
  return std::sqrt(beta * dot(a, a) + dot(b, b));
}

/// [skew(M₁); M₂], the tangent at E nearest to M.
inline Matrix frame_tangent(Matrix m) {
  m.topRows(m.cols()) = skew_part(m.topRows(m.cols()));
  return m;
}

/// [factor·A; B].
inline Matrix with_skew_block_scaled(Matrix tangent, double factor) {
  tangent.topRows(tangent.cols()) *= factor;
  return tangent;
}

}  // namespace stiefel::detail
