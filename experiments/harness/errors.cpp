#include "harness/errors.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "harness/process.hpp"
#include "harness/text.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::harness {
namespace {

pid_t main_process = 0;  // the one that has entered guarded_main
pid_t supervised_process = 0;
bool* has_main_returned = nullptr;  // in memory that those two share

/// Waits for the process that runs the program, and then ends as it did, unless it exited early.
[[noreturn]] void supervise() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    std::signal(number, [](int raised) { kill(supervised_process, raised); });
  }
  const int status = wait_for_child(supervised_process);
  if (WIFSIGNALED(status)) {
    prctl(PR_SET_DUMPABLE, 0);  // A core dump of this process would replace the useful one.
    std::signal(WTERMSIG(status), SIG_DFL);
    std::raise(WTERMSIG(status));
  }
  if (!*has_main_returned) {
    std::fputs("error: a plugin called exit() before the run was finished\n", stderr);
  }
  std::_Exit(*has_main_returned ? WEXITSTATUS(status) : kExitFailure);
}

int exit_code_of(std::string_view program, const std::function<int()>& body) {
  const auto fail = [&](const char* message, int code) {
    std::fputs(fmt::format("{}: error: {}\n", program, abridged(message)).c_str(), stderr);
    return code;
  };
  try {
    const int code = body();
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      return fail("cannot write to the standard output", kExitFailure);
    }
    return code;
  } catch (const UsageError& error) {
    return fail(error.what(), kExitUsage);
  } catch (const InvalidArgument& error) {
    return fail(error.what(), kExitUsage);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", kExitFailure);
  } catch (const std::exception& error) {
    return fail(error.what(), kExitFailure);
  }
}

}  // namespace

int guarded_main(std::string_view program, const std::function<int()>& body) {
  unbind_thread();  // Child processes would inherit this thread's CPU affinity.
  main_process = getpid();
  const int code = exit_code_of(program, body);
  if (has_main_returned != nullptr) {
    *has_main_returned = true;
  }
  return code;
}

void forbid_early_exit() {
  if (getpid() != main_process) {
    return;  // It is supervised already, or it is a run of a sweep.
  }
  std::fflush(nullptr);
  std::signal(SIGCHLD, SIG_DFL);
  void* shared = mmap(nullptr, 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  supervised_process = shared == MAP_FAILED ? -1 : fork();
  if (supervised_process < 0) {
    throw Accident("cannot start a process for the plugin");
  }
  has_main_returned = static_cast<bool*>(shared);
  if (supervised_process != 0) {
    supervise();
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // Static objects must not be destroyed while other threads still use them.
  std::atexit([] {
    if (!*has_main_returned) {
      std::fflush(nullptr);
      std::_Exit(kExitSuccess);
    }
  });
}

void end_forked_run() {
  has_main_returned != nullptr ? std::exit(kExitSuccess) : std::_Exit(kExitSuccess);
}

}  // namespace stiefel::harness
