#pragma once

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

/// A lower bound on the distance from E to a target in the frame; docs/shortest-geodesics.md has
/// the proof.
double lower_bound_to(const Matrix& target, double beta);

}  // namespace stiefel::detail
