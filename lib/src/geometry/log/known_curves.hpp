#pragma once

#include <optional>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// The relative tolerance for equal lengths. Those of converged geodesics agree to about 1e-13, and
/// those of known curves near a rotation by π somewhat less well.
inline constexpr double kSameLength = 1e-10;

/// The curve exp(tL) E exp(tΩ) from E to a target in the frame. Its speed is constant, so its
/// length is that of its first velocity, and bounds the distance.
struct KnownCurve {
  Matrix left;   ///< L
  Matrix right;  ///< Ω

  Matrix velocity() const;
};

/// The curve with exp(Ω) = `rotation` whose exp(L) is nearest to the identity. The identity gives
/// the start of Zimmermann's algorithm, and the rotation nearest to V₁ the quasi-geodesic.
KnownCurve curve_with_rotation(const Matrix& target, const Matrix& rotation);

/// The orthogonal matrix with that determinant which is nearest to a square matrix.
Matrix nearest_orthogonal(MatrixView m, int determinant);

/// The curve with exp(L) = Cay(K/2), where K generates the inverse Cayley retraction; cheap, as it
/// needs no SVD. Nothing near the edge of that chart.
std::optional<KnownCurve> cayley_curve(const Matrix& target);

}  // namespace stiefel::detail
