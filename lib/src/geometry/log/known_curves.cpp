#include "geometry/log/known_curves.hpp"

#include "geometry/block_maps.hpp"
#include "linalg/elimination.hpp"
#include "linalg/householder.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {

Matrix nearest_orthogonal(MatrixView m, int determinant) {
  const Svd svd = oriented_svd(m, determinant);
  return product_transposed(svd.left, svd.right);
}

Matrix KnownCurve::velocity() const {
  Matrix first = left.leftCols(right.cols());
  first.topRows(right.rows()) += right;
  return first;
}

KnownCurve curve_with_rotation(const Matrix& target, const Matrix& rotation) {
  const Index size = target.rows();
  const Index k = size - target.cols();
  Matrix completion =
      Householder(product_transposed(target, rotation)).expand(Matrix::Identity(size, size));
  const Matrix alignment =
      nearest_orthogonal(completion.bottomRightCorner(k, k), determinant_sign(completion));
  completion.rightCols(k) = product_transposed(completion.rightCols(k), alignment);
  return {shortest_log_rotation(completion), shortest_log_rotation(rotation)};
}

std::optional<KnownCurve> cayley_curve(const Matrix& target) {
  const Index p = target.cols();
  // Closer to the boundary of the Cayley chart, the curve is too long to be a useful start.
  constexpr double kLargestResolvent = 1e3;
  const auto resolvent = bounded_inverse(Jet{plus_identity(target.topRows(p))}, kLargestResolvent);
  if (!resolvent) {
    return std::nullopt;
  }
  const Matrix half = generator(-2.0 * skew_part(resolvent->value),
                                product(target.bottomRows(target.rows() - p), resolvent->value));
  return KnownCurve{shortest_log_rotation(cayley(half)), Matrix::Zero(p, p)};
}

}  // namespace stiefel::detail
