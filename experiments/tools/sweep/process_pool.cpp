#include "tools/sweep/process_pool.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstring>
#include <map>
#include <system_error>

#include "harness/process.hpp"

namespace stiefel::sweep {
namespace {

struct ChildJob {
  std::size_t job;
  int messages;  ///< the reading end of a pipe
};

[[noreturn]] void work_as_child(pid_t parent, int messages, const std::function<void()>& work) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    if (getppid() == parent) {
      work();
      _exit(0);
    }
  } catch (const std::exception& error) {
    // No more than the pipe holds, since the parent reads only after the exit.
    _exit(write(messages, error.what(), strnlen(error.what(), PIPE_BUF)) < 0 ? 2 : 1);
  } catch (...) {
    _exit(2);
  }
  _exit(2);
}

std::optional<std::string> child_failure(int status, int messages) {
  if (status == 0) {
    return std::nullopt;
  }
  std::array<char, PIPE_BUF> text{};
  // A process that a killed run has left behind may still hold the pipe open.
  const ssize_t size = WIFEXITED(status) ? read(messages, text.data(), text.size()) : 0;
  return size > 0 ? std::string(text.data(), size) : harness::describe_ending(status);
}

}  // namespace

void run_in_processes(const std::vector<std::size_t>& jobs, int width,
                      const std::function<void(std::size_t)>& work, const JobDone& done) {
  // A caller that ignores this signal would otherwise leave no exit status to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  std::map<pid_t, ChildJob> running;
  auto next = jobs.begin();
  while (next != jobs.end() || !running.empty()) {
    if (next != jobs.end() && static_cast<int>(running.size()) < width) {
      std::array<int, 2> ends{};
      const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
      if (child < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot start a run");
      }
      if (child == 0) {
        work_as_child(parent, ends[1], [&] { work(*next); });
      }
      close(ends[1]);
      running.emplace(child, ChildJob{*next++, ends[0]});
      continue;
    }
    int status = 0;
    const pid_t child = wait(&status);
    if (child < 0 && errno != EINTR) {
      throw std::system_error(errno, std::generic_category(), "cannot wait for a run");
    }
    if (const auto ended = running.extract(child)) {
      const auto failure = child_failure(status, ended.mapped().messages);
      close(ended.mapped().messages);
      done(ended.mapped().job, failure);
    }
  }
}

}  // namespace stiefel::sweep
