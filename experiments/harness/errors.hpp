#pragma once

#include <functional>
#include <stdexcept>
#include <string_view>

namespace stiefel::harness {

inline constexpr int kExitSuccess = 0;
inline constexpr int kExitFailure = 1;  ///< a check failed, or a result could not be computed
inline constexpr int kExitUsage = 2;    ///< bad usage or input

/// Bad usage or input. The message names the cause and the place.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Values that are each in range but make no sense together, such as p > n. Sweeps skip these.
class SenselessCombination : public UsageError {
 public:
  using UsageError::UsageError;
};

/// A failure of the environment, such as a killed worker process. It aborts the run and is never
/// recorded as a numerical result.
class Accident : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Runs `body` and returns its exit code. An exception is printed as "PROGRAM: error: ..." and
/// gives kExitUsage for UsageError and stiefel::InvalidArgument, and kExitFailure for any other.
int guarded_main(std::string_view program, const std::function<int()>& body);

/// Call this before loading a plugin's native code, which can end the process with any status.
/// The program goes on in a child process, and fails if that ends before guarded_main returns.
void forbid_early_exit();

/// Ends a forked run with success. Only static objects made since forbid_early_exit, such as a
/// plugin's file streams, are destroyed.
[[noreturn]] void end_forked_run();

}  // namespace stiefel::harness
