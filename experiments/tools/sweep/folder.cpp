#include "tools/sweep/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <random>
#include <utility>

#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/run_folder.hpp"
#include "tools/sweep/code_id.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::sweep {
namespace {

namespace fs = std::filesystem;
using harness::UsageError;

constexpr const char* kLockFile = ".sweep-lock";
constexpr const char* kStagingFolder = ".sweep-staging";
// While a sweep grows, the runs wait here for their new numbers, with the config that they had.
constexpr const char* kRenumberingFolder = ".sweep-renumbering";
constexpr const char* kEarlierConfig = ".earlier-config.ini";
constexpr const char* kCodeFile = "code_id.txt";

// Two bytes of the lock file: one is held throughout, the other while the folder is claimed.
// Record locks, unlike flock, are not passed on to children, and they work over NFS.
constexpr int kUseByte = 0;
constexpr int kClaimByte = 1;

bool lock_byte(int descriptor, int command, short type, int byte) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = byte;
  range.l_len = 1;
  return fcntl(descriptor, command, &range) == 0;
}

void require_same(const fs::path& folder, const char* what,
                  const std::vector<std::string>& changes) {
  if (!changes.empty()) {
    throw UsageError(fmt::format("'{}' holds results of another {} ({}); choose another --out",
                                 folder.string(), what, harness::join(changes, "; ")));
  }
}

void require_this_version(const fs::path& folder, const harness::BuildInfo& build) {
  const auto record = [](const harness::BuildInfo& info) {
    return std::map<std::string, std::string>{{"version", info.version}, {"commit", info.commit}};
  };
  require_same(folder, "version", record_differences(record(build), record(harness::build_info())));
}

void require_same_inputs(const fs::path& run, const harness::InputHashes& now) {
  const harness::InputHashes then = harness::read_manifest(run).inputs;
  for (const auto& entry : then) {
    if (const auto changed =
            harness::changed_inputs(then, harness::with_opened_files(now, then), entry.first);
        !changed.empty()) {
      require_same(run, "input", {fmt::format("'{}' has changed since", changed.front())});
    }
  }
}

std::map<std::string, std::string> stored_record(const fs::path& config) {
  std::map<std::string, std::string> stored;
  for (const harness::Setting& setting : harness::read_ini(config)) {
    stored[setting.key] = setting.value;
  }
  return stored;
}

std::vector<std::string> own_files(const Grid& grid) {
  std::vector<std::string> files = merged_files(grid);
  files.insert(files.end(), {harness::kConfigFile, kCodeFile});
  for (const auto& entry : harness::kept_files(grid.config(0))) {
    files.push_back(entry.first);
  }
  return files;
}

}  // namespace

SweepFolder::LockFile::~LockFile() {
  if (descriptor >= 0) {
    close(descriptor);
  }
}

SweepFolder::SweepFolder(fs::path folder, const Grid& grid, Access access)
    : folder_(std::move(folder)), grid_(grid) {
  harness::require_writable_folder(folder_);
  refuse_foreign_files();
  fs::create_directories(folder_);
  const int lock = open((folder_ / kLockFile).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  lock_.descriptor = lock;
  if (lock < 0 || !lock_byte(lock, F_SETLKW, F_WRLCK, kClaimByte)) {
    throw UsageError(fmt::format("cannot lock '{}': {}", folder_.string(), std::strerror(errno)));
  }
  lock_for(access);
  claim();
  lock_for(access);  // Growing has the folder alone.
  lock_byte(lock, F_SETLK, F_UNLCK, kClaimByte);
}

void SweepFolder::lock_for(Access access) const {
  if (!lock_byte(lock_.descriptor, F_SETLK, access == Access::alone ? F_WRLCK : F_RDLCK,
                 kUseByte)) {
    throw UsageError(
        fmt::format("another sweep is running in '{}'; wait for it to end, or choose "
                    "another --out",
                    folder_.string()));
  }
}

void SweepFolder::refuse_foreign_files() const {
  std::vector<std::string> names = own_files(grid_);
  names.emplace_back(kRunsFolder);
  const auto taken = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
    return fs::exists(fs::symlink_status(folder_ / name));
  });
  // A sweep writes its manifest first, so it is looked for last.
  if (harness::is_run_folder(folder_)) {
    if (const harness::Manifest manifest = harness::read_manifest(folder_); !is_sweep(manifest)) {
      throw UsageError(fmt::format("'{}' holds a run of {}, not a sweep; choose another --out",
                                   folder_.string(), manifest.experiment));
    }
  } else if (taken != names.end()) {
    throw UsageError(fmt::format("'{}' is in the way, and no sweep wrote it; choose another --out",
                                 (folder_ / *taken).string()));
  }
}

void SweepFolder::claim() const {
  if (!harness::is_run_folder(folder_)) {
    write_manifest(false, 1, 0.0);
  }
  require_this_version(folder_, harness::read_manifest(folder_).build);
  if (!fs::exists(folder_ / kRunsFolder)) {
    for (const auto& [file, bytes] :
         {std::pair(harness::kConfigFile, grid_.to_ini()), std::pair(kCodeFile, code_id())}) {
      if (!fs::exists(folder_ / file)) {
        place(file, bytes);
      }
    }
  }
  if (harness::read_file(folder_ / kCodeFile) != code_id()) {
    require_same(folder_, "build", {"the commit is the same, but the compiled code is not"});
  }
  const auto kept = harness::kept_files(grid_.config(0));
  for (const auto& [name, file] : kept) {
    if (fs::exists(folder_ / name) &&
        harness::read_file(folder_ / name) != harness::read_file(file)) {
      require_same(
          folder_, "plugin",
          {fmt::format("'{}' has changed since it was copied to {}", file.string(), name)});
    }
  }
  finish_growing();
  if (!record_differences(stored_record(folder_ / harness::kConfigFile), grid_.record()).empty()) {
    grow();
  }
  for (const auto& [name, file] : kept) {
    if (!fs::exists(folder_ / name)) {
      harness::create_folder((folder_ / name).parent_path());
      place(name, harness::read_file(file));
    }
  }
  fs::create_directories(folder_ / kRunsFolder);
}

Grid SweepFolder::stored_grid(const fs::path& config) const {
  std::vector<harness::Setting> settings = harness::read_ini(config);
  std::erase_if(settings, [](const harness::Setting& s) { return s.key == "experiment"; });
  for (harness::Setting& setting : settings) {
    setting.folder = folder_;  // wherever the config is waiting
  }
  return {grid_.experiment(), settings};
}

void SweepFolder::grow() const {
  const fs::path config = folder_ / harness::kConfigFile;
  std::map<std::string, std::string> stored = stored_record(config);
  const bool is_same_experiment = stored["experiment"] == grid_.experiment().name;
  if (!is_same_experiment || !renumbering(stored_grid(config), grid_)) {
    throw UsageError(fmt::format(
        "'{}' holds results of another config ({}); a sweep can gain values but not lose any, so "
        "keep the old ones too, or choose another --out",
        folder_.string(), harness::join(record_differences(stored, grid_.record()), "; ")));
  }
  lock_for(Access::alone);
  const Grid earlier = stored_grid(config);
  for (std::size_t run = 0; run < earlier.size(); ++run) {
    if (harness::is_run_folder(run_folder(run))) {
      require_same_inputs(run_folder(run), inputs_of(earlier.config(run)));
    }
  }
  write_manifest(false, 1, 0.0);
  fs::create_directories(folder_ / kRunsFolder);
  place((fs::path(kRunsFolder) / kEarlierConfig).string(), harness::read_file(config));
  fs::rename(folder_ / kRunsFolder, folder_ / kRenumberingFolder);
  place(harness::kConfigFile, grid_.to_ini());
  finish_growing();
}

// Wherever a kill has stopped the growing, config.ini says which numbers the waiting runs get.
void SweepFolder::finish_growing() const {
  const fs::path waiting = folder_ / kRenumberingFolder;
  if (fs::exists(waiting / kEarlierConfig)) {
    fs::create_directories(folder_ / kRunsFolder);
    const auto numbers = renumbering(stored_grid(waiting / kEarlierConfig),
                                     stored_grid(folder_ / harness::kConfigFile));
    if (!numbers) {
      throw UsageError(fmt::format(
          "'{}' was changed while the sweep was growing; copy '{}' over it",
          (folder_ / harness::kConfigFile).string(), (waiting / kEarlierConfig).string()));
    }
    for (const auto& [before, after] : *numbers) {
      if (fs::exists(waiting / run_name(before))) {
        fs::rename(waiting / run_name(before), run_folder(after));
      }
    }
    // What the user keeps among the runs stays there.
    for (const fs::path& entry : std::vector<fs::path>(fs::directory_iterator(waiting), {})) {
      if (entry.filename() != kEarlierConfig) {
        fs::rename(entry, folder_ / kRunsFolder / entry.filename());
      }
    }
  }
  for (const fs::path& left :
       {waiting / kEarlierConfig, waiting, folder_ / kRunsFolder / kEarlierConfig}) {
    fs::remove(left);
  }
}

const harness::InputHashes& SweepFolder::inputs_of(const harness::Config& config) const {
  std::vector<std::vector<std::string>> values;
  for (const harness::Key& key : config.keys()) {
    if (key.input_files) {
      values.push_back(config.texts(key.name));
    }
  }
  if (!hashes_.contains(values)) {
    hashes_.emplace(values, harness::hash_inputs(config));
  }
  return hashes_.at(values);
}

fs::path SweepFolder::run_folder(std::size_t run) const {
  return folder_ / kRunsFolder / run_name(run);
}

bool SweepFolder::has_run(std::size_t run) const {
  const fs::path folder = run_folder(run);
  if (!harness::is_run_folder(folder)) {
    return false;
  }
  const harness::Manifest manifest = harness::read_manifest(folder);
  require_this_version(folder, manifest.build);
  if (manifest.experiment != grid_.experiment().name) {
    require_same(folder, "experiment", {manifest.experiment});
  }
  if (!manifest.complete ||
      !std::all_of(manifest.files.begin(), manifest.files.end(),
                   [&](const std::string& file) { return fs::exists(folder / file); })) {
    return false;
  }
  const harness::Config stored = harness::read_run_config(folder, grid_.experiment());
  require_same(folder, "config", record_differences(stored.record(), grid_.config(run).record()));
  if (!manifest.inputs.empty()) {
    require_same_inputs(folder, inputs_of(grid_.config(run)));
  }
  return true;
}

void SweepFolder::compute_run(std::size_t run, int threads) const {
  const harness::Experiment& experiment = grid_.experiment();
  const harness::Config config = grid_.config(run);
  harness::check_config(experiment, config, threads);
  const auto start = std::chrono::steady_clock::now();
  const harness::Results results = run_experiment(experiment, config, harness::Workers(threads));
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

  const fs::path stage = new_stage();
  harness::write_run_folder(stage, experiment, config, results, threads, taken.count());
  std::error_code occupied;
  fs::rename(stage, run_folder(run), occupied);
  // Either another part was faster, or someone has deleted files of the run that was there.
  if (occupied && !has_run(run)) {
    harness::write_run_folder(run_folder(run), experiment, config, results, threads, taken.count());
  }
}

fs::path SweepFolder::new_stage() const {
  // Parts on other machines may have the same process number.
  std::random_device names;
  fs::path stage;
  do {
    stage = folder_ / kStagingFolder / fmt::format("{:08x}{:08x}", names(), names());
  } while (!fs::create_directories(stage));
  return stage;
}

void SweepFolder::place(const std::string& file, const std::string& bytes) const {
  const fs::path staged = new_stage() / fs::path(file).filename();
  harness::write_file(staged, bytes);
  fs::rename(staged, folder_ / file);
}

void SweepFolder::write_manifest(bool complete, int threads, double seconds,
                                 const harness::InputHashes& inputs) const {
  place(harness::kManifestFile,
        to_json(harness::Manifest{kSweepExperiment, harness::build_info(), threads, seconds,
                                  own_files(grid_), complete, inputs}));
}

void SweepFolder::publish(const fs::path& stage, int threads, double seconds,
                          const harness::InputHashes& inputs) const {
  write_manifest(false, threads, seconds);
  for (const std::string& file : merged_files(grid_)) {
    fs::rename(stage / file, folder_ / file);
  }
  write_manifest(true, threads, seconds, inputs);
  fs::remove_all(folder_ / kStagingFolder);
}

}  // namespace stiefel::sweep
