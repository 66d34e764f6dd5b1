#pragma once

#include <filesystem>
#include <iosfwd>

#include "tools/sweep/grid.hpp"

namespace stiefel::sweep {

struct SweepOptions {
  std::filesystem::path folder;
  int threads = 1;
  std::size_t part = 0;  ///< the share of the runs to do, from 1; 0 does all and merges them
  std::size_t parts = 0;
};

/// Writes one line for each combination, and the counts.
void list_runs(const Grid& grid, std::ostream& out);

/// Does the runs that the folder lacks, merges, and writes the counts to `out`. Returns the exit
/// code: a failure if a run failed or violated a claim. Throws UsageError.
int run_sweep(const Grid& grid, const SweepOptions& options, std::ostream& out);

}  // namespace stiefel::sweep
