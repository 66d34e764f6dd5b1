#pragma once

#include "stiefel/linalg/matrix.hpp"

// Proven lower bounds on the distance; docs/logarithm.md has the proofs.

namespace stiefel::detail {

/// A lower bound on the distance from E to a target in the frame.
double lower_bound_to(const Matrix& target, double beta);

/// The same from the upper block V₁ alone, for β ≤ 1. It is cheaper, but weaker by up to 1e-7 where
/// a direction is nearly reversed, since V₁ holds only the cosine of that angle.
double lower_bound_from_overlap(const Matrix& overlap, double beta);

/// The bound to report with a geodesic: its length, if the two agree up to rounding.
double settled_lower_bound(double lower_bound, double length);

}  // namespace stiefel::detail
