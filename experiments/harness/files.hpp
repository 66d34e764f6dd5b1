#pragma once

#include <filesystem>
#include <list>
#include <string>
#include <string_view>

namespace stiefel::harness {

inline constexpr std::size_t kMegabyte = 1000000;
inline constexpr std::size_t kNoSizeLimit = std::string::npos;

/// The bytes of a file. Throws UsageError with the reason if it cannot be read, or has more than
/// `limit` bytes.
std::string read_file(const std::filesystem::path& file, std::size_t limit = kNoSizeLimit);

/// Likewise, as UTF-8 without a byte-order mark. A file with UTF-16's mark is converted.
std::string read_text_file(const std::filesystem::path& file, std::size_t limit = kNoSizeLimit);

/// A file that is written atomically: write to temporary(), then commit(). Without a commit the
/// temporary is removed. Failures throw UsageError with the target and the reason.
class AtomicFile {
 public:
  /// Creates the empty temporary beside `target`, whose folder must exist, and clears those
  /// that killed programs left there.
  explicit AtomicFile(std::filesystem::path target);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  const std::filesystem::path& target() const { return target_; }
  const std::filesystem::path& temporary() const { return temporary_; }

  /// Appends to the temporary.
  void write(std::string_view bytes);

  /// Waits until the temporary is on the disk, where a delayed write can still fail.
  void sync();

  /// Syncs, and renames the temporary to the target.
  void commit();

 private:
  std::filesystem::path target_;
  std::filesystem::path temporary_;
  bool synced_ = false;
  bool committed_ = false;
};

/// Files that replace their earlier versions together. All are on the disk before any is replaced.
class StagedFiles {
 public:
  /// Writes the bytes to a temporary beside `file`, creating the folders above it.
  void add(const std::filesystem::path& file, std::string_view bytes);

  /// Removes the old versions in reverse order, so a crash cannot leave old and new files mixed.
  void remove_earlier() const;

  /// Renames the files into place, first to last, and syncs their folders.
  void commit();

 private:
  std::list<AtomicFile> files_;
};

/// Creates a folder and those above it, if need be. Throws UsageError with the reason.
void create_folder(const std::filesystem::path& folder);

/// Writes through an AtomicFile, creating the folders above the file.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// Throws UsageError unless files can be written in `folder` once it is created. Creates nothing.
void require_writable_folder(const std::filesystem::path& folder);

/// A new folder under the system's temporary folder, removed with its contents on destruction.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace stiefel::harness
