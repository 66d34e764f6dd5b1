#pragma once

#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/jet.hpp"

// The leading singular vectors of a matrix of snapshots are a point of the manifold: its POD basis.
// Their derivative is what Hermite interpolation of such bases needs.

namespace stiefel {

/// The kept terms of an SVD, as matrices or as jets.
template <typename Factor>
struct TruncatedSvd {
  Factor left;    ///< n×r; the entry of largest size in each column is positive
  Factor values;  ///< r×1, descending
  Factor right;   ///< m×r
};

/// The r leading terms of Y = UΣVᵀ, for an n×m matrix. O(nm·min(n,m)).
/// Throws InvalidArgument for NaN or unless 1 ≤ r ≤ min(n,m).
TruncatedSvd<Matrix> truncated_svd(MatrixView y, Index rank);

/// The same with its derivative. With P = UᵀdY V over all min(n,m) terms,
///   dσᵢ = Pᵢᵢ,   duᵢ = Σ_{j≠i} uⱼ (σᵢPⱼᵢ + σⱼPᵢⱼ)/(σᵢ² − σⱼ²) + (I − UUᵀ) dY vᵢ/σᵢ,
/// and dvᵢ likewise with Yᵀ. The discarded values may repeat or vanish. Throws DomainError if a
/// kept value is within 1e-8·σ₁ of the next (repeated_value) or of zero (singular).
TruncatedSvd<Jet> truncated_svd(const Jet& y, Index rank);

namespace detail {
/// Those duᵢ from the thin SVD, unchecked. Kept vectors that share a value do not rotate together.
Matrix left_vector_slopes(const Svd& svd, const Matrix& slope, Index rank);
}  // namespace detail

}  // namespace stiefel
