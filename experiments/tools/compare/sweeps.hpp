#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "tools/sweep/grid.hpp"

namespace stiefel::compare {

/// Two sweeps of one experiment, whose rows are matched by the values of their runs. A run's number
/// plays no part, since it changes when a sweep grows.
class SweepPair {
 public:
  /// Throws UsageError if a list of runs does not fit its config, or an old run has now failed.
  SweepPair(const std::filesystem::path& before, const std::filesystem::path& after);

  /// Whether the new sweep has any of the old runs.
  bool shares_runs() const { return shares_runs_; }

  /// The schema with a further key column for each key that varies in either sweep.
  harness::TableSchema schema(harness::TableSchema of_run) const;

  /// A merged table of the old or the new sweep, with those columns.
  harness::Table table(const harness::TableSchema& of_run, const harness::Table& merged,
                       bool is_new) const;

 private:
  std::vector<sweep::Record> old_runs_;
  std::vector<sweep::Record> new_runs_;
  std::set<std::string> keys_;
  bool shares_runs_ = false;
};

}  // namespace stiefel::compare
