#pragma once

#include <unistd.h>

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

// These functions throw UsageError, with the file and the reason, if they cannot read or write.

namespace stiefel::harness {

inline constexpr std::size_t kMegabyte = 1000000;

/// A file descriptor that is closed on destruction. It is negative if it could not be opened.
struct Descriptor {
  explicit Descriptor(int opened = -1) : number(opened) {}
  ~Descriptor() {
    if (number >= 0) {  // or else errno would no longer tell why it could not be opened
      close(number);
    }
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  int number;
};

/// Hands the bytes of a file to `take`, one block at a time.
void read_blocks(const std::filesystem::path& file,
                 const std::function<void(std::string_view)>& take);

/// The bytes of a file, which may have at most `limit` of them.
std::string read_file(const std::filesystem::path& file, std::size_t limit = std::string::npos);

/// The text of a Unicode file, as UTF-8 without a byte-order mark. `limit` must be below 2³¹.
std::string read_text_file(const std::filesystem::path& file, std::size_t limit);

/// A new name for a hidden file in `folder`: .stiefel-MACHINE-PROCESS-RANDOM.tmp.
std::filesystem::path temporary_path(const std::filesystem::path& folder);

/// Removes the temporaries that killed programs left in `folder`. A process on another machine
/// cannot be checked, so its files are removed only when all are more than a day old.
void clear_stale_temporaries(const std::filesystem::path& folder);

/// Files that replace their earlier versions together. Each is written to a temporary beside it,
/// and all are on the disk before any is replaced. Without a commit the temporaries are removed.
class StagedFiles {
 public:
  StagedFiles() = default;
  ~StagedFiles();
  StagedFiles(const StagedFiles&) = delete;
  StagedFiles& operator=(const StagedFiles&) = delete;

  /// Appends bytes to the new version of `file`, and creates the folders above it.
  void add(const std::filesystem::path& file, std::string_view bytes);

  /// Waits until the temporaries are on the disk, where a delayed write can still fail.
  void sync();

  /// Removes the old versions in reverse order, so a crash cannot leave old and new files mixed.
  void remove_earlier();

  /// Renames the files into place, first to last, and syncs their folders.
  void commit();

 private:
  struct File {
    std::filesystem::path target;
    std::filesystem::path temporary;
    bool is_synced = false;
  };

  std::vector<File> files_;
  std::set<std::filesystem::path> folders_;
};

/// Creates a folder and those above it, if need be.
void create_folder(const std::filesystem::path& folder);

/// Stages and commits one file.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// Throws unless files can be written in `folder` once it is created. Creates nothing.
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
