#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "harness/run_folder.hpp"
#include "tools/sweep/grid.hpp"

// The names in a sweep's folder. It is a run folder whose experiment is "sweep".

namespace stiefel::sweep {

inline constexpr const char* kSweepExperiment = "sweep";
inline constexpr const char* kRunsFolder = "runs";
inline constexpr const char* kRunsFile = "runs.csv";
inline constexpr const char* kSummaryFile = "sweep_summary.csv";
inline constexpr const char* kRunColumn = "run";
inline constexpr const char* kSeedKey = "seed";
inline constexpr const char* kTimingKey = "timing";

/// Starts the name of a run's folder while that has no number.
inline constexpr const char* kUnnumbered = "unnumbered-";

/// What runs.csv says of a run.
struct RunStatus {
  std::string name = "missing";  ///< or "skipped", "failed", "done", "violated"
  std::string reason;

  static RunStatus of(const harness::Tables& results);
  bool has_results() const { return name == "done" || name == "violated"; }
};

/// Whether the record of a run or a grid asks for timings.
inline bool is_timed(const Record& record) {
  return record.contains(kTimingKey) && record.at(kTimingKey) != "false";
}

inline bool is_sweep(const harness::Manifest& manifest) {
  return manifest.experiment == kSweepExperiment;
}

/// The name of a run's folder: its number in five digits.
std::string run_name(std::size_t run);

/// The columns that carry these keys beside `others`: each key's own name, or swept_KEY if taken.
std::vector<std::string> key_columns(std::vector<std::string> keys,
                                     const std::vector<std::string>& others);

/// The schema with those columns first.
harness::TableSchema with_keys(harness::TableSchema schema, const std::vector<std::string>& keys);

/// A table of the experiment as merged: the run and the varying keys come first, as further keys.
harness::TableSchema merged_schema(const Grid& grid, const harness::TableSchema& schema);

/// The cells that those columns have for a run.
harness::Row run_cells(const Grid& grid, std::size_t run);

/// runs.csv.
harness::Table runs_table(const Grid& grid, const std::vector<RunStatus>& statuses);

/// The CSV files that a merge writes.
std::vector<std::string> merged_files(const Grid& grid);

}  // namespace stiefel::sweep
