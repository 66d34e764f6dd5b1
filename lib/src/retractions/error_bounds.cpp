#include "stiefel/retractions/error_bounds.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>

#include "geometry/arguments.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/bounds.hpp"

// The symbols are those of "An interpolation bound from the curve alone" in docs/proofs.md.

namespace stiefel {
namespace {

constexpr std::size_t kHermiteOrder = 4;
constexpr double kHermiteDivisor = 384.0;

/// Bounds on the derivatives of one quantity, by their order. The place 0 is not used.
using ByOrder = std::array<double, kHermiteOrder + 1>;

void require_magnitudes(std::initializer_list<double> values, const std::string& name) {
  if (!std::ranges::all_of(values, [](double value) { return value >= 0.0; })) {
    throw InvalidArgument(name + " must not be negative or NaN");
  }
}

void require_curve(const CurveBounds& curve) {
  require_magnitudes({curve.shifted_overlap, curve.overlap, curve.angle}, "a bound on the curve");
  for (const DerivativeBounds& sizes : curve.derivatives) {
    require_magnitudes({sizes.frobenius, sizes.spectral, sizes.along_anchor},
                       "a bound on a derivative");
  }
}

ByOrder by_order(const CurveBounds& curve, double DerivativeBounds::*norm) {
  ByOrder sizes{};
  for (std::size_t k = 0; k < std::min(curve.derivatives.size(), kHermiteOrder); ++k) {
    sizes[k + 1] = curve.derivatives[k].*norm;
  }
  return sizes;
}

/// (a ∗ b)ₖ: Leibniz's rule for the kth derivative of a product, without its two outer terms.
double inner_terms(const ByOrder& a, const ByOrder& b, std::size_t k) {
  double sum = 0.0;
  double binomial = 1.0;
  for (std::size_t j = 1; j < k; ++j) {
    binomial *= static_cast<double>(k + 1 - j) / static_cast<double>(j);
    sum += binomial * a[k - j] * b[j];
  }
  return sum;
}

/// The x with x = first + weight·(x ∗ other).
ByOrder solve_by_order(ByOrder first, double weight, const ByOrder& other) {
  for (std::size_t k = 2; k < first.size(); ++k) {
    first[k] += weight * inner_terms(first, other, k);
  }
  return first;
}

/// Bounds the derivatives of the coordinates, over the factor in front of them.
ByOrder cayley_growth(const CurveBounds& curve) {
  return solve_by_order(by_order(curve, &DerivativeBounds::frobenius), 1.0 / curve.shifted_overlap,
                        by_order(curve, &DerivativeBounds::along_anchor));
}

/// The same for polar-light, from H² = I − V₂ᵀV₂, [R; B]H = V, and A as a function of R.
ByOrder polar_light_growth(const CurveBounds& curve, double weight) {
  const double cosine = std::min(curve.overlap, 1.0);
  const double sine = std::sqrt((1.0 - cosine) * (1.0 + cosine));
  const ByOrder m = by_order(curve, &DerivativeBounds::frobenius);
  const ByOrder s = by_order(curve, &DerivativeBounds::spectral);
  ByOrder r = by_order(curve, &DerivativeBounds::along_anchor);
  ByOrder z = m;
  ByOrder h_spectral{};
  ByOrder h{};
  for (std::size_t k = 1; k < h.size(); ++k) {
    const auto root = [&](const ByOrder& v, const ByOrder& own) {
      return (sine * v[k] + 0.5 * (inner_terms(v, s, k) + inner_terms(own, h_spectral, k))) /
             cosine;
    };
    h_spectral[k] = root(s, h_spectral);
    h[k] = root(m, h);
    r[k] = (r[k] + h_spectral[k] + inner_terms(r, h_spectral, k)) / cosine;
    z[k] = (z[k] + h[k] / cosine + inner_terms(z, h_spectral, k)) / cosine;
  }
  return solve_by_order(z, weight, r);
}

bool is_polar_light(const ChartType& type) {
  return type.name == "polar-light" || type.name == "polar-light-cayley";
}

void require_step_and_order(const CurveBounds& curve, double step, std::size_t order) {
  require_magnitudes({step}, "the step");
  if (curve.derivatives.size() < order) {
    throw InvalidArgument("this bound needs " + std::to_string(order) +
                          " derivatives of the curve, and has " +
                          std::to_string(curve.derivatives.size()));
  }
}

/// Lx⁽ᵏ⁾hᵏ/divisor, where the divisor is that of the scheme's error in a vector space.
std::optional<double> scheme_error_bound(const ChartType& type, const CurveBounds& curve,
                                         double step, std::size_t order, double divisor) {
  require_step_and_order(curve, step, order);
  const std::optional<double> condition = inverse_condition_bound(type, curve);
  if (!condition || !type.sharp_bounds.lipschitz) {
    return std::nullopt;
  }
  const double gamma = 1.0 / std::cos(0.5 * curve.angle);
  const double weight = type.name == "polar-light" ? 2.0 * gamma / 3.0 : 0.5 * gamma;
  const double derivative = is_polar_light(type)
                                ? gamma * gamma * polar_light_growth(curve, weight)[order]
                                : *condition * cayley_growth(curve)[order];
  const double bound = *type.sharp_bounds.lipschitz * derivative * std::pow(step, order) / divisor;
  return std::isfinite(bound) ? std::optional(bound) : std::nullopt;
}

/// The largest angle of the polar factor; π if there is none.
double polar_angle(const Matrix& overlap) {
  try {
    const Matrix rotation = polar(overlap).orthonormal;
    return 2.0 * std::atan2(spectral_norm(plus_identity(rotation, -1.0)),
                            singular_values(plus_identity(rotation)).minCoeff());
  } catch (const DomainError&) {
    return std::numbers::pi;
  }
}

}  // namespace

CurveBounds curve_bounds(MatrixView anchor, MatrixView point, std::span<const Matrix> derivatives) {
  detail::require_point(anchor, "the anchor");
  detail::require_other_point(anchor, point, "the point");
  const Matrix overlap = transposed_product(anchor, point);
  CurveBounds curve{singular_values(plus_identity(overlap)).minCoeff(),
                    singular_values(overlap).minCoeff(), polar_angle(overlap)};
  for (const Matrix& derivative : derivatives) {
    const std::string name = "derivative " + std::to_string(curve.derivatives.size() + 1);
    detail::require_shape(derivative, point.rows(), point.cols(), name);
    detail::require_finite(derivative, name);
    curve.derivatives.push_back({derivative.norm(), spectral_norm(derivative),
                                 spectral_norm(transposed_product(anchor, derivative))});
  }
  return curve;
}

CurveBounds widest(const CurveBounds& first, const CurveBounds& second) {
  require_curve(first);
  require_curve(second);
  CurveBounds both{std::min(first.shifted_overlap, second.shifted_overlap),
                   std::min(first.overlap, second.overlap), std::max(first.angle, second.angle)};
  for (std::size_t k = 0; k < std::min(first.derivatives.size(), second.derivatives.size()); ++k) {
    const DerivativeBounds& a = first.derivatives[k];
    const DerivativeBounds& b = second.derivatives[k];
    both.derivatives.push_back({std::max(a.frobenius, b.frobenius),
                                std::max(a.spectral, b.spectral),
                                std::max(a.along_anchor, b.along_anchor)});
  }
  return both;
}

std::optional<double> inverse_condition_bound(const ChartType& type, const CurveBounds& curve) {
  require_curve(curve);
  if (type.name == "cayley" && curve.shifted_overlap > kDomainMargin) {
    const double g = std::max(2.0 / curve.shifted_overlap, 1.0);
    return 0.5 * g * std::sqrt(g) * (std::sqrt(g - 1.0) + std::sqrt(g + 3.0));
  }
  if (!is_polar_light(type) || curve.overlap <= kDomainMargin ||
      curve.angle >= std::numbers::pi - kDomainMargin) {
    return std::nullopt;
  }
  const double of_log = curve.angle > 0.0 ? curve.angle / std::sin(curve.angle) : 1.0;
  const double of_cayley = std::pow(std::cos(0.5 * curve.angle), -2);
  const double secant = 1.0 / std::min(curve.overlap, 1.0);
  return secant * std::max(secant, type.name == "polar-light" ? of_log : of_cayley);
}

std::optional<double> inverse_condition_bound(const ChartType& type, double radius) {
  require_magnitudes({radius}, "the radius");
  const double r = std::min(radius, std::numbers::pi);
  return inverse_condition_bound(
      type, CurveBounds{2.0 * std::pow(std::cos(0.5 * r), 2), std::max(std::cos(r), 0.0), r});
}

std::optional<double> linear_error_bound(const ChartType& type, const CurveBounds& curve,
                                         double step) {
  return scheme_error_bound(type, curve, step, 2, 8.0);
}

std::optional<double> hermite_error_bound(const ChartType& type, const CurveBounds& curve,
                                          double step) {
  return scheme_error_bound(type, curve, step, kHermiteOrder, kHermiteDivisor);
}

std::optional<double> projection_error_bound(const CurveBounds& curve, double step) {
  require_step_and_order(curve, step, kHermiteOrder);
  require_curve(curve);
  const DerivativeBounds& fourth = curve.derivatives[kHermiteOrder - 1];
  const double weight = std::pow(step, kHermiteOrder) / kHermiteDivisor;
  const double least_singular_value = 1.0 - weight * fourth.spectral;
  return least_singular_value > 0.0
             ? arc_bound(2.0 * weight * fourth.frobenius / (1.0 + least_singular_value))
             : std::nullopt;
}

}  // namespace stiefel
