#pragma once

#include <functional>
#include <optional>

#include "studies/audit/search/parameters.hpp"

namespace stiefel::audit {

/// How far a point is from the edge of a domain around E, as Chart::margin.
using Margin = std::function<double(const Matrix& point)>;

/// Geodesics are followed up to this ‖ξ‖₂, a little past π.
inline constexpr double kFollowedRadius = 3.5;

/// The margin falls to kDomainMargin, where the library stops answering, this share of the radius
/// before it falls to 0: Cayley's does so quadratically, 2√kDomainMargin before π.
inline constexpr double kBreakdownAllowance = 1e-4;

/// A margin as a function of the radius. It is 1 at 0.
using MarginAlongRay = std::function<double(double radius)>;

/// The least radius at which it falls to kDomainMargin; empty if it does not up to kFollowedRadius.
std::optional<double> first_edge(const MarginAlongRay& along);

/// The least r at which the margin of Exp_E(r·direction) falls to kDomainMargin, for a direction
/// of 2-norm 1; empty if it does not up to kFollowedRadius.
std::optional<double> breakdown_radius(const Margin& margin, const Matrix& direction, double beta);

/// A direction of 2-norm 1 that locally minimises the margin at radius 1, from a random start. If
/// `is_invariant`, the margin must not change under rotations of the rows below the first p. The
/// search then has far fewer unknowns, and calls the margin on St(min(n, 2p), p).
Matrix steepest_direction(const Margin& margin, bool is_invariant, Shape shape, double beta,
                          Random& random, int max_iterations);

}  // namespace stiefel::audit
