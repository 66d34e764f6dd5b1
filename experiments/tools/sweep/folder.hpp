#pragma once

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "tools/sweep/stored.hpp"

namespace stiefel::sweep {

/// A sweep's folder, claimed for one grid and one build, and locked. Everything is written in a
/// staging folder and renamed into place, so a kill at any moment leaves a folder that resumes.
class SweepFolder {
 public:
  /// Gives the runs that are there their numbers in this grid. Throws UsageError if the folder is
  /// in use, has runs that the grid lacks or that are of another build or input, or holds a file
  /// that the sweep would replace and did not write. The parts of one sweep share the folder.
  SweepFolder(std::filesystem::path folder, const Grid& grid,
              const std::vector<RunStatus>& statuses, bool is_part);

  std::filesystem::path run_folder(std::size_t run) const;

  /// Whether the run is complete. Throws UsageError if it is of another version or input.
  bool has_run(std::size_t run) const;

  /// Computes a run and moves it into place. Call it in a process of its own.
  void compute_run(std::size_t run, int threads) const;

  /// A new, empty folder from which files can be renamed into place.
  std::filesystem::path new_stage() const;

  /// Moves the merged files from `stage` into place, and marks the sweep as finished.
  void publish(const std::filesystem::path& stage, int threads, double seconds) const;

 private:
  void refuse_foreign_files() const;
  harness::Manifest stored_manifest() const;
  void lock_folder(bool is_shared) const;
  void claim(const std::vector<RunStatus>& statuses) const;
  void adopt_runs(const harness::Manifest& stored) const;
  void require_same_inputs(const harness::InputHashes& then) const;
  void keep_earlier_release(const harness::Manifest& stored) const;
  void place(const std::string& file, const std::string& bytes) const;

  std::filesystem::path folder_;
  const Grid& grid_;
  harness::Manifest manifest_;  ///< of this sweep while it is unfinished

  /// The locks on this file end with the process, however that ends.
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock_{nullptr, std::fclose};
};

}  // namespace stiefel::sweep
