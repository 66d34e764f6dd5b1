#include "harness/temporaries.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <charconv>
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
constexpr std::chrono::hours kLongestSilence(24);

/// The prefix of this machine's temporaries. A process ID is unique only within one boot and one
/// PID namespace, so the host name would not suffice.
const std::string& this_machine() {
  static const std::string start = [] {
    std::string boot;
    std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
    std::error_code error;
    const std::string container = fs::read_symlink("/proc/self/ns/pid", error);
    const std::size_t id =
        boot.empty() || error ? std::random_device()() : std::hash<std::string>()(boot + container);
    return fmt::format("{}{:016x}-", kTemporaryStart, id);
  }();
  return start;
}

/// Whether the process that wrote `files` has ended. `writer` is their common name prefix.
bool has_ended(std::string_view writer, const std::vector<fs::path>& files) {
  if (writer.starts_with(this_machine())) {
    writer.remove_prefix(this_machine().size());
    pid_t process = 0;
    std::from_chars(writer.data(), writer.data() + writer.size(), process);
    return process > 0 && kill(process, 0) != 0 && errno == ESRCH;
  }
  return std::ranges::all_of(files, [](const fs::path& file) {
    std::error_code error;
    const fs::file_time_type written = fs::last_write_time(file, error);
    return !error && written < fs::file_time_type::clock::now() - kLongestSilence;
  });
}

}  // namespace

fs::path create_temporary(const fs::path& folder) {
  static std::atomic<unsigned> count = 0;
  while (true) {
    fs::path file =
        folder / fmt::format("{}{}-{}{}", this_machine(), getpid(), count++, kTemporaryEnd);
    const int descriptor = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      close(descriptor);
      return file;
    }
    if (errno != EEXIST) {
      return {};
    }
  }
}

void clear_stale_temporaries(const fs::path& folder) {
  std::map<std::string, std::vector<fs::path>> files_by_writer;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end; entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    // Match only names that stiefel generates; any other file may be the user's.
    if (name.starts_with(kTemporaryStart) && name.ends_with(kTemporaryEnd) &&
        name.find_first_not_of("0123456789abcdef-", kTemporaryStart.size()) ==
            name.size() - kTemporaryEnd.size()) {
      files_by_writer[name.substr(0, name.rfind('-'))].push_back(entry->path());
    }
  }
  for (const auto& [writer, files] : files_by_writer) {
    if (has_ended(writer, files)) {
      for (const fs::path& file : files) {
        fs::remove_all(file, error);
      }
    }
  }
}

}  // namespace stiefel::harness
