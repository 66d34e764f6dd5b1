#include "geometry/log/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/arguments.hpp"
#include "geometry/log/cotangent.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/products.hpp"

// The proofs are in docs/injectivity-radius.md and docs/shortest-geodesics.md.

namespace stiefel {
namespace {

// At a conjugate point a residual of 1e-13 leaves the tangent uncertain by its square root.
constexpr double kSafelyInside = 1.0 - 1e-6;

// Empirically, geodesics stay minimising until [cos t·I₂; sin t·I₂] reaches its first conjugate
// point. Log's search stops below this fraction of that time, evaluated at min(β, ½).
constexpr double kShareOfConjugateTime = 0.937;

/// The root of t·cot t = −β/(1 − β) between π/2 and π, for β ≤ ⅔.
double first_conjugate_time(double beta) {
  constexpr int kNewtonSteps = 4;  // enough to reach rounding from t = 2
  const double k = beta / (1.0 - beta);
  double t = 2.0;
  for (int i = 0; i < kNewtonSteps; ++i) {
    t -= (t - 0.5 * std::numbers::pi - std::atan(k / t)) / (1.0 + k / (t * t + k * k));
  }
  return t;
}

/// Whether ‖[weight·A; B]‖₂ < radius.
bool is_spectrally_shorter(MatrixView a, MatrixView s, double weight, double radius) {
  return detail::try_cholesky(plus_identity(-weight * weight * gram(a) - s, radius * radius))
      .has_value();
}

}  // namespace

double certified_spectral_radius(double beta) {
  detail::require_beta(beta);
  return std::numbers::pi * (beta >= 1.0 ? 1.0 : beta / (2.0 - beta));
}

double injectivity_radius_bound(Index n, Index p, double beta) {
  detail::require_dimensions(n, p);
  detail::require_beta(beta);
  constexpr double kPi = std::numbers::pi;
  if (p == 1) {
    return kPi;
  }
  if (p == n) {
    return kPi * std::sqrt(2.0 * beta);
  }
  // The least of: a rotation by π in the span, half a great circle, a conjugate point in the span.
  const double radius = kPi * std::sqrt(std::min({2.0 * beta, 1.0, 2.0 / beta}));
  // Tilting two columns needs two normal directions; its conjugate point is later for β ≥ 0.63.
  return p <= n - 2 && beta < 2.0 / 3.0
             ? std::min(radius, std::numbers::sqrt2 * first_conjugate_time(beta))
             : radius;
}

GeodesicCertificate certify_geodesic(MatrixView point, MatrixView tangent, double beta) {
  detail::require_point(point, "the point");
  detail::require_tangent(point, tangent, "the tangent");
  const double length = norm(point, tangent, beta);
  if (!(length <= detail::kLongest)) {
    return {};
  }
  const Matrix a = skew_part(transposed_product(point, tangent));
  return detail::certify(a, gram(tangent) - gram(a), length, point.rows(), beta);
}

namespace detail {

double rival_free_radius(double beta) {
  return kShareOfConjugateTime * first_conjugate_time(std::min(beta, kCanonical));
}

bool is_short_of_known_rivals(MatrixView a, MatrixView s, double beta) {
  // However small β is, a rotation by more than π is longer than the opposite rotation.
  const double weight = std::sqrt(std::max(beta, kCanonical));
  return beta <= 1.0 && is_spectrally_shorter(a, s, weight, rival_free_radius(beta));
}

bool is_within_injectivity_radius(double length, Index n, Index p, double beta) {
  return length < kSafelyInside * injectivity_radius_bound(n, p, beta);
}

GeodesicCertificate certify(MatrixView a, MatrixView s, double length, Index n, double beta) {
  const double metric = a.cols() == n ? kEuclidean : beta;  // on O(n), β only scales lengths
  if (is_within_injectivity_radius(length, n, a.cols(), beta) ||
      is_spectrally_shorter(a, s, metric, kSafelyInside * certified_spectral_radius(metric))) {
    return {true, length};
  }
  const std::optional<CotangentTest> test =
      a.cols() == n ? std::nullopt : cotangent_test(a, s, n, beta);
  if (!test) {
    return {};
  }
  return {test->least_pair > 1.0 - kSafelyInside,
          test->possible_saving == 0.0
              ? length
              : std::sqrt(std::max(0.0, length * length - test->possible_saving))};
}

}  // namespace detail
}  // namespace stiefel
