#pragma once

#include <chrono>
#include <string>

#include "stiefel/geometry/logarithm.hpp"

namespace stiefel::detail {

/// The iteration and time limits shared by all stages of one Log, and the progress callback.
class Budget {
 public:
  /// Starts the clock. The options must outlive the budget.
  explicit Budget(const LogOptions& options);

  /// Counts one iteration; false if none is left. Throws as checkpoint does.
  bool spend();

  /// Calls the progress callback. Throws Cancelled if it asks to stop or if the time is up.
  void checkpoint();

  /// The bounds on the distance, as the end of an error message.
  std::string describe_bounds() const;

  LogProgress progress;  ///< the search keeps its bounds up to date
  int max_iterations;

 private:
  const LogOptions& options_;
  bool is_watched_;  // if not, skip the clock: reading it noticeably slows a small Log
  std::chrono::steady_clock::time_point start_;
};

/// The residual tolerance for two points U, V with p columns and chord = ‖V − U‖_F.
double residual_tolerance(const LogOptions& options, Index p, double chord);

}  // namespace stiefel::detail
