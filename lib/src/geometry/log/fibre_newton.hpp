#pragma once

#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/known_curves.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::detail {

/// Under the canonical metric, the squared distance to V is the least ½‖log X‖² over V's fibre:
/// the rotations X whose first columns are V. This minimises that by Newton's method in a trust
/// region, from the curve's own X, and gives the tangent. It stops early once it cannot end
/// below the length `shortest`. Nothing if it does not converge, as for a rotation by π.
std::optional<Matrix> shortest_on_fibre(const KnownCurve& curve, double shortest, Random& random,
                                        Budget& budget);

}  // namespace stiefel::detail
