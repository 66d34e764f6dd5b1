#include "harness/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <map>
#include <system_error>
#include <utility>

#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::harness {
namespace {

int require_descriptor(int number, const std::string& program) {
  if (number < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot run '" + program + "'");
  }
  return number;
}

/// `descriptors` maps each descriptor of the child to one of ours.
pid_t spawn_child(const std::vector<std::string>& command, const std::map<int, int>& descriptors,
                  const std::filesystem::path& working_folder, bool has_own_group) {
  std::vector<char*> words(command.size() + 1);  // The last stays null.
  std::ranges::transform(command, words.begin(),
                         [](const std::string& word) { return const_cast<char*>(word.c_str()); });

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  for (const auto& [theirs, ours] : descriptors) {
    posix_spawn_file_actions_adddup2(&actions, ours, theirs);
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

}  // namespace

int wait_for_child(pid_t child) {
  int status = W_EXITCODE(kExitFailure, 0);
  TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
  return status;
}

ProcessResult run_process(const std::vector<std::string>& command,
                          const std::filesystem::path& working_folder) {
  // Unlike a pipe, a file in memory never fills up, so the child needs no reader.
  const Descriptor out(require_descriptor(memfd_create("out", MFD_CLOEXEC), command.at(0)));
  const Descriptor err(require_descriptor(memfd_create("err", MFD_CLOEXEC), command.at(0)));
  const int status = wait_for_child(spawn_child(
      command, {{STDOUT_FILENO, out.number}, {STDERR_FILENO, err.number}}, working_folder, false));
  const auto text = [](const Descriptor& file) {
    return read_file("/proc/self/fd/" + std::to_string(file.number));
  };
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), text(out), text(err)};
}

std::string describe_ending(int status) {
  return WIFSIGNALED(status) ? std::string("ended by a signal: ") + strsignal(WTERMSIG(status))
                             : "ended with exit code " + std::to_string(WEXITSTATUS(status));
}

Coprocess::Coprocess(const std::vector<std::string>& command, const std::vector<int>& descriptors)
    : program_(command.at(0)) {
  std::array ends{-1, -1};
  socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data());
  socket_.number = require_descriptor(ends[0], program_);
  const Descriptor far_end(ends[1]);
  std::map<int, int> given = {{STDOUT_FILENO, STDERR_FILENO}};
  for (const int descriptor : descriptors) {
    given[descriptor] = far_end.number;
  }
  child_ = spawn_child(command, given, {}, true);
}

int Coprocess::finish() {
  if (const pid_t child = std::exchange(child_, 0); child != 0 && !is_inherited()) {
    shutdown(socket_.number,
             SHUT_RDWR);  // Closing is not enough, since a fork may hold it open too.
    status_ = wait_for_child(child);
    killpg(child, SIGKILL);
  }
  return status_;
}

std::size_t Coprocess::transferred(ssize_t count) {
  if (count <= 0) {
    throw Accident(program_ + ' ' + describe_ending(finish()));
  }
  return count;
}

void Coprocess::send(std::string_view bytes) {
  while (!bytes.empty()) {
    bytes.remove_prefix(transferred(
        TEMP_FAILURE_RETRY(::send(socket_.number, bytes.data(), bytes.size(), MSG_NOSIGNAL))));
  }
}

std::string Coprocess::receive(std::size_t size) {
  std::string bytes(size, '\0');
  for (std::size_t done = 0; done < size;) {
    done += transferred(TEMP_FAILURE_RETRY(read(socket_.number, &bytes[done], size - done)));
  }
  return bytes;
}

}  // namespace stiefel::harness
