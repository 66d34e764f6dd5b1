#include "harness/run_folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/interrupts.hpp"

namespace stiefel::harness {
namespace {

namespace fs = std::filesystem;

/// The files of the earlier run, after checking that writing `files` replaces no others.
std::set<std::string> earlier_run_files(const fs::path& folder, const std::string& experiment,
                                        const std::vector<std::string>& files) {
  std::set<std::string> earlier;
  if (is_run_folder(folder)) {
    const Manifest manifest = read_manifest(folder);
    if (manifest.experiment != experiment) {
      throw UsageError(fmt::format("'{}' holds a run of {}; choose another folder for {}",
                                   folder.string(), manifest.experiment, experiment));
    }
    earlier.insert(manifest.files.begin(), manifest.files.end());
  }
  for (const std::string& file : files) {
    std::error_code ignored;
    if (!earlier.contains(file) && fs::exists(fs::symlink_status(folder / file, ignored))) {
      throw UsageError(fmt::format(
          "'{}' would be replaced, but no earlier run wrote it; move it, or choose another folder",
          (folder / file).string()));
    }
  }
  return earlier;
}

}  // namespace

void require_usable_run_folder(const fs::path& folder, const Experiment& experiment) {
  require_writable_folder(folder);
  std::vector<std::string> files = {kConfigFile};
  for (const TableSchema& schema : experiment.schemas) {
    files.push_back(schema.file);
  }
  earlier_run_files(folder, experiment.name, files);
}

void write_run_folder(const fs::path& folder, const Experiment& experiment, const Config& config,
                      const Results& results, int threads, double seconds) {
  std::map<std::string, std::string> contents = results.files;
  for (const auto& [file, table] : results.tables) {
    if (file != kTimingsFile || table.size() > 0) {
      contents[file] = to_csv(table);
    }
  }
  contents[kConfigFile] = fmt::format("# Every value that this run of stiefel-{} used.\n\n{}",
                                      experiment.name, to_ini(config));
  Manifest manifest{experiment.name, build_info(), threads, std::round(seconds * 1e3) / 1e3};
  manifest.inputs = results.inputs;
  for (const auto& [file, bytes] : contents) {
    manifest.files.push_back(file);
  }

  const DeferredInterrupts deferred;
  create_folder(folder);
  const Descriptor lock(open(folder.c_str(), O_RDONLY | O_CLOEXEC));
  flock(lock.number, LOCK_EX);  // Writers take turns, if the file system supports locks.
  std::set<std::string> stale = earlier_run_files(folder, experiment.name, manifest.files);
  StagedFiles staged;
  for (const auto& [file, bytes] : contents) {
    staged.add(folder / file, bytes);
    stale.erase(file);
  }
  StagedFiles last;
  last.add(folder / kManifestFile, to_json(manifest));
  staged.sync();
  last.sync();

  // Commit a provisional manifest first, so a crash between renames leaves every file listed.
  manifest.complete = false;
  manifest.files.insert(manifest.files.end(), stale.begin(), stale.end());
  write_file(folder / kManifestFile, to_json(manifest));
  staged.commit();
  for (const std::string& file : stale) {
    unlink((folder / file).c_str());
  }
  last.commit();
}

bool is_run_folder(const fs::path& folder) {
  std::error_code ignored;
  return fs::exists(folder / kManifestFile, ignored);
}

Manifest read_finished_manifest(const fs::path& folder) {
  Manifest manifest = read_manifest(folder);
  if (!manifest.complete) {
    throw UsageError(
        fmt::format("'{}' is unfinished: its program was killed, or has more to do; run it again",
                    folder.string()));
  }
  return manifest;
}

std::vector<fs::path> find_run_folders(const fs::path& folder, bool (*holds_run)(const fs::path&)) {
  if (holds_run(folder)) {
    return {folder};
  }
  std::error_code error;
  std::vector<fs::path> folders(fs::directory_iterator(folder, error), {});
  if (error) {
    throw UsageError(
        fmt::format("cannot read the folder '{}': {}", folder.string(), error.message()));
  }
  std::erase_if(folders, std::not_fn(holds_run));
  std::ranges::sort(folders);
  return folders;
}

Config read_run_config(const fs::path& folder, const Experiment& experiment) {
  Config config(all_keys(experiment));
  config.apply(read_ini(folder / kConfigFile));
  return config;
}

}  // namespace stiefel::harness
