#include "interpolation/core/dominant.hpp"

#include <cmath>

#include "linalg/checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/truncated_svd.hpp"

namespace stiefel::detail {
namespace {

/// Enough to converge to machine precision if the eigenvalues at the truncation are 0.52 and 0.48.
constexpr int kMostSpanIterations = 600;
/// Below this, a residual that has stopped falling is rounding.
constexpr double kSettledResidual = 1e-10;

/// Multiplies by i a vector with interleaved real and imaginary parts.
Vector quarter_turn(const Vector& v) {
  Vector turned(v.size());
  for (Index k = 0; k < v.size(); k += 2) {
    turned[k] = -v[k + 1];
    turned[k + 1] = v[k];
  }
  return turned;
}

/// A real SVD gives each complex vector twice, as any two orthonormal vectors of its plane.
Matrix complex_pairs(const Matrix& right, Index count) {
  Matrix pairs = Matrix::Zero(right.rows(), count);
  Index found = 0;
  for (Index j = 0; j < right.cols() && found < count; ++j) {
    Vector v = right.col(j);
    v -= product(pairs, transposed_product(pairs, v));
    if (v.norm() > 0.4) {
      v.normalize();
      const Vector w = quarter_turn(v);
      Index largest = 0;
      v.reshaped(2, v.size() / 2).colwise().squaredNorm().maxCoeff(&largest);
      pairs.col(found) = (v[2 * largest] * v + w[2 * largest] * w).normalized();
      pairs.col(found + 1) = quarter_turn(pairs.col(found));
      found += 2;
    }
  }
  return pairs;
}

}  // namespace

LeadingModes leading_modes(const Jet& matrix, Index count, bool is_complex) {
  Svd svd = thin_svd(matrix.value);
  Matrix choice = Matrix::Identity(count, count);
  if (is_complex) {
    const Matrix pairs = complex_pairs(svd.right, count);
    choice = polar(transposed_product(svd.right.leftCols(count), pairs)).orthonormal;
  }
  for (Index j = 0; !is_complex && j < count; ++j) {
    Index largest = 0;
    svd.right.col(j).cwiseAbs().maxCoeff(&largest);
    choice(j, j) = std::copysign(1.0, svd.right(largest, j));
  }
  const Jet left{svd.left.leftCols(count),
                 matrix.moves() ? left_vector_slopes(svd, matrix.slope, count) : Matrix()};
  return {left * Jet{choice}, std::move(svd.values), product(svd.right.leftCols(count), choice)};
}

DominantSpan dominant_span(const Jet& a, const Matrix& b, const Matrix& start) {
  Jet basis{start};
  double last = INFINITY;
  for (int iteration = 0; iteration < kMostSpanIterations; ++iteration) {
    const Jet image =
        a * (b.size() == 0 ? basis
                           : Jet{transposed_product(b, basis.value),
                                 basis.moves() ? transposed_product(b, basis.slope) : Matrix()});
    const Jet within = transpose(basis) * image;
    const Jet outside = image - basis * within;
    const double residual =
        outside.value.norm() / image.value.norm() +
        (image.moves() ? outside.slope.norm() / (a.slope.norm() + 1e-300) : 0.0);
    if (residual < 4 * kEpsilon || (residual < kSettledResidual && residual >= 0.98 * last)) {
      if (a.moves() && !basis.moves()) {
        basis.slope = Matrix::Zero(start.rows(), start.cols());
      }
      return {std::move(basis), symmetric_eigen(symmetric_part(within.value)).values[0]};
    }
    last = residual;
    basis = polar(image).orthonormal;
  }
  return {{}, 0.0};
}

}  // namespace stiefel::detail
