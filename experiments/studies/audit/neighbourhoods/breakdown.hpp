#pragma once

#include <functional>
#include <optional>

#include "stiefel/linalg/matrix.hpp"

// Where along a geodesic an inverse stops existing, or the geodesic stops being the shortest curve.

namespace stiefel::audit {

/// Geodesics are followed up to this ‖ξ‖₂, a little past π.
inline constexpr double kFollowedRadius = 3.5;

/// The margin falls to kDomainMargin, where the library stops answering, this fraction of the
/// radius before it falls to 0: Cayley's does so quadratically, 2√kDomainMargin before π.
inline constexpr double kBreakdownAllowance = 1e-4;

/// A distance from the edge of a domain, as a function of the radius. It is 1 at 0.
using MarginAlongRay = std::function<double(double radius)>;

/// The least radius at which it falls to kDomainMargin; empty if it does not up to kFollowedRadius.
std::optional<double> first_edge(const MarginAlongRay& margin);

/// The lengths along the geodesic from E to its first conjugate point, and to half of its first
/// loop. Both come from Exp and its derivative alone, and are empty past 1.6·max(π, the
/// injectivity radius).
struct CutLengths {
  std::optional<double> conjugate_point;
  std::optional<double> half_loop;
};
CutLengths cut_lengths(const Matrix& direction, double beta);

/// The tangent at E along which the first `rank` columns leave the span at equal rates.
Matrix tilt_direction(Index n, Index p, Index rank);

}  // namespace stiefel::audit
