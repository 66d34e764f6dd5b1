#include "harness/errors.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <new>

#include "harness/text.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::harness {
namespace {

std::atomic<bool> is_main_running = false;

void fail_if_main_is_running() {
  if (is_main_running) {
    std::fputs("error: a plugin called exit() before the run was finished\n", stderr);
    std::fflush(nullptr);
    std::_Exit(kExitFailure);
  }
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
  is_main_running = true;
  const int code = exit_code_of(program, body);
  is_main_running = false;
  return code;
}

void forbid_early_exit() {
  static std::once_flag once;
  std::call_once(once, [] {
    std::atexit(fail_if_main_is_running);
    std::at_quick_exit(fail_if_main_is_running);
  });
}

}  // namespace stiefel::harness
