#pragma once

#include <span>
#include <vector>

#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/survey.hpp"

// Where along a geodesic an inverse stops existing, or the geodesic stops being the shortest curve.

namespace stiefel::audit {

inline constexpr const char* kBreakdownFile = "breakdown.csv";
inline constexpr const char* kBreakdownSearchFile = "breakdown_search.csv";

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

/// Lemma 3.15, the block V₁ along the geodesics of each β, and the Euclidean injectivity radius.
std::vector<Probe> neighbourhood_probes(const std::vector<double>& betas);

/// A lower bound on the distance from E to Exp_E(tangent).
using DistanceBound = std::function<double(const Matrix& tangent, double beta)>;

/// Seeks a curve that is shorter than the bound allows. It does not use Log, which trusts the
/// bound.
Probe certificate_probe(double beta, const DistanceBound& bound);

/// The whole experiment on any set of charts, so that a test can hand it a wrong one.
harness::Results audit_neighbourhoods(std::span<const ChartType> types,
                                      const std::vector<double>& betas, const Workload& workload,
                                      const harness::Workers& workers);

/// Follows random and searched geodesics until each inverse breaks down, and judges the radii.
void audit_radii(std::span<const ChartType> types, const std::vector<double>& betas,
                 const Workload& workload, const harness::Workers& workers, Evidence& evidence);

}  // namespace stiefel::audit
