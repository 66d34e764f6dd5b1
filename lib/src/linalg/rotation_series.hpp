#pragma once

#include <optional>

#include "linalg/series.hpp"
#include "linalg/tiny.hpp"
#include "stiefel/linalg/decompositions.hpp"

// What the library's own algorithms need of exp and log beyond the public functions. Nothing here
// checks its argument.

namespace stiefel::detail {

/// exp(A) − I for skew A, given A², with a relative error for small A; nothing if ‖A‖₂ exceeds
/// about 3.
std::optional<Jet> exp_skew_minus_identity(const Jet& a, Jet a_squared,
                                           double tolerance = PowerSeries::kTolerance);

/// A logarithm of least norm of any rotation: the principal one, or a choice if −1 is an
/// eigenvalue. Throws DomainError (different_components) for a reflection.
Matrix shortest_log_rotation(const Matrix& r);

/// The SVD of a square matrix, with the last value negated if that gives left·rightᵀ the wanted
/// determinant. That product is then the nearest orthogonal matrix with this determinant.
Svd oriented_svd(MatrixView m, int determinant);

/// That nearest matrix, with its slope if M has one. The two last values must have a positive sum.
Jet oriented_factor(const Svd& svd, const Jet& m);

/// A rotation of size up to 3×3 has one angle, and its logarithm has a closed form.
inline constexpr int kSmallRotationOrder = 3;
using SmallSquare = Tiny<kSmallRotationOrder>;

/// log R from R − I, padded with zeros, which keeps all the digits of a small angle. NaN for a
/// reflection, and within 1e-4 of a half turn.
SmallSquare small_log_rotation(const SmallSquare& offset);

}  // namespace stiefel::detail
