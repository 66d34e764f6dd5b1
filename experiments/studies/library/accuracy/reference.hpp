#pragma once

#include <complex>
#include <string_view>

#include "stiefel/linalg/jet.hpp"

// The maps by their plain definitions in extended precision: power series, elimination and
// Gram–Schmidt, with n×n matrices where the definition has them. Nothing here calls the library or
// a BLAS, so the two share no mistake. Inverses need no reference of their own, as they are given
// the image of a known argument.

namespace stiefel::accuracy {

/// X + ih·dX for a tiny h. By complex-step differentiation, a formula that takes no conjugate then
/// yields its own derivative in the imaginary part.
using PreciseMatrix = Eigen::MatrixX<std::complex<long double>>;

/// Exactly these doubles.
PreciseMatrix to_precise(const Jet& jet);

/// The nearest doubles.
Jet rounded(const PreciseMatrix& m);

/// The derivative, as a matrix of its own.
PreciseMatrix slope_of(const PreciseMatrix& m);

/// ‖computed − exact‖_F / ‖exact‖_F.
double relative_error(const Matrix& computed, const PreciseMatrix& exact);

/// ‖QᵀQ − I‖_F / ‖I‖_F, in extended precision.
double relative_defect(const Matrix& q);

/// exp(M), by Taylor's series in short steps.
PreciseMatrix precise_exp(const PreciseMatrix& m);

/// Cay(A) = (I − A)⁻¹(I + A) for skew A.
PreciseMatrix precise_cayley(const PreciseMatrix& a);

/// M(MᵀM)^(−1/2), by the Newton–Schulz iteration. Throws ConvergenceError without full rank.
PreciseMatrix precise_polar(const PreciseMatrix& m);

/// The Q of M = QR with a positive diagonal in R.
PreciseMatrix precise_qf(const PreciseMatrix& m);

/// A tangent ξ = UA + N with UᵀN = 0.
struct PreciseTangent {
  /// Takes the point and the tangent that are nearest to the given doubles.
  PreciseTangent(const Matrix& point, const Jet& tangent);

  PreciseMatrix u;
  PreciseMatrix a;
  PreciseMatrix normal;
  PreciseMatrix whole;  ///< ξ
};

using PreciseRetraction = PreciseMatrix (*)(const PreciseTangent& xi, long double beta);

/// The definition of the named chart's retraction, or null if there is none here.
PreciseRetraction precise_retraction(std::string_view chart);

}  // namespace stiefel::accuracy
