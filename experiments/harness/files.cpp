#include "harness/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <map>
#include <random>
#include <string>
#include <system_error>
#include <vector>

#include "harness/errors.hpp"

namespace stiefel::harness {
namespace {

namespace fs = std::filesystem;

void require_success(bool succeeded, const char* action, const fs::path& path) {
  if (const int code = errno; !succeeded) {
    throw UsageError(fmt::format("cannot {} '{}': {}", action, path.string(),
                                 std::generic_category().message(code)));
  }
}

/// Some file systems cannot sync (EINVAL), and a writable folder may be unreadable (EACCES).
bool sync_to_disk(const fs::path& path) {
  const Descriptor opened(open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC));
  return opened.number < 0 ? errno == EACCES : fsync(opened.number) == 0 || errno == EINVAL;
}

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

void read_blocks(const fs::path& file, const std::function<void(std::string_view)>& take) {
  std::error_code ignored;
  if (fs::is_character_file(file, ignored) && file != "/dev/null") {
    throw UsageError(fmt::format("cannot read '{}': it is a device, not a file", file.string()));
  }
  std::ifstream stream(file, std::ios::binary);
  std::array<char, 1 << 14> block{};
  while (stream.read(block.data(), block.size()).gcount() > 0) {
    take(std::string_view(block.data(), stream.gcount()));
  }
  require_success(stream.eof(), "read", file);
}

std::string read_file(const fs::path& file, std::size_t limit) {
  std::error_code ignored;
  const std::size_t known_size = fs::is_regular_file(file, ignored) ? fs::file_size(file) : 0;
  std::string bytes;
  read_blocks(file, [&](std::string_view block) {
    if (std::max(known_size, bytes.append(block).size()) > limit) {
      throw UsageError(fmt::format("cannot read '{}': the limit for this kind of file is {} MB",
                                   file.string(), limit / kMegabyte));
    }
  });
  return bytes;
}

std::string read_text_file(const fs::path& file, std::size_t limit) {
  const std::string bytes = read_file(file, limit);
  const auto size = static_cast<std::int32_t>(bytes.size());
  std::int32_t mark = 0;
  UErrorCode status = U_ZERO_ERROR;
  const char* encoding = ucnv_detectUnicodeSignature(bytes.data(), size, &mark, &status);
  std::string text;
  icu::UnicodeString(bytes.data() + mark, size - mark, encoding).toUTF8String(text);
  return text;
}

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

StagedFiles::~StagedFiles() {
  for (const File& file : files_) {
    unlink(file.temporary.c_str());
  }
}

void StagedFiles::add(const fs::path& file, std::string_view bytes) {
  // Renaming would replace a link, a device or a pipe, and not write to it.
  std::error_code ignored;
  const bool exists = fs::exists(file, ignored);
  if (exists && !fs::is_regular_file(file)) {
    throw UsageError(fmt::format("cannot write '{}': it is not a plain file", file.string()));
  }
  const fs::path target = exists && fs::is_symlink(file) ? fs::canonical(file) : file;
  if (folders_.insert(target.parent_path()).second) {
    create_folder(target.parent_path());
    clear_stale_temporaries(target.parent_path());
  }
  auto staged = std::ranges::find(files_, target, &File::target);
  if (staged == files_.end()) {
    staged = files_.insert(staged, File{target, temporary_path(target.parent_path())});
    require_success(std::ofstream(staged->temporary).is_open(), "write", target);
  }
  staged->is_synced = false;
  // Not ios::app: if the temporary was removed, that would start a file that lacks its beginning.
  std::ofstream stream(staged->temporary, std::ios::in | std::ios::ate | std::ios::binary);
  stream << bytes;
  stream.close();
  require_success(stream.good(), "write", target);
}

void StagedFiles::sync() {
  for (File& file : files_) {
    require_success(file.is_synced || sync_to_disk(file.temporary), "write", file.target);
    file.is_synced = true;
  }
}

void StagedFiles::remove_earlier() {
  sync();
  std::for_each(files_.rbegin(), files_.rend(), [](const File& file) {
    require_success(unlink(file.target.c_str()) == 0 || errno == ENOENT, "replace", file.target);
  });
}

void StagedFiles::commit() {
  sync();
  for (const File& file : files_) {
    require_success(rename(file.temporary.c_str(), file.target.c_str()) == 0, "write", file.target);
  }
  for (const fs::path& folder : folders_) {
    require_success(sync_to_disk(folder), "write to the folder", folder);
  }
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty() && !fs::create_directories(folder, error) && error) {
    throw UsageError(
        fmt::format("cannot create the folder '{}': {}", folder.string(), error.message()));
  }
}

void write_file(const fs::path& file, std::string_view bytes) {
  StagedFiles staged;
  staged.add(file, bytes);
  staged.commit();
}

void require_writable_folder(const fs::path& folder) {
  fs::path existing = folder;
  std::error_code error;
  while (existing.has_relative_path() && !fs::exists(fs::symlink_status(existing, error)) &&
         error == std::errc::no_such_file_or_directory) {
    existing = existing.parent_path();
  }
  // Try an actual write, since permissions do not reveal a read-only file system.
  const fs::path probe = temporary_path(existing);
  require_success(std::ofstream(probe).is_open(), "write to the folder", folder);
  fs::remove(probe);
}

TemporaryFolder::TemporaryFolder() {
  std::error_code error;
  const fs::path parent = fs::temp_directory_path(error);
  std::string name = fs::absolute(error ? "/tmp" : parent) / "stiefel-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw std::system_error(errno, std::generic_category(), "cannot create '" + name + "'");
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace stiefel::harness
