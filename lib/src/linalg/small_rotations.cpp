#include "linalg/rotation_series.hpp"

#include <cmath>
#include <limits>
#include <numbers>

namespace stiefel::detail {
namespace {

using Axis = Eigen::Vector3d;

constexpr double kNearestToHalfTurn = 1e-4;

/// Below this, sin θ is θ.
constexpr double kStraightAngle = 1e-8;

Axis axis_of_skew_part(const SmallSquare& m) {
  return 0.5 * Axis(m(2, 1) - m(1, 2), m(0, 2) - m(2, 0), m(1, 0) - m(0, 1));
}

SmallSquare cross_product_matrix(const Axis& w) {
  SmallSquare m;
  m << 0.0, -w[2], w[1], w[2], 0.0, -w[0], -w[1], w[0], 0.0;
  return m;
}

}  // namespace

SmallSquare small_log_rotation(const SmallSquare& offset) {
  const Axis w = axis_of_skew_part(offset);
  const double sine = w.norm();
  const double cosine = 1.0 + 0.5 * offset.trace();
  const double angle = std::atan2(sine, cosine);
  const SmallSquare r = offset + SmallSquare::Identity();
  const double determinant = r(0, 0) * (r(1, 1) * r(2, 2) - r(1, 2) * r(2, 1)) -
                             r(0, 1) * (r(1, 0) * r(2, 2) - r(1, 2) * r(2, 0)) +
                             r(0, 2) * (r(1, 0) * r(2, 1) - r(1, 1) * r(2, 0));
  if (!(determinant > 0.0 && angle < std::numbers::pi - kNearestToHalfTurn)) {
    return SmallSquare::Constant(std::numeric_limits<double>::quiet_NaN());
  }
  if (cosine > -0.5) {
    return cross_product_matrix((angle < kStraightAngle ? 1.0 : angle / sine) * w);
  }
  // Here the skew part is small, and sym(R) − cos θ·I = (1 − cos θ)·aaᵀ knows the axis a better.
  Index longest = 0;
  r.diagonal().maxCoeff(&longest);
  Axis axis = 0.5 * (r.col(longest) + r.row(longest).transpose());
  axis[longest] -= cosine;
  return cross_product_matrix(std::copysign(angle / axis.norm(), axis.dot(w)) * axis);
}

}  // namespace stiefel::detail
