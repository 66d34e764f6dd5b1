#include "geometry/log/known_curves.hpp"

#include "geometry/block_maps.hpp"
#include "linalg/elimination.hpp"
#include "linalg/householder.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

/// The orthogonal matrix nearest to M among those whose determinant has the given sign.
Matrix nearest_orthogonal(MatrixView m, int sign) {
  Svd svd = thin_svd(m);
  if (determinant_sign(svd.left) * determinant_sign(svd.right) != sign) {
    svd.left.rightCols(1) *= -1.0;
  }
  return product_transposed(svd.left, svd.right);
}

}  // namespace

Matrix KnownCurve::velocity() const {
  Matrix first = left.leftCols(right.cols());
  first.topRows(right.rows()) += right;
  return first;
}

Matrix nearest_rotation(MatrixView m) { return nearest_orthogonal(m, 1); }

double quasi_geodesic_length(const Matrix& overlap, double beta) {
  const Matrix turn = nearest_rotation(overlap);
  const Vector cosines = symmetric_eigen(symmetric_part(product_transposed(overlap, turn))).values;
  return std::sqrt(beta * shortest_log_rotation(turn).squaredNorm() +
                   cosines.array().min(1.0).max(-1.0).acos().square().sum());
}

KnownCurve curve_with_rotation(const Matrix& target, const Matrix& turn) {
  const Index size = target.rows();
  const Index k = size - target.cols();
  Matrix rotation =
      Householder(product_transposed(target, turn)).expand(Matrix::Identity(size, size));
  const Matrix alignment =
      nearest_orthogonal(rotation.bottomRightCorner(k, k), determinant_sign(rotation));
  rotation.rightCols(k) = product_transposed(rotation.rightCols(k), alignment);
  return {shortest_log_rotation(rotation), shortest_log_rotation(turn)};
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
