#include "studies/audit/neighbourhoods/domains.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::audit {
namespace {

constexpr double kScanStep = 0.05;
constexpr double kRadiusResolution = 1e-11;

/// The margin changes about as fast as the radius, so a dip that stays above this cannot reach 0
/// between two steps of the scan.
constexpr double kShallowDip = 4.0 * kScanStep;

double bisect_edge(const MarginAlongRay& margin, double inside, double outside) {
  while (outside - inside > kRadiusResolution) {
    const double middle = 0.5 * (inside + outside);
    (margin(middle) > kDomainMargin ? inside : outside) = middle;
  }
  return outside;
}

/// A radius outside the domain within one dip of the margin, by golden section.
std::optional<double> outside_in_dip(const MarginAlongRay& margin, double low, double high) {
  constexpr double kGolden = std::numbers::phi - 1.0;
  double left = high - kGolden * (high - low);
  double right = low + kGolden * (high - low);
  double at_left = margin(left);
  double at_right = margin(right);
  while (std::min(at_left, at_right) > kDomainMargin) {
    if (high - low < 0.1 * kDomainMargin) {
      return std::nullopt;
    }
    if (at_left < at_right) {
      high = std::exchange(right, left);
      left = high - kGolden * (high - low);
      at_right = std::exchange(at_left, margin(left));
    } else {
      low = std::exchange(left, right);
      right = low + kGolden * (high - low);
      at_left = std::exchange(at_right, margin(right));
    }
  }
  return at_left <= kDomainMargin ? left : right;
}

}  // namespace

std::optional<double> first_edge(const MarginAlongRay& margin) {
  double earlier = 1.0;
  double last = 1.0;
  for (int step = 1; step * kScanStep <= kFollowedRadius + 0.5 * kScanStep; ++step) {
    const double radius = step * kScanStep;
    const double now = margin(radius);
    if (!(now > kDomainMargin)) {
      return bisect_edge(margin, radius - kScanStep, radius);
    }
    // Most edges are touched and not crossed, so the scan alone would step over them.
    if (last < kShallowDip && last < earlier && last <= now) {
      const double before = radius - 2.0 * kScanStep;
      if (const auto outside = outside_in_dip(margin, before, radius)) {
        return bisect_edge(margin, before, *outside);
      }
    }
    earlier = std::exchange(last, now);
  }
  return std::nullopt;
}

CutLengths cut_lengths(const Matrix& direction, double beta) {
  const Matrix anchor = identity_like(direction);
  const double radius = injectivity_radius_bound(anchor.rows(), anchor.cols(), beta);
  const double unit = 1.6 / kFollowedRadius * std::max(std::numbers::pi, radius);
  const Matrix step = unit / norm(anchor, direction, beta) * direction;
  const auto length_to_zero = [unit](const MarginAlongRay& margin) {
    const std::optional<double> steps = first_edge(margin);
    return steps ? std::optional(unit * *steps) : std::nullopt;
  };
  const std::vector<Matrix> basis = tangent_basis({anchor.rows(), anchor.cols()});
  const auto least_stretch = [&](double r) {
    Matrix jacobian(anchor.size(), std::ssize(basis));
    for (Index k = 0; k < jacobian.cols(); ++k) {
      jacobian.col(k) = exponential_derivative(anchor, r * step, basis[k], beta).reshaped();
    }
    return singular_values(jacobian).minCoeff();
  };
  const auto chord_over_arc = [&](double r) {
    return (exponential(anchor, 2.0 * r * step, beta) - anchor).norm() / (2.0 * r * step.norm());
  };
  return {length_to_zero(least_stretch), length_to_zero(chord_over_arc)};
}

Matrix tilt_direction(Index n, Index p, Index rank) {
  Matrix direction = Matrix::Zero(n, p);
  direction.block(p, 0, rank, rank).setIdentity();
  return direction;
}

}  // namespace stiefel::audit
