#include "tools/history/store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include <cerrno>
#include <csignal>

#include "harness/build_info.hpp"
#include "harness/csv.hpp"
#include "harness/errors.hpp"
#include "harness/files.hpp"
#include "harness/process.hpp"
#include "tools/compare/speed.hpp"

namespace stiefel::history {
namespace {

namespace fs = std::filesystem;

constexpr const char* kErrorsFile = "accuracy/accuracy.csv";
constexpr const char* kTimerFolder = "timer";
constexpr const char* kLogFile = "log.txt";

// Explicit values, so that a changed default does not appear as a change in accuracy. Every version
// of stiefel-accuracy accepts these keys.
std::vector<std::string> accuracy_flags(bool quick) {
  return {quick ? "--n=6" : "--n=24", quick ? "--p=3" : "--p=8", "--samples=32", "--margin=1e-4",
          "--seed=0"};
}

std::string fingerprint(const std::vector<std::string>& facts) {
  return fmt::format("{:016x}", std::hash<std::string>()(harness::join(facts, "\n")));
}

// The descriptor is left open, and builds inherit it: the lock ends with the last of them.
void lock_folder(const fs::path& folder) {
  harness::require_writable_folder(folder);
  harness::create_folder(folder);
  const int descriptor = open((folder / "lock").c_str(), O_WRONLY | O_CREAT, 0666);
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw harness::UsageError("another history is running in '" + folder.string() + "'");
  }
}

// Such a failure says nothing about the commit, and must not be kept as a gap.
bool was_stopped(int exit_code) {
  const int number = exit_code - 128;
  return number == SIGINT || number == SIGTERM || number == SIGHUP || number == SIGKILL;
}

}  // namespace

Store::Store(const harness::Config& options) : options_(options) {
  lock_folder(options.text("out"));
  const harness::BuildInfo& here = harness::build_info();
  const std::string setup =
      fingerprint({options.text("setup"), here.compiler, here.blas, here.product_kernel, here.cpu});
  work_ = fs::absolute(options.text("out")) / "work" / setup;
  results_ = fs::path("results") /
             fingerprint({setup, harness::join(accuracy_flags(options_.flag("quick")), " ")});
}

harness::Table Store::errors(const Commit& commit) {
  return harness::read_csv(measured(commit) / kErrorsFile);
}

bool Store::has_errors(const Commit& commit) { return fs::exists(measured(commit) / kErrorsFile); }

bool Store::has_timer(const Commit& commit) { return fs::exists(measured(commit) / kTimerFolder); }

harness::Table Store::speeds(const Commit& before, const Commit& after) {
  const fs::path file = measured(after) / ("speed-against-" + before.hash + ".csv");
  if (!fs::exists(file)) {
    fmt::print(stderr, "Timing {} against {}\n", after.short_hash(), before.short_hash());
    const auto timer = [&](const Commit& commit) {
      return compare::timer_in(measured(commit) / kTimerFolder, options_.flag("quick"));
    };
    harness::write_file(file, harness::to_csv(compare::compare_speed(timer(before), timer(after))));
  }
  return harness::read_csv(file);
}

fs::path Store::log(const Commit& commit) const { return results_ / commit.hash / kLogFile; }

fs::path Store::measured(const Commit& commit) {
  fs::path folder = options_.text("out") / results_ / commit.hash;
  const bool is_whole = fs::exists(folder / kErrorsFile) && fs::exists(folder / kTimerFolder);
  const bool is_retry = visited_.insert(commit.hash).second && options_.flag("retry") && !is_whole;
  if (is_retry || !fs::exists(folder)) {
    const fs::path partial = folder.parent_path() / "partial";
    fs::remove_all(partial);
    measure(commit, partial);
    fs::remove_all(folder);
    fs::rename(partial, folder);
  }
  return folder;
}

void Store::measure(const Commit& commit, const fs::path& folder) const {
  fmt::print(stderr, "Building {} {}\n", commit.short_hash(), commit.subject);
  harness::create_folder(folder);
  const std::string& builder = options_.text("builder");
  std::string printed;
  const auto succeeds = [&](const std::vector<std::string>& command) {
    const harness::ProcessResult result = harness::run_process(command);
    printed += fmt::format("$ {}\n{}{}", harness::join(command, " "), result.out, result.err);
    if (was_stopped(result.exit_code) || (command[0] == builder && result.exit_code > 1)) {
      throw std::runtime_error(fmt::format("'{}' gave up at commit {} with exit code {}: {}",
                                           command[0], commit.short_hash(), result.exit_code,
                                           harness::trim(result.err)));
    }
    return result.exit_code == 0;
  };
  const auto builds = [&](const char* target) {
    return succeeds({builder, commit.hash, work_.string(), target});
  };

  const fs::path built = work_ / "build";
  if (builds("stiefel_timer") && succeeds({(built / kTimerFolder / "stiefel-timer").string()})) {
    fs::copy(built / kTimerFolder, folder / kTimerFolder);
  } else {
    fmt::print(stderr, "  a gap: it cannot be timed\n");
  }
  std::vector<std::string> accuracy = accuracy_flags(options_.flag("quick"));
  accuracy.insert(accuracy.begin(), {(built / "bin/stiefel-accuracy").string(),
                                     "--out=" + (folder / kErrorsFile).parent_path().string()});
  if (!builds("stiefel-accuracy") || !succeeds(accuracy)) {
    fmt::print(stderr, "  a gap: its errors cannot be measured\n");
  }
  harness::write_file(folder / kLogFile, printed);
}

}  // namespace stiefel::history
