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

/// The curve with exp(Ω) = `turn` whose exp(L) is nearest to the identity. It always exists when
/// the frame has more rows than columns. The identity gives the start of Zimmermann's algorithm.
KnownCurve curve_with_rotation(const Matrix& target, const Matrix& turn);

/// The rotation nearest to a square matrix. For the target's upper block, curve_with_rotation
/// then gives the quasi-geodesic.
Matrix nearest_rotation(MatrixView m);

/// The length of that quasi-geodesic, from the upper block alone.
double quasi_geodesic_length(const Matrix& overlap, double beta);

/// The curve with exp(L) = Cay(K/2), where K generates the inverse Cayley retraction; cheap, as it
/// needs no SVD. Nothing near the edge of that chart.
std::optional<KnownCurve> cayley_curve(const Matrix& target);

}  // namespace stiefel::detail
