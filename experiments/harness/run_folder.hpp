#pragma once

#include <filesystem>
#include <vector>

#include "harness/experiment.hpp"
#include "harness/manifest.hpp"

namespace stiefel::harness {

/// Written only with `timing = true`. No other table differs between two identical runs.
inline constexpr const char* kTimingsFile = "timings.csv";

inline constexpr const char* kConfigFile = "config.ini";

/// Throws UsageError if the folder is not writable, holds a run of another experiment, or holds a
/// file that this run would overwrite and that no earlier run wrote. Creates nothing.
void require_usable_run_folder(const std::filesystem::path& folder, const Experiment& experiment);

/// Writes the tables, Results::files, config.ini and, last, manifest.json. All are written to
/// temporary files and then renamed. Obsolete files of the previous run are removed.
void write_run_folder(const std::filesystem::path& folder, const Experiment& experiment,
                      const Config& config, const Results& results, int threads, double seconds);

/// Whether the folder has a manifest.
bool is_run_folder(const std::filesystem::path& folder);

/// Like read_manifest, but throws UsageError if writing the run was interrupted.
Manifest read_finished_manifest(const std::filesystem::path& folder);

/// The folder itself if it holds a run, or else those directly in it that do, sorted.
/// Throws UsageError if it is not a folder.
std::vector<std::filesystem::path> find_run_folders(
    const std::filesystem::path& folder,
    bool (*holds_run)(const std::filesystem::path&) = is_run_folder);

/// The config stored in a run folder; keys that it lacks have their defaults.
Config read_run_config(const std::filesystem::path& folder, const Experiment& experiment);

}  // namespace stiefel::harness
