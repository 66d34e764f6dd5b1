#include "geometry/log/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "geometry/arguments.hpp"
#include "geometry/block_maps.hpp"
#include "linalg/checks.hpp"
#include "linalg/elimination.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

// The proofs are in docs/injectivity-radius.md and docs/shortest-geodesics.md.

namespace stiefel {
namespace {

// At a conjugate point a residual of 1e-13 leaves the tangent uncertain by its square root.
constexpr double kSafelyInside = 1.0 - 1e-6;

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

/// |M|·cot|M| of a skew M; empty if a rotation angle is nearly π or more.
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

/// The test for p < n. It pairs the eigenvalues of each matrix K in ascending order. If every pair
/// has a positive sum, the geodesic is minimising; the negative sums bound length² − distance².
GeodesicCertificate cotangent_test(MatrixView a, MatrixView s, double length, Index n,
                                   double beta) {
  const Index p = a.cols();
  const Index normal = std::min(p, n - p);
  // Any B with BᵀB = S gives the same eigenvalues.
  const auto [squares, vectors] = symmetric_eigen(s);
  const Matrix b = squares.tail(normal).cwiseMax(0.0).cwiseSqrt().asDiagonal() *
                   vectors.rightCols(normal).transpose();
  const Matrix m = detail::generator(2.0 * beta * a, b);
  const std::optional<Matrix> left = angle_cotangent(m);
  if (!left) {
    return {};
  }
  // No eigenvalue of K₂ exceeds 1, which is that of each normal direction that B leaves unused.
  const Index order = n - p > normal ? normal + 1 : normal;
  std::vector<Matrix> blocks{Matrix::Identity(order, order)};
  blocks[0].topLeftCorner(normal, normal) = left->bottomRightCorner(normal, normal);
  if (beta >= kCanonical) {
    // This term is from the strong convexity of acos², whose second derivative is at least ⅔.
    blocks[0].topLeftCorner(normal, normal) += gram(exp_skew(m).topRightCorner(p, normal)) / 6.0;
  } else if (const std::optional<Matrix> right = angle_cotangent((1.0 - 2.0 * beta) * a)) {
    blocks.emplace_back(left->topLeftCorner(p, p) + 2.0 * beta / (1.0 - 2.0 * beta) * *right);
  } else {
    return {};
  }
  bool certified = true;
  double saving = 0.0;
  for (const Matrix& k : blocks) {
    const Vector values = symmetric_eigen(k).values;
    for (Index i = 0; i + 1 < values.size(); i += 2) {
      const double pair = values(i) + values(i + 1);
      certified = certified && pair > 1.0 - kSafelyInside;
      saving -= 2.0 * std::min(0.0, pair);
    }
  }
  return {certified, saving == 0.0 ? length : std::sqrt(std::max(0.0, length * length - saving))};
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

bool is_empirically_minimising(MatrixView a, MatrixView s, double beta) {
  // No geodesic has been seen to stop minimising before [cos t·I₂; sin t·I₂] reaches its first
  // conjugate point. This is the fraction of that time that is trusted.
  constexpr double kTrustedFraction = 0.937;
  const double radius = kTrustedFraction * first_conjugate_time(std::min(beta, kCanonical));
  // However small β is, a rotation by more than π is longer than the opposite rotation.
  const double weight = std::sqrt(std::max(beta, kCanonical));
  return beta <= 1.0 && is_spectrally_shorter(a, s, weight, radius);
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
  return a.cols() == n ? GeodesicCertificate{} : cotangent_test(a, s, length, n, beta);
}

}  // namespace detail
}  // namespace stiefel
