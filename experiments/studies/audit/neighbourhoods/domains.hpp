#pragma once

#include <span>
#include <vector>

#include "stiefel/retractions/registry.hpp"
#include "studies/audit/search/probe.hpp"
#include "studies/audit/search/workload.hpp"
#include "studies/claims/claims.hpp"

// Where the inverses of the closed-form charts exist.

namespace stiefel::audit {

inline constexpr const char* kBreakdownFile = "breakdown.csv";
inline constexpr const char* kBreakdownSearchFile = "breakdown_search.csv";
inline constexpr const char* kExampleFile = "example.csv";

/// Lemma 3.15, and the block V₁ along the geodesics of each β.
std::vector<Probe> neighbourhood_probes(const std::vector<double>& betas);

/// The injectivity radii that Section 4.3 quotes, from below and from above.
std::vector<Probe> injectivity_probes();
void audit_conjugate_points(Claims& claims);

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
/// Adds breakdown.csv and breakdown_search.csv, and the directions that break down first.
void audit_radii(std::span<const ChartType> types, const std::vector<double>& betas,
                 const Workload& workload, const harness::Workers& workers, Claims& claims,
                 harness::Results& results);

/// Of those two files.
std::vector<harness::TableSchema> radius_schemas();

/// Follows the geodesic of Section 3.5 on St(4,2), and gives example.csv.
harness::Table audit_example(std::span<const ChartType> types, Claims& claims);

harness::TableSchema example_schema();

}  // namespace stiefel::audit
