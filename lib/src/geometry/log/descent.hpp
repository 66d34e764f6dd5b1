#pragma once

#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/shot.hpp"

namespace stiefel::detail {

/// A geodesic from E to the target in the frame, by minimising the Merit from a start. Unlike
/// shooting it seeks one that is locally shortest, and it converges at and near conjugate points.
/// Given the `shortest` geodesic so far, it gives up once it cannot end on a shorter one.
std::optional<Geodesic> descend(const Matrix& target, const Matrix& start, double beta,
                                double tolerance, Budget& budget,
                                const Geodesic* shortest = nullptr);

}  // namespace stiefel::detail
