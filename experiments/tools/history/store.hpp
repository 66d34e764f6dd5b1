#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "harness/table.hpp"
#include "tools/history/commits.hpp"

namespace stiefel::history {

struct StoreOptions {
  std::filesystem::path folder;

  /// BUILDER COMMIT WORK TARGET builds that target into WORK/build. It exits with 1 if the commit
  /// does not build, and with anything else if it could not try.
  std::string builder;

  std::string setup;  ///< any text; results under one setup are never used for another
  bool quick = false;
  bool retries_gaps = false;
};

/// Measures a commit when it is first asked about, and keeps the results for later runs. Each
/// commit's folder appears whole or not at all, so a run may be killed at any time.
class Store {
 public:
  /// Throws UsageError if another program is using the folder.
  explicit Store(StoreOptions options);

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

  StoreOptions options_;
  std::filesystem::path work_;
  std::filesystem::path results_;
  std::set<std::string> visited_;
};

}  // namespace stiefel::history
