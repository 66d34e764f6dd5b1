#include "studies/audit/neighbourhoods/breakdown.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/audit/search/probe.hpp"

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
  constexpr double kShare = std::numbers::phi - 1.0;
  double left = high - kShare * (high - low);
  double right = low + kShare * (high - low);
  double at_left = margin(left);
  double at_right = margin(right);
  while (std::min(at_left, at_right) > kDomainMargin) {
    if (high - low < 0.1 * kDomainMargin) {
      return std::nullopt;
    }
    if (at_left < at_right) {
      high = std::exchange(right, left);
      left = high - kShare * (high - low);
      at_right = std::exchange(at_left, margin(left));
    } else {
      low = std::exchange(left, right);
      right = low + kShare * (high - low);
      at_left = std::exchange(at_right, margin(right));
    }
  }
  return at_left <= kDomainMargin ? left : right;
}

double margin_at_end(const Margin& margin, const Matrix& tangent, double beta) {
  return margin(exponential(identity_point(tangent.rows(), tangent.cols()), tangent, beta));
}

}  // namespace

std::optional<double> first_edge(const MarginAlongRay& along) {
  double earlier = 1.0;
  double last = 1.0;
  for (int step = 1; step * kScanStep <= kFollowedRadius + 0.5 * kScanStep; ++step) {
    const double radius = step * kScanStep;
    const double now = along(radius);
    if (!(now > kDomainMargin)) {
      return bisect_edge(along, radius - kScanStep, radius);
    }
    // Most edges are touched and not crossed, so the scan alone would step over them.
    if (last < kShallowDip && last < earlier && last <= now) {
      const double before = radius - 2.0 * kScanStep;
      if (const auto outside = outside_in_dip(along, before, radius)) {
        return bisect_edge(along, before, *outside);
      }
    }
    earlier = std::exchange(last, now);
  }
  return std::nullopt;
}

std::optional<double> breakdown_radius(const Margin& margin, const Matrix& direction, double beta) {
  return first_edge([&](double r) { return margin_at_end(margin, r * direction, beta); });
}

Matrix steepest_direction(const Margin& margin, bool is_invariant, Shape shape, double beta,
                          Random& random, int max_iterations) {
  const Probe probe{
      .draw =
          [=](Shape of, Parameters& draw) {
            return Inputs{is_invariant ? draw.triangular_tangent(of, 1.0) : draw.tangent(of, 1.0)};
          },
      .measure = [&](const Inputs& in) { return margin_at_end(margin, in[0], beta); },
      .limits = {{{.relation = Relation::at_least}, constant_bound(1.0)}}};
  Matrix direction = search(probe, shape, random, max_iterations).inputs.front();
  direction.conservativeResizeLike(Matrix::Zero(shape.n, shape.p));
  return direction;
}

}  // namespace stiefel::audit
