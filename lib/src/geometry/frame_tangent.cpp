#include "geometry/frame_tangent.hpp"

#include <cmath>

#include "linalg/dense.hpp"

namespace stiefel::detail {

double frame_norm(const Matrix& tangent, double beta) {
  const auto a = tangent.topRows(tangent.cols());
  const auto b = normal_block(tangent);
  return std::sqrt(beta * dot(a, a) + dot(b, b));
}

Matrix frame_tangent(Matrix m) {
  m.topRows(m.cols()) = skew_part(m.topRows(m.cols()));
  return m;
}

Matrix with_skew_block_scaled(Matrix tangent, double factor) {
  tangent.topRows(tangent.cols()) *= factor;
  return tangent;
}

}  // namespace stiefel::detail
