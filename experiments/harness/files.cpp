#include "harness/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <system_error>
#include <utility>

#include "harness/errors.hpp"
#include "harness/temporaries.hpp"

namespace stiefel::harness {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_file(std::string_view action, const fs::path& path, int code) {
  throw UsageError(fmt::format("cannot {} '{}': {}", action, path.string(),
                               std::generic_category().message(code)));
}

/// Once for each folder, since a program may write thousands of files there.
void clear_on_first_write(const fs::path& folder) {
  static std::mutex mutex;
  static std::set<fs::path> cleared;
  const std::lock_guard lock(mutex);
  if (cleared.insert(folder).second) {
    clear_stale_temporaries(folder);
  }
}

std::string utf8_from_utf16(std::string bytes, const fs::path& file) {
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t from_left = bytes.size();
  std::size_t to_left = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
  }
  if (from_left != 0) {
    throw UsageError(file.string() + ": cannot decode this as UTF-16; save it as UTF-8");
  }
  text.resize(text.size() - to_left);
  return text;
}

/// Returns errno, or 0. Some file systems cannot sync, and say so with EINVAL.
int sync_to_disk(const fs::path& path) {
  const int descriptor = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    return errno;
  }
  const int code = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  return code;
}

}  // namespace

std::string read_file(const fs::path& file, std::size_t limit) {
  std::error_code ignored;
  if (fs::is_character_file(file, ignored) && file != "/dev/null") {
    throw UsageError(fmt::format("cannot read '{}': it is a device, not a file", file.string()));
  }
  const auto require_within_limit = [&](std::size_t size) {
    if (size > limit) {
      throw UsageError(fmt::format("cannot read '{}': the limit for this kind of file is {} MB",
                                   file.string(), limit / kMegabyte));
    }
  };
  require_within_limit(fs::is_regular_file(file, ignored) ? fs::file_size(file, ignored) : 0);
  std::FILE* const stream = std::fopen(file.c_str(), "rbe");
  if (stream == nullptr) {
    refuse_file("read", file, errno);
  }
  std::string bytes;
  std::array<char, 1 << 14> block{};
  while (bytes.size() <= limit && std::feof(stream) == 0 && std::ferror(stream) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream));
  }
  const int code = std::ferror(stream) != 0 ? errno : 0;
  std::fclose(stream);
  if (code != 0) {
    refuse_file("read", file, code);
  }
  require_within_limit(bytes.size());  // A pipe has no size beforehand.
  return bytes;
}

std::string read_text_file(const fs::path& file, std::size_t limit) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string bytes = read_file(file, limit);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    return utf8_from_utf16(std::move(bytes), file);
  }
  if (bytes.starts_with(kByteOrderMark)) {
    bytes.erase(0, kByteOrderMark.size());
  }
  return bytes;
}

AtomicFile::AtomicFile(fs::path target) : target_(std::move(target)) {
  std::error_code error;
  if (fs::exists(target_, error)) {
    // Renaming would replace a link, a device or a pipe, and not write to it.
    if (!fs::is_regular_file(target_, error)) {
      throw UsageError(fmt::format("cannot write '{}': it is not a plain file", target_.string()));
    }
    if (fs::is_symlink(target_, error)) {
      target_ = fs::canonical(target_);
    }
  }
  clear_on_first_write(target_.parent_path());
  temporary_ = create_temporary(target_.parent_path());
  if (temporary_.empty()) {
    refuse_file("write", target_, errno);
  }
}

AtomicFile::~AtomicFile() {
  if (!committed_) {
    unlink(temporary_.c_str());
  }
}

void AtomicFile::write(std::string_view bytes) {
  synced_ = false;
  // Not "a": if the temporary was removed, that would start a file that lacks its beginning.
  std::FILE* const stream = std::fopen(temporary_.c_str(), "r+be");
  if (stream == nullptr) {
    refuse_file("write", target_, errno);
  }
  const bool written = std::fseek(stream, 0, SEEK_END) == 0 &&
                       (bytes.empty() || std::fwrite(bytes.data(), bytes.size(), 1, stream) == 1);
  if (std::fclose(stream) != 0 || !written) {
    refuse_file("write", target_, errno);
  }
}

void AtomicFile::sync() {
  if (const int code = synced_ ? 0 : sync_to_disk(temporary_); code != 0) {
    refuse_file("write", target_, code);
  }
  synced_ = true;
}

void AtomicFile::commit() {
  sync();
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) {
    refuse_file("write", target_, errno);
  }
  committed_ = true;
}

void StagedFiles::add(const fs::path& file, std::string_view bytes) {
  create_folder(file.parent_path());
  files_.emplace_back(file).write(bytes);
  files_.back().sync();
}

void StagedFiles::remove_earlier() const {
  std::for_each(files_.rbegin(), files_.rend(), [](const AtomicFile& file) {
    if (unlink(file.target().c_str()) != 0 && errno != ENOENT) {
      refuse_file("replace", file.target(), errno);
    }
  });
}

void StagedFiles::commit() {
  std::set<fs::path> folders;
  for (AtomicFile& file : files_) {
    file.commit();
    folders.insert(file.target().parent_path());
  }
  for (const fs::path& folder : folders) {
    // A folder can be writable and not readable, and then cannot be opened for a sync.
    if (const int code = sync_to_disk(folder); code != 0 && code != EACCES) {
      refuse_file("write to the folder", folder, code);
    }
  }
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  if (!folder.empty()) {
    fs::create_directories(folder, error);
  }
  if (error) {
    refuse_file("create the folder", folder, error.value());
  }
}

void write_file(const fs::path& file, std::string_view bytes) {
  create_folder(file.parent_path());
  AtomicFile atomic(file);
  atomic.write(bytes);
  atomic.commit();
}

void require_writable_folder(const fs::path& folder) {
  fs::path existing = folder;
  std::error_code error;
  while (existing.has_relative_path() && !fs::exists(fs::symlink_status(existing, error))) {
    if (error != std::errc::no_such_file_or_directory) {
      refuse_file("write to the folder", folder, error.value());
    }
    existing = existing.parent_path();
  }
  // Try an actual write, since permissions do not reveal a read-only file system.
  const fs::path probe = create_temporary(existing);
  if (probe.empty()) {
    refuse_file("write to the folder", folder, errno == ENOENT ? EACCES : errno);
  }
  unlink(probe.c_str());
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
