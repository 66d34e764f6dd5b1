#include "tools/sweep/process_pool.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <boost/interprocess/anonymous_shared_memory.hpp>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <map>
#include <system_error>

#include "harness/process.hpp"

namespace stiefel::sweep {
namespace {

using FailureMessage = std::array<char, 4096>;

[[noreturn]] void work_as_child(pid_t parent, const std::function<void()>& work,
                                FailureMessage& message) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    if (getppid() == parent) {
      work();
      _exit(0);
    }
  } catch (const std::exception& error) {
    std::snprintf(message.data(), message.size(), "%s", error.what());
  }
  _exit(1);
}

}  // namespace

void run_in_processes(std::size_t count, int width, const std::function<void(std::size_t)>& work,
                      const std::function<void(std::size_t, const std::string&)>& done) {
  // A caller that ignores this signal would otherwise leave no exit status to wait for.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const auto shared = boost::interprocess::anonymous_shared_memory(count * sizeof(FailureMessage));
  auto* const messages = static_cast<FailureMessage*>(shared.get_address());
  std::map<pid_t, std::size_t> running;
  for (std::size_t next = 0; next < count || !running.empty();) {
    const bool starts = next < count && std::ssize(running) < width;
    int status = 0;
    const pid_t child = starts ? fork() : wait(&status);
    if (child < 0 && errno != EINTR) {
      throw std::system_error(errno, std::generic_category(), "cannot start a run or wait for it");
    }
    if (child == 0) {
      work_as_child(
          parent, [&] { work(next); }, messages[next]);
    }
    if (starts) {
      running[child] = next++;
    } else if (const auto ended = running.extract(child)) {
      const std::string message = status == 0 ? "" : messages[ended.mapped()].data();
      done(ended.mapped(),
           status != 0 && message.empty() ? harness::describe_ending(status) : message);
    }
  }
}

}  // namespace stiefel::sweep
