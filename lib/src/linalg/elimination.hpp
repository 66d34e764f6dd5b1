#pragma once

#include <optional>

#include "stiefel/linalg/jet.hpp"

namespace stiefel::detail {

/// M⁻¹, or nothing if M is singular or ‖M⁻¹‖_F exceeds the limit.
std::optional<Jet> bounded_inverse(const Jet& m, double limit);

/// The Cholesky factor, or nothing if S is not positive definite.
std::optional<Matrix> try_cholesky(Matrix s);

/// Whether a symmetric matrix is positive definite, with a condition number up to about the limit.
bool is_well_conditioned(const Matrix& s, double limit);

/// B ← R⁻ᵀB, for an upper triangular R.
void solve_transposed_triangle(const Matrix& r, Matrix& b);

/// The upper triangular X with X + Xᵀ = S.
Matrix upper_half(MatrixView s);

}  // namespace stiefel::detail
