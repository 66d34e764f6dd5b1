#pragma once

#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/shot.hpp"

namespace stiefel::detail {

/// Finds a geodesic from E to the target, in the frame, by minimising Merit from `start`. Unlike
/// shooting, it seeks a locally minimising one, and converges at and near conjugate points. If
/// `shortest` is given, it stops as soon as it cannot improve on that geodesic.
std::optional<Geodesic> descend(const Matrix& target, const Matrix& start, double beta,
                                double tolerance, Budget& budget,
                                const Geodesic* shortest = nullptr);

}  // namespace stiefel::detail
