#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tools/sweep/stored.hpp"

namespace stiefel::compare {

/// One side of a comparison: a sweep, or a single run, which is a sweep in which nothing varies.
/// Rows are matched by the values of their runs. A run's number changes when a sweep grows.
struct StoredRun {
  explicit StoredRun(const std::filesystem::path& path);

  bool has(const std::string& file) const { return exists(folder / file); }
  bool lists(const std::string& file) const;

  /// The rows of a table, after a column for each of the `keys` in place of the sweep's own.
  harness::Table table(harness::TableSchema schema, const std::vector<std::string>& keys) const;

  std::filesystem::path folder;
  harness::Manifest manifest;
  std::optional<sweep::Grid> grid;
  const harness::Experiment* experiment;
  std::vector<sweep::Record> runs;
};

/// Gives each old run the values of the new run that includes it, which may have more charts.
/// Returns whether there was any. Throws UsageError if a list of runs does not fit its config, or
/// an old run has now failed.
bool pair_runs(StoredRun& before, const StoredRun& after);

}  // namespace stiefel::compare
