#include "harness/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <map>
#include <system_error>
#include <utility>

#include "harness/errors.hpp"

namespace stiefel::harness {
namespace {

/// A file in memory. Unlike a pipe it never fills up, so the child needs no reader.
class CapturedOutput {
 public:
  CapturedOutput() : descriptor_(memfd_create("output", MFD_CLOEXEC)) {
    if (descriptor_ < 0) {
      throw std::system_error(errno, std::generic_category(), "cannot capture a program's output");
    }
  }
  ~CapturedOutput() { close(descriptor_); }
  CapturedOutput(const CapturedOutput&) = delete;
  CapturedOutput& operator=(const CapturedOutput&) = delete;

  int descriptor() const { return descriptor_; }

  std::string text() const {
    std::string bytes;
    std::array<char, 4096> block{};
    ssize_t size = 0;
    while ((size = pread(descriptor_, block.data(), block.size(), std::ssize(bytes))) > 0) {
      bytes.append(block.data(), static_cast<std::size_t>(size));
    }
    return bytes;
  }

 private:
  int descriptor_;
};

/// `descriptors` maps each descriptor of the child to one of ours.
pid_t spawn_child(const std::vector<std::string>& command, const std::map<int, int>& descriptors,
                  const std::filesystem::path& working_folder, bool has_own_group) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) {
    words.push_back(const_cast<char*>(word.c_str()));
  }
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const auto& [theirs, ours] : descriptors) {
    posix_spawn_file_actions_adddup2(&actions, ours, theirs);
  }
  if (!descriptors.contains(STDIN_FILENO)) {
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  }
  if (!working_folder.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions, working_folder.c_str());
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, has_own_group ? POSIX_SPAWN_SETPGROUP : 0);
  pid_t child = 0;
  const int code =
      posix_spawnp(&child, command.at(0).c_str(), &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) {
    throw std::system_error(code, std::generic_category(), "cannot run '" + command[0] + "'");
  }
  return child;
}

/// False, with errno set, if the child cannot be waited for.
bool wait_for_child(pid_t child, int& status) {
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

ProcessResult run_process(const std::vector<std::string>& command,
                          const std::filesystem::path& working_folder) {
  const CapturedOutput out;
  const CapturedOutput err;
  const pid_t child =
      spawn_child(command, {{STDOUT_FILENO, out.descriptor()}, {STDERR_FILENO, err.descriptor()}},
                  working_folder, false);
  int status = 0;
  if (!wait_for_child(child, status)) {
    throw std::system_error(errno, std::generic_category(), "cannot wait for '" + command[0] + "'");
  }
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out.text(), err.text()};
}

std::string describe_ending(int status) {
  return WIFSIGNALED(status) ? std::string("ended by a signal: ") + strsignal(WTERMSIG(status))
                             : "ended with exit code " + std::to_string(WEXITSTATUS(status));
}

Coprocess::Coprocess(const std::vector<std::string>& command, const std::vector<int>& descriptors)
    : program_(command.at(0)), owner_(getpid()) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot open a socket to " + program_);
  }
  std::map<int, int> given = {{STDOUT_FILENO, STDERR_FILENO}};
  for (const int descriptor : descriptors) {
    given[descriptor] = ends[1];
  }
  socket_ = ends[0];
  try {
    child_ = spawn_child(command, given, {}, true);
  } catch (...) {
    close(ends[0]);
    close(ends[1]);
    throw;
  }
  close(ends[1]);
}

Coprocess::~Coprocess() {
  if (!is_inherited()) {
    finish();
  }
  close(socket_);
}

bool Coprocess::is_inherited() const { return owner_ != getpid(); }

int Coprocess::finish() {
  int status = 0;
  if (const pid_t child = std::exchange(child_, 0); child != 0) {
    shutdown(socket_, SHUT_RDWR);  // Closing is not enough, since a fork may hold it open too.
    wait_for_child(child, status);
    killpg(child, SIGKILL);
  }
  return status;
}

void Coprocess::send(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno != EINTR) {
      throw Accident(program_ + ' ' + describe_ending(finish()));
    }
  }
}

std::string Coprocess::receive(std::size_t size) {
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = read(socket_, bytes.data() + done, size - done);
    if (count > 0) {
      done += count;
    } else if (count == 0 || errno != EINTR) {
      throw Accident(program_ + ' ' + describe_ending(finish()));
    }
  }
  return bytes;
}

}  // namespace stiefel::harness
