#pragma once

#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/shot.hpp"
#include "linalg/krylov.hpp"

// Solving Exp_E(ξ) = V and its linearisation in the frame. Both rest on parallel transport, which
// is the inverse of Exp's Jacobian up to curvature.

namespace stiefel::detail {

/// Corrects ξ by the error at the end, transported back to E, with Anderson's acceleration. That is
/// the cheapest way to a geodesic near the start, which need not be the shortest. It gives up
/// early.
std::optional<Geodesic> shoot(const Matrix& target, Matrix start, double beta, double tolerance,
                              Budget& budget);

/// The δ with d(Exp_E)_ξ[δ] = Δ.
GmresResult solve_jacobian(const Matrix& tangent, const Matrix& velocity, double beta,
                           double tolerance);

}  // namespace stiefel::detail
