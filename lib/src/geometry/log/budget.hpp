#pragma once

#include <chrono>
#include <string>

#include "stiefel/geometry/logarithm.hpp"

namespace stiefel::detail {

/// The iterations and the time that the stages of one Log share, and its reports to the caller.
class Budget {
 public:
  /// Starts the clock. The options must outlive the budget.
  explicit Budget(const LogOptions& options);

  /// Counts one iteration, or says that none is left. Throws as checkpoint does.
  bool spend();

  /// Reports to the caller, and throws Cancelled if it objects or if the time is up.
  void checkpoint();

  /// Allows no more than so many further iterations.
  void restrict_to(int iterations);

  bool is_spent() const { return progress_.iterations >= limit_; }
  int iterations() const { return progress_.iterations; }

  /// What the search knows of the distance so far.
  void note_bounds(double lower_bound, double length);

  /// Those bounds, as the end of an error message.
  std::string describe_bounds() const;

 private:
  const LogOptions& options_;
  bool is_watched_;  // reading the clock would be a good part of a small Log
  std::chrono::steady_clock::time_point start_;
  int limit_;
  LogProgress progress_;
};

/// The residual to reach between points of p columns whose chord is this long.
double residual_tolerance(const LogOptions& options, Index p, double chord);

}  // namespace stiefel::detail
