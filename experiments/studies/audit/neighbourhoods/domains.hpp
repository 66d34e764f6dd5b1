#pragma once

#include <span>
#include <vector>

#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/survey.hpp"

// Where the inverses of the closed-form charts exist.

namespace stiefel::audit {

inline constexpr const char* kBreakdownFile = "breakdown.csv";
inline constexpr const char* kBreakdownSearchFile = "breakdown_search.csv";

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
