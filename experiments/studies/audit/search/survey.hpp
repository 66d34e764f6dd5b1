#pragma once

#include <vector>

#include "studies/audit/search/probe.hpp"
#include "studies/audit/search/workload.hpp"

namespace stiefel::audit {

inline constexpr const char* kSamplesFile = "samples.csv";
inline constexpr const char* kSearchFile = "search.csv";

/// Samples and searches each probe on each shape, and judges its limits. Gives samples.csv,
/// search.csv and, in witnesses/, each probe's worst input on the small and on the large shape.
harness::Results survey(const std::vector<Probe>& probes, const Workload& workload,
                        const harness::Workers& workers, Claims& claims);

/// Of samples.csv and search.csv.
std::vector<harness::TableSchema> survey_schemas();

}  // namespace stiefel::audit
