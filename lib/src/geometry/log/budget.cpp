#include "geometry/log/budget.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/checks.hpp"
#include "stiefel/linalg/cancellation.hpp"

namespace stiefel::detail {

Budget::Budget(const LogOptions& options)
    : options_(options),
      is_watched_(options.progress || std::isfinite(options.time_limit)),
      limit_(options.max_iterations) {
  if (is_watched_) {
    start_ = std::chrono::steady_clock::now();
  }
}

bool Budget::spend() {
  if (is_spent()) {
    return false;
  }
  checkpoint();
  ++progress_.iterations;
  return true;
}

void Budget::checkpoint() {
  if (!is_watched_) {
    stiefel::throw_if_cancelled();
    return;
  }
  progress_.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  const auto stop = [&](const std::string& cause) {
    throw Cancelled(cause + " after " + std::to_string(iterations()) + " iterations" +
                    describe_bounds());
  };
  if (progress_.seconds >= options_.time_limit) {
    stop("Log reached its time limit of " + show(options_.time_limit) + " s");
  }
  if (options_.progress && !options_.progress(progress_)) {
    stop("Log was cancelled");
  }
}

void Budget::restrict_to(int iterations) {
  limit_ = progress_.iterations + std::min(iterations, limit_ - progress_.iterations);
}

void Budget::note_bounds(double lower_bound, double length) {
  progress_.lower_bound = std::min(lower_bound, length);
  progress_.length = length;
}

std::string Budget::describe_bounds() const {
  if (std::isfinite(progress_.length)) {
    return "; the distance is between " + show(progress_.lower_bound) + " and " +
           show(progress_.length);
  }
  return progress_.lower_bound > 0.0 ? "; the distance is at least " + show(progress_.lower_bound)
                                     : "";
}

double residual_tolerance(const LogOptions& options, Index p, double chord) {
  // The attainable residual of Exp in floating point grows with p, from a floor at p = 16.
  constexpr double kRoundingPerColumn = 2.5e-16;
  constexpr Index kFewestColumns = 16;
  const double floor = kRoundingPerColumn * static_cast<double>(std::max(kFewestColumns, p));
  return std::max(options.tolerance, floor) * std::min(1.0, chord);
}

}  // namespace stiefel::detail
