#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "harness/manifest.hpp"

namespace stiefel::harness {

/// Only a run with `timing = true` has this table. It alone differs between two equal runs.
inline constexpr const char* kTimingsFile = "timings.csv";

inline constexpr const char* kConfigFile = "config.ini";

/// Throws UsageError unless a run of `experiment` can be written there: the folder must be
/// writable, and hold neither another experiment's run nor a file that the run would replace and
/// an earlier run did not write. Creates nothing.
void require_usable_run_folder(const std::filesystem::path& folder, const Experiment& experiment);

/// Writes the tables, the further files, config.ini and, last, manifest.json. Everything is
/// written aside first and then moved into place. Files of the earlier run that this one lacks
/// are removed; other files stay.
void write_run_folder(const std::filesystem::path& folder, const Experiment& experiment,
                      const Config& config, const Results& results, int threads, double seconds);

/// Whether the folder has a manifest.
bool is_run_folder(const std::filesystem::path& folder);

/// read_manifest, and a UsageError if the run was killed while it was being written.
Manifest read_finished_manifest(const std::filesystem::path& folder);

/// The folder itself if it is a run folder, or else the run folders directly in it, sorted.
/// Throws UsageError if it is not a folder.
std::vector<std::filesystem::path> find_run_folders(const std::filesystem::path& folder);

/// The config stored in a run folder; keys that it lacks have their defaults.
Config read_run_config(const std::filesystem::path& folder, const Experiment& experiment);

}  // namespace stiefel::harness
