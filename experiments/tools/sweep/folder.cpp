#include "tools/sweep/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/utsname.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/mapped.hpp"
#include "harness/run_folder.hpp"
#include "tools/sweep/identity.hpp"

namespace stiefel::sweep {
namespace {

namespace fs = std::filesystem;
using harness::UsageError;

constexpr const char* kLockFile = ".sweep-lock";
constexpr const char* kStagingFolder = ".sweep-staging";
constexpr const char* kMovingFile = ".sweep-renumbering-runs";  // there while runs are moved
constexpr const char* kCodeFile = "code_id.txt";

// Bytes of the lock file: one is held throughout, one while the folder is claimed, and one for each
// machine during its runs. Record locks are not passed on to children, and they work over NFS.
constexpr int kUseByte = 0;
constexpr int kClaimByte = 1;

int machine_byte() {
  utsname machine{};
  uname(&machine);
  return 2 + static_cast<int>(std::hash<std::string_view>()(machine.nodename) % 1000000000);
}

bool lock_byte(std::FILE* file, int command, short type, int byte) {
  struct flock range {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = byte;
  range.l_len = 1;
  return fcntl(fileno(file), command, &range) == 0;
}

[[noreturn]] void refuse_folder(const fs::path& path, const std::string& reason) {
  throw UsageError(fmt::format("'{}' {}; choose another --out", path.string(), reason));
}

void require_this_version(const fs::path& folder, const harness::BuildInfo& build) {
  const harness::BuildInfo& ours = harness::build_info();
  if (build.version != ours.version || build.commit != ours.commit) {
    refuse_folder(folder,
                  fmt::format("holds results of another version ({} at commit {} against {} at {})",
                              build.version, build.commit, ours.version, ours.commit));
  }
}

// Of all the runs. Each value's files are hashed once.
harness::InputHashes hash_all_inputs(const Grid& grid) {
  const harness::Config first = grid.config(0);
  harness::InputHashes hashes = harness::hash_inputs(first);
  for (const Axis& axis : grid.axes()) {
    for (std::size_t i = 1; first.key(axis.key, "").input_files && i < axis.values.size(); ++i) {
      hashes[axis.key].merge(harness::hash_inputs(grid.config(i * axis.stride))[axis.key]);
    }
  }
  return hashes;
}

bool is_of_earlier_release(const harness::Manifest& manifest) {
  return strverscmp(manifest.build.version.c_str(), harness::build_info().version.c_str()) < 0;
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

SweepFolder::SweepFolder(fs::path folder, const Grid& grid, const std::vector<RunStatus>& statuses,
                         bool is_part)
    : folder_(std::move(folder)),
      grid_(grid),
      manifest_{kSweepExperiment,      harness::build_info(), 1, 0.0, own_files(grid), false,
                hash_all_inputs(grid), grid.record()} {
  harness::require_writable_folder(folder_);
  refuse_foreign_files();
  fs::create_directories(folder_);
  lock_.reset(std::fopen((folder_ / kLockFile).c_str(), "a+e"));
  if (!lock_ || !lock_byte(lock_.get(), F_SETLKW, F_WRLCK, kClaimByte)) {
    throw UsageError(fmt::format("cannot lock '{}': {}", folder_.string(), std::strerror(errno)));
  }
  lock_folder(is_part);
  claim(statuses);
  lock_folder(is_part);  // Extending the sweep needed an exclusive lock.
  lock_byte(lock_.get(), F_SETLK, F_UNLCK, kClaimByte);
}

void SweepFolder::lock_folder(bool is_shared) const {
  if (!lock_byte(lock_.get(), F_SETLK, is_shared ? F_RDLCK : F_WRLCK, kUseByte)) {
    refuse_folder(folder_, "is in use: another sweep is running in it");
  }
}

void SweepFolder::refuse_foreign_files() const {
  std::vector<std::string> names = manifest_.files;
  names.emplace_back(kRunsFolder);
  const auto taken = std::ranges::find_if(names, [&](const std::string& name) {
    return fs::exists(fs::symlink_status(folder_ / name));
  });
  // A sweep creates its lock file first, so that is looked for last.
  if (taken != names.end() && !fs::exists(folder_ / kLockFile) &&
      !harness::is_run_folder(folder_)) {
    refuse_folder(folder_ / *taken, "is in the way, and no sweep wrote it");
  }
  if (const harness::Manifest manifest = stored_manifest(); !is_sweep(manifest)) {
    refuse_folder(folder_, "holds a run of " + manifest.experiment + ", not a sweep");
  }
}

// Without a manifest, or with one that was cut short, the runs alone tell what the folder holds.
harness::Manifest SweepFolder::stored_manifest() const {
  const fs::path file = folder_ / harness::kManifestFile;
  try {
    if (fs::exists(file)) {
      return harness::read_manifest(folder_);
    }
  } catch (const UsageError&) {
    if (!fs::exists(folder_ / kLockFile) || harness::read_file(file).ends_with("\n}\n")) {
      throw;
    }
  }
  return {.experiment = kSweepExperiment, .build = manifest_.build, .complete = false};
}

void SweepFolder::claim(const std::vector<RunStatus>& statuses) const {
  const harness::Manifest stored = stored_manifest();
  if (!is_of_earlier_release(stored)) {
    require_this_version(folder_, stored.build);
    // A file that was cut short still agrees as far as it goes.
    if (!stored.files.empty() && fs::exists(folder_ / kCodeFile) &&
        !harness::code_id().starts_with(harness::read_file(folder_ / kCodeFile))) {
      refuse_folder(folder_, "holds results of another build of the same commit");
    }
  }
  if (is_of_earlier_release(stored) || stored.config != manifest_.config ||
      stored.inputs != manifest_.inputs || fs::exists(folder_ / kMovingFile)) {
    adopt_runs(stored);
    place(kRunsFile, to_csv(runs_table(grid_, statuses)));
    fs::remove(folder_ / kMovingFile);
  }
  place(harness::kConfigFile, grid_.to_ini());
  place(kCodeFile, harness::code_id());
  for (const auto& [name, file] : harness::kept_files(grid_.config(0))) {
    place(name, harness::read_file(file));
  }
  fs::create_directories(folder_ / kRunsFolder);
}

// Each run's folder records its own config, so renumbering can resume after an interruption.
void SweepFolder::adopt_runs(const harness::Manifest& stored) const {
  std::vector<WholeRun> runs = read_whole_runs(folder_, grid_.experiment());
  std::vector<Record> records = harness::mapped(runs, &WholeRun::record);
  Record earlier = is_of_earlier_release(stored) ? stored_grid(folder_).record() : stored.config;
  if (!earlier.empty() && earlier[kExperimentKey] != grid_.experiment().name) {
    refuse_folder(folder_, "holds results of another experiment, " + earlier[kExperimentKey]);
  }
  // If the runs have been deleted, their rows in the merged tables must not be lost either.
  if (runs.empty() && stored.complete) {
    const Grid grid = stored_grid(folder_);
    const std::vector<RunStatus> statuses = read_statuses(folder_, grid);
    for (std::size_t run = 0; run < grid.size(); ++run) {
      if (statuses[run].has_results()) {
        records.push_back(grid.config(run).record());
      }
    }
  }
  const std::map<std::size_t, std::size_t> numbers =
      find_runs(grid_.experiment(), records.empty() ? records : grid_.run_records(), records);
  if (numbers.size() < records.size()) {
    const std::vector<std::string> changes = record_differences(earlier, manifest_.config);
    throw UsageError(fmt::format(
        "'{}' holds runs that this config lacks (stored against new: {}); a sweep can gain values "
        "but not lose any, so keep the old ones too, or choose another --out",
        folder_.string(),
        changes.empty() ? "config.ini has been edited" : harness::join(changes, "; ")));
  }
  lock_folder(/*is_shared=*/false);
  if (is_of_earlier_release(stored)) {
    keep_earlier_release(stored);
    fs::remove(folder_ / kCodeFile);
    runs.clear();
  }
  for (const WholeRun& run : runs) {
    require_same_inputs(run.manifest.inputs);
  }
  place(kMovingFile, "");
  place(harness::kManifestFile, to_json(manifest_));
  const auto unnumber = [&](const fs::path& run) {
    fs::path aside = folder_ / kRunsFolder / (kUnnumbered + harness::temporary_path("").string());
    fs::rename(run, aside);
    return aside;
  };
  std::map<std::size_t, fs::path> places;
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const std::size_t run = numbers.at(i);
    places.emplace(run,
                   runs[i].folder == run_folder(run) ? runs[i].folder : unnumber(runs[i].folder));
  }
  for (const auto& [run, from] : places) {
    if (from != run_folder(run) && fs::exists(run_folder(run))) {
      unnumber(run_folder(run));
    }
    fs::rename(from, run_folder(run));
  }
}

// Results of two releases are never mixed. The earlier ones stay whole, ready for a comparison.
void SweepFolder::keep_earlier_release(const harness::Manifest& stored) const {
  const fs::path kept = folder_ / fs::path("release-" + stored.build.version).filename();
  std::vector<std::string> files = stored.files;
  files.emplace_back(harness::kManifestFile);
  for (const std::string& file : files) {
    if (fs::exists(folder_ / file) && !fs::exists(kept / file)) {
      harness::write_file(kept / file, harness::read_file(folder_ / file));
    }
  }
  if (fs::exists(folder_ / kRunsFolder)) {
    fs::rename(folder_ / kRunsFolder, kept / kRunsFolder);
  }
  fmt::print(stderr, "The results of stiefel {} are now in '{}'; their runs are computed again.\n",
             stored.build.version, kept.string());
}

void SweepFolder::require_same_inputs(const harness::InputHashes& then) const {
  const harness::InputHashes now = harness::with_opened_files(manifest_.inputs, then);
  for (const auto& [key, file] : harness::changed_inputs(then, now)) {
    refuse_folder(folder_, "holds results of another input: '" + file + "' has changed since");
  }
}

fs::path SweepFolder::run_folder(std::size_t run) const {
  return folder_ / kRunsFolder / run_name(run);
}

bool SweepFolder::has_run(std::size_t run) const {
  const std::optional<WholeRun> stored = read_whole_run(run_folder(run), grid_.experiment());
  if (!stored || !is_same_run(grid_.experiment(), stored->record, grid_.config(run).record())) {
    return false;
  }
  require_this_version(stored->folder, stored->manifest.build);
  require_same_inputs(stored->manifest.inputs);
  return true;
}

void SweepFolder::compute_run(std::size_t run, int threads) const {
  const harness::Experiment& experiment = grid_.experiment();
  const harness::Config config = grid_.config(run);
  harness::check_config(experiment, config, threads);
  // A timed run locks the machine exclusively, even against other parts of the sweep.
  lock_byte(lock_.get(), F_SETLKW, is_timed(config.record()) ? F_WRLCK : F_RDLCK, machine_byte());
  const harness::Results results = run_experiment(experiment, config, harness::Workers(threads));
  require_same_inputs(results.inputs);
  require_same_inputs(harness::hash_inputs(config));

  const fs::path stage = new_stage();
  harness::write_run_folder(stage, experiment, config, results, threads, results.seconds);
  harness::Manifest manifest = harness::read_manifest(stage);
  for (const std::string& file : manifest.files) {
    manifest.checksums[file] = harness::sha256(stage / file);
  }
  harness::write_file(stage / harness::kManifestFile, to_json(manifest));
  std::error_code occupied;
  fs::rename(stage, run_folder(run), occupied);
  // Another part was faster, or the run that is there is damaged or has fewer charts.
  if (occupied && !has_run(run)) {
    manifest.files.emplace_back(harness::kManifestFile);
    for (const std::string& file : manifest.files) {
      harness::create_folder((run_folder(run) / file).parent_path());
      fs::rename(stage / file, run_folder(run) / file);
    }
  }
}

fs::path SweepFolder::new_stage() const {
  fs::path stage = harness::temporary_path(folder_ / kStagingFolder);
  harness::create_folder(stage);
  return stage;
}

void SweepFolder::place(const std::string& file, const std::string& bytes) const {
  if (!fs::exists(folder_ / file) || harness::read_file(folder_ / file) != bytes) {
    const fs::path staged = new_stage() / "file";
    harness::write_file(staged, bytes);
    harness::create_folder((folder_ / file).parent_path());
    fs::rename(staged, folder_ / file);
  }
}

void SweepFolder::publish(const fs::path& stage, int threads, double seconds) const {
  place(harness::kManifestFile, to_json(manifest_));
  harness::Manifest finished = manifest_;
  for (const std::string& file : merged_files(grid_)) {
    finished.lines[file] = count_lines(stage / file);
    fs::rename(stage / file, folder_ / file);
  }
  finished.threads = threads;
  finished.seconds = seconds;
  finished.complete = true;
  place(harness::kManifestFile, to_json(finished));
  fs::remove_all(folder_ / kStagingFolder);
}

}  // namespace stiefel::sweep
