#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "harness/files.hpp"

namespace stiefel::harness {

struct ProcessResult {
  int exit_code = 0;  ///< 128 + the signal if one ended it
  std::string out;
  std::string err;
};

/// Runs a program without a shell and waits for it; a name without a slash is looked up in PATH.
/// Its stdin is empty. Throws std::runtime_error if it cannot be started.
ProcessResult run_process(const std::vector<std::string>& command,
                          const std::filesystem::path& working_folder = {});

/// The status from waitpid, or that of a failure if the child cannot be waited for.
int wait_for_child(pid_t child);

/// "ended with exit code 3" or "ended by a signal: Killed", for a status from waitpid.
std::string describe_ending(int status);

/// A program that keeps running and answers requests over a socket. It must exit when the socket
/// closes. It has its own process group, which ends with it.
class Coprocess {
 public:
  /// The socket is duplicated onto each of the child's `descriptors`. By default its stdin is empty
  /// and its stdout is our stderr. Throws std::system_error if it cannot be started.
  Coprocess(const std::vector<std::string>& command, const std::vector<int>& descriptors);
  ~Coprocess() { finish(); }

  /// Both throw Accident, with the exit status, if the program has ended.
  void send(std::string_view bytes);
  std::string receive(std::size_t size);

  /// Whether it was started before a fork, and so belongs to the parent.
  bool is_inherited() const { return owner_ != getpid(); }

 private:
  /// Returns the status from waitpid.
  int finish();
  std::size_t transferred(ssize_t count);

  std::string program_;
  pid_t owner_ = getpid();
  pid_t child_ = 0;
  int status_ = 0;
  Descriptor socket_;
};

}  // namespace stiefel::harness
