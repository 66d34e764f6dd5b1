#include "geometry/log/merit.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/shot.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

// On a sphere, a penalty above π²/4 makes the shortest geodesic the global minimum. A large β
// introduces negative curvature, which empirically needs up to twice the penalty.
constexpr double kSpherePenalty = 3.0;
constexpr double kLargeBetaPenalty = 7.0;

}  // namespace

Merit::Merit(const Matrix& target, double beta)
    : target_(target),
      beta_(beta),
      skew_scale_(std::max(1.0, beta)),
      penalty_(std::lerp(kLargeBetaPenalty, kSpherePenalty, 1.0 / skew_scale_)) {}

Matrix Merit::variables_of(const Matrix& tangent) const {
  return with_skew_block_scaled(tangent, skew_scale_);
}

Matrix Merit::tangent_of(const Matrix& variables) const {
  return with_skew_block_scaled(variables, 1.0 / skew_scale_);
}

Merit::Evaluation Merit::at(Matrix variables) const {
  const Index p = variables.cols();
  const Matrix tangent = tangent_of(variables);
  const Shot shot(tangent, beta_);
  const Matrix error = shot.error(target_);
  const Matrix momentum =
      with_skew_block_scaled(tangent, beta_);  // γ′(1), pulled back, as a covector
  const double residual = frobenius(error);
  const double value =
      0.5 * dot(momentum, tangent) + dot(momentum, error) + 0.5 * penalty_ * residual * residual;

  // The pulled-back target is E + error. By Gauss's lemma the terms of the momentum with E cancel
  // the gradient of ½‖ξ‖², so both are left out, and every term that remains vanishes with the
  // error.
  Matrix outer = product_transposed(momentum, error);
  outer.leftCols(p) += penalty_ * error;
  Matrix inner = transposed_product(error, momentum);
  inner += penalty_ * error.topRows(p);
  Matrix gradient = shot.gradient_through_pull_back(outer, inner);
  gradient += with_skew_block_scaled(frame_tangent(error), beta_);
  return {std::move(variables), value, tangent_of(gradient), residual};
}

}  // namespace stiefel::detail
