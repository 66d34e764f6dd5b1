#include "geometry/log/cotangent.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/block_maps.hpp"
#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

/// |M|·cot|M| of a skew M.
std::optional<Matrix> angle_cotangent(const Matrix& m) {
  // Here the cotangent magnifies rounding a million times.
  constexpr double kLargestAngle = std::numbers::pi - 1e-3;
  const auto [squares, vectors] = symmetric_eigen(gram(m));
  if (!(squares.maxCoeff() < kLargestAngle * kLargestAngle)) {
    return std::nullopt;
  }
  const Vector values = squares.unaryExpr([](double square) {
    return square > 0.0 ? std::sqrt(square) / std::tan(std::sqrt(square)) : 1.0;
  });
  return product_transposed(vectors * values.asDiagonal(), vectors);
}

/// No eigenvalue of K₂ exceeds 1, which is that of each normal direction that B leaves unused.
void add_block(const Matrix& k, bool has_unused_direction, CotangentTest& test) {
  Vector values = Vector::Ones(k.rows() + (has_unused_direction ? 1 : 0));
  values.head(k.rows()) = symmetric_eigen(k).values;
  for (Index i = 0; i + 1 < values.size(); i += 2) {
    const double pair = values(i) + values(i + 1);
    test.least_pair = std::min(test.least_pair, pair);
    test.possible_saving -= 2.0 * std::min(0.0, pair);
  }
}

}  // namespace

std::optional<CotangentTest> cotangent_test(MatrixView a, MatrixView s, Index n, double beta) {
  const Index p = a.cols();
  const Index normal = std::min(p, n - p);
  // Any B with BᵀB = S gives the same eigenvalues.
  const auto [squares, vectors] = symmetric_eigen(s);
  const Matrix b = squares.tail(normal).cwiseMax(0.0).cwiseSqrt().asDiagonal() *
                   vectors.rightCols(normal).transpose();
  const Matrix m = generator(2.0 * beta * a, b);
  const std::optional<Matrix> left = angle_cotangent(m);
  if (!left) {
    return std::nullopt;
  }
  CotangentTest test{HUGE_VAL, 0.0};
  Matrix normal_block = left->bottomRightCorner(normal, normal);
  if (beta >= kCanonical) {
    // The gain from the strong convexity of acos², whose second derivative is at least ⅔.
    normal_block += gram(exp_skew(m).topRightCorner(p, normal)) / 6.0;
  } else {
    const std::optional<Matrix> right = angle_cotangent((1.0 - 2.0 * beta) * a);
    if (!right) {
      return std::nullopt;
    }
    add_block(left->topLeftCorner(p, p) + 2.0 * beta / (1.0 - 2.0 * beta) * *right, false, test);
  }
  add_block(normal_block, n - p > normal, test);
  return test;
}

}  // namespace stiefel::detail
