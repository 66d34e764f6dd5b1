#pragma once

#include <vector>

#include "studies/audit/search/probe.hpp"
#include "studies/audit/search/workload.hpp"

namespace stiefel::audit {

inline constexpr const char* kSamplesFile = "samples.csv";
inline constexpr const char* kSearchFile = "search.csv";

/// Samples and searches each probe on each shape, and judges its limits. The witnesses are each
/// probe's worst inputs on the small and on the larger shapes.
Evidence survey(std::vector<Probe> probes, const Workload& workload,
                const harness::Workers& workers);

/// The start of the paths of a witness, which go on with "-INPUT.csv".
std::string witness_stem(const std::string& name, Shape shape);

/// The schemas of samples.csv, search.csv and claims.csv.
std::vector<harness::TableSchema> survey_schemas();

}  // namespace stiefel::audit
