#pragma once

#include <string_view>

#include "studies/library/accuracy/precise_matrix.hpp"

// The maps by their plain definitions: power series, elimination and Gram–Schmidt, with n×n
// matrices where the definition has them. Inverses need no reference of their own, as they are
// given the image of a known argument.

namespace stiefel::accuracy {

/// exp(M)X, by Taylor's series in short steps.
PreciseMatrix precise_exp(const PreciseMatrix& m, PreciseMatrix x);

/// Cay(A)X = (I − A)⁻¹(I + A)X for skew A.
PreciseMatrix precise_cayley(const PreciseMatrix& a, const PreciseMatrix& x);

/// M(MᵀM)^(−1/2), by the Newton–Schulz iteration. Throws ConvergenceError without full rank.
PreciseMatrix precise_polar(const PreciseMatrix& m);

/// The Q of M = QR with a positive diagonal in R.
PreciseMatrix precise_qf(PreciseMatrix m);

/// (M − Mᵀ)/2.
PreciseMatrix precise_skew(const PreciseMatrix& m);

/// A tangent ξ = UA + N with UᵀN = 0.
struct PreciseTangent {
  /// Takes the point and the tangent that are nearest to the given doubles.
  PreciseTangent(const Matrix& point, const Jet& tangent);

  /// ξ.
  PreciseMatrix whole() const { return u * a + normal; }

  PreciseMatrix u;
  PreciseMatrix a;
  PreciseMatrix normal;
};

using PreciseRetraction = PreciseMatrix (*)(const PreciseTangent& xi, long double beta);

/// The definition of the named chart's retraction, or null if there is none here.
PreciseRetraction precise_retraction(std::string_view chart);

}  // namespace stiefel::accuracy
