#include "geometry/log/shot.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/block_maps.hpp"
#include "geometry/frame_tangent.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {

Shot::Shot(const Matrix& tangent, double beta)
    : beta_(beta),
      left_(generator(2.0 * beta * tangent.topRows(tangent.cols()), normal_block(tangent))),
      right_((1.0 - 2.0 * beta) * tangent.topRows(tangent.cols())) {}

Matrix Shot::pull_back(const Matrix& m) const {
  return product_transposed(transposed_product(left_.end(), m), right_.end());
}

Matrix Shot::push_forward(const Matrix& m) const {
  return product(product(left_.end(), m), right_.end());
}

Matrix Shot::error(const Matrix& target) const {
  Matrix difference = pull_back(target);
  difference.diagonal().array() -= 1.0;
  return difference;
}

Matrix Shot::gradient_through_pull_back(const Matrix& outer, const Matrix& inner) const {
  const Index p = inner.rows();
  Matrix gradient = -2.0 * left_.mean_conjugate(skew_part(outer)).leftCols(p);
  gradient.topRows(p) *= beta_;
  if (beta_ != 0.5) {
    // exp((1 − 2β)A) multiplies from the right, so its mean is conjugated by the whole rotation.
    const Matrix& rotation = right_.end();
    const Matrix mean = right_.mean_conjugate(skew_part(inner));
    gradient.topRows(p) -=
        (1.0 - 2.0 * beta_) * skew_part(transposed_product(rotation, product(mean, rotation)));
  }
  return gradient;
}

double reachable_residual(const Matrix& tangent, double beta, double tolerance) {
  constexpr double kRoundingPerRadian = 2e-15;
  // At an extreme β, fail rather than accept a result that has lost half its digits.
  constexpr double kLargestRounding = 1e-10;
  const double rounding = kRoundingPerRadian * std::max(1.0, 2.0 * beta) * frobenius(tangent);
  return std::max(tolerance, std::min(rounding, kLargestRounding));
}

bool has_diverged(const Matrix& tangent, double beta) {
  // If n − p is small, a shortest geodesic can have βA as large as βπ in each column.
  constexpr double kFarthestPerColumn = 20.0;
  return !(frobenius(with_skew_block_scaled(tangent, std::max(1.0, beta))) <
           kFarthestPerColumn * std::sqrt(static_cast<double>(tangent.cols())));
}

}  // namespace stiefel::detail
