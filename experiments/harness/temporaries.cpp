#include "harness/temporaries.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <fstream>
#include <map>
#include <random>
#include <string>
#include <vector>

namespace stiefel::harness {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTemporaryStart = ".stiefel-";
constexpr std::string_view kTemporaryEnd = ".tmp";

/// The prefix of this machine's temporaries. A process ID is unique only within one boot and one
/// PID namespace, so the host name would not suffice.
std::string this_machine() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  std::error_code error;
  const std::string container = fs::read_symlink("/proc/self/ns/pid", error);
  const std::size_t id =
      boot.empty() || error ? std::random_device()() : std::hash<std::string>()(boot + container);
  return fmt::format("{}{:016x}-", kTemporaryStart, id);
}

const std::string kThisMachine = this_machine();

/// Whether the process that wrote `files` has ended. `writer` is their common name prefix.
bool has_ended(const std::string& writer, const std::vector<fs::path>& files) {
  if (writer.starts_with(kThisMachine)) {
    return kill(std::atoi(&writer[kThisMachine.size()]), 0) != 0 && errno == ESRCH;
  }
  return std::ranges::all_of(files, [](const fs::path& file) {
    std::error_code error;
    const auto yesterday = fs::file_time_type::clock::now() - std::chrono::days(1);
    return fs::last_write_time(file, error) < yesterday && !error;
  });
}

}  // namespace

fs::path temporary_path(const fs::path& folder) {
  std::random_device random;
  return folder /
         fmt::format("{}{}-{:x}{:x}{}", kThisMachine, getpid(), random(), random(), kTemporaryEnd);
}

void clear_stale_temporaries(const fs::path& folder) {
  std::map<std::string, std::vector<fs::path>> files_by_writer;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, ignored)) {
    const std::string name = entry.path().filename();
    // Match only names that stiefel generates; any other file may be the user's.
    if (name.starts_with(kTemporaryStart) && name.ends_with(kTemporaryEnd) &&
        name.find_first_not_of("0123456789abcdef-", kTemporaryStart.size()) ==
            name.size() - kTemporaryEnd.size()) {
      files_by_writer[name.substr(0, name.rfind('-'))].push_back(entry.path());
    }
  }
  for (const auto& [writer, files] : files_by_writer) {
    if (has_ended(writer, files)) {
      std::ranges::for_each(files, [&](const fs::path& file) { fs::remove_all(file, ignored); });
    }
  }
}

}  // namespace stiefel::harness
