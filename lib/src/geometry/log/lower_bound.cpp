#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/frame_tangent.hpp"
#include "geometry/log/certificate.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

/// The angles with these sines and cosines, which together fix them to full precision. Both are
/// singular values, so the last sine belongs to the first cosine; sines that are missing are 0.
Vector angles_of(const Vector& sines, const Vector& cosines) {
  Vector angles = Vector::Zero(cosines.size());
  for (Index i = 0; i < std::min(sines.size(), cosines.size()); ++i) {
    const Index place = cosines.size() - 1 - i;
    angles(place) = std::atan2(sines(i), cosines(place));
  }
  return angles;
}

/// V ± E. It maps a unit vector x to the length 2cos(θ/2) or 2sin(θ/2), where θ is the angle
/// between Ex and Vx.
Matrix plus_anchor(Matrix target, double sign) {
  target.diagonal().array() += sign;
  return target;
}

/// The squared distance between the spans as oriented subspaces. If the orientations disagree, the
/// largest principal angle must go the long way round.
double oriented_span_square(const Matrix& overlap, Vector principal_angles) {
  if (determinant_sign(overlap) < 0) {
    principal_angles.tail(1).array() = std::numbers::pi - principal_angles.tail(1).array();
  }
  return principal_angles.squaredNorm();
}

/// For β > 1 every skew Ω bounds the squared distance: by Σθᵢ² for V·exp(Ω), less β‖Ω‖²/(β − 1).
struct TwistedBound {
  double square;
  Matrix ascent;  ///< a step of Ω that raises it, if it is short enough

  TwistedBound(const Matrix& target, const Matrix& twist, double beta) {
    const Matrix twisted = product(target, exp_skew(twist));
    const Svd svd = thin_svd(plus_anchor(twisted, 1.0));
    const Vector chords = product(plus_anchor(twisted, -1.0), svd.right).colwise().norm();
    const Vector angles = 2.0 * angles_of(chords.reverse(), svd.values);
    const double weight = beta / (beta - 1.0);
    square = angles.squaredNorm() - weight * dot(twist, twist);
    // The floor keeps the slope finite at the kink that the bound has at an angle of π.
    const Vector stretch = angles.unaryExpr(
        [](double angle) { return angle / std::max(std::sin(angle), kDomainMargin); });
    const Matrix slope =
        transposed_product(twisted.topRows(twist.rows()),
                           product_transposed(svd.right * stretch.asDiagonal(), svd.right));
    ascent = -skew_part(slope) / weight - twist;
  }
};

double best_twisted_square(const Matrix& target, double beta) {
  // Each step costs an SVD, and later ones close less than a hundredth of the gap.
  constexpr int kAscentSteps = 8;
  Matrix twist = Matrix::Zero(target.cols(), target.cols());
  TwistedBound best(target, twist, beta);
  double rate = 1.0;
  for (int i = 0; i < kAscentSteps && frobenius(best.ascent) > kDomainMargin; ++i) {
    Matrix next_twist = twist + rate * best.ascent;
    TwistedBound next(target, next_twist, beta);
    if (next.square > best.square) {
      best = std::move(next);
      twist = std::move(next_twist);
    } else {
      rate *= 0.5;
    }
  }
  return best.square;
}

}  // namespace

double lower_bound_to(const Matrix& target, double beta) {
  if (beta > 1.0) {
    return std::sqrt(best_twisted_square(target, beta));
  }
  double square = 4.0 * angles_of(singular_values(plus_anchor(target, -1.0)),
                                  singular_values(plus_anchor(target, 1.0)))
                            .squaredNorm();
  if (beta < 1.0) {
    const Matrix overlap = target.topRows(target.cols());
    const Vector sines = singular_values(normal_block(target));
    square = std::lerp(oriented_span_square(overlap, angles_of(sines, singular_values(overlap))),
                       square, beta);
  }
  return std::sqrt(square);
}

}  // namespace stiefel::detail
