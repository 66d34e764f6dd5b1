#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "harness/config.hpp"
#include "harness/table.hpp"
#include "tools/history/commits.hpp"

namespace stiefel::history {

/// Measures a commit when it is first asked about, and keeps the results for later runs. Each
/// commit's folder appears whole or not at all, so a run may be killed at any time.
class Store {
 public:
  /// Takes the options of stiefel-history. Throws UsageError if the folder `out` is in use.
  explicit Store(const harness::Config& options);

  bool has_errors(const Commit& commit);
  bool has_timer(const Commit& commit);

  /// The accuracy.csv of a commit that has it.
  harness::Table errors(const Commit& commit);

  /// The table of compare::compare_speed, for two commits that have timers.
  harness::Table speeds(const Commit& before, const Commit& after);

  /// What the build and the programs printed, relative to the store's folder.
  std::filesystem::path log(const Commit& commit) const;

 private:
  std::filesystem::path measured(const Commit& commit);
  void measure(const Commit& commit, const std::filesystem::path& folder) const;

  harness::Config options_;
  std::filesystem::path work_;
  std::filesystem::path results_;
  std::set<std::string> visited_;
};

}  // namespace stiefel::history
