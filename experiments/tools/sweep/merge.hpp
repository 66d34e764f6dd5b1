#pragma once

#include <vector>

#include "tools/sweep/folder.hpp"

namespace stiefel::sweep {

/// Writes and publishes the merged tables, the list of runs and the summary, holding one run in
/// memory at a time. It marks the runs that violate a claim.
void merge_runs(const Grid& grid, const SweepFolder& folder, std::vector<RunStatus>& statuses,
                int threads);

}  // namespace stiefel::sweep
