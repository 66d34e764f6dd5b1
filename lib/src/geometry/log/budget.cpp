#include "geometry/log/budget.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/checks.hpp"
#include "stiefel/linalg/cancellation.hpp"

namespace stiefel::detail {

Budget::Budget(const LogOptions& options)
    : max_iterations(options.max_iterations),
      options_(options),
      is_watched_(options.progress || std::isfinite(options.time_limit)) {
  if (is_watched_) {
    start_ = std::chrono::steady_clock::now();
  }
}

bool Budget::spend() {
  if (progress.iterations >= max_iterations) {
    return false;
  }
  checkpoint();
  ++progress.iterations;
  return true;
}

void Budget::checkpoint() {
  stiefel::throw_if_cancelled();
  if (!is_watched_) {
    return;
  }
  progress.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  const auto stop = [&](const std::string& cause) {
    throw Cancelled(cause + " after " + std::to_string(progress.iterations) + " iterations" +
                    describe_bounds());
  };
  if (progress.seconds >= options_.time_limit) {
    stop("Log reached its time limit of " + show(options_.time_limit) + " s");
  }
  if (options_.progress && !options_.progress(progress)) {
    stop("Log was cancelled");
  }
}

std::string Budget::describe_bounds() const {
  if (std::isfinite(progress.length)) {
    return "; the distance is between " + show(progress.lower_bound) + " and " +
           show(progress.length);
  }
  return progress.lower_bound > 0.0 ? "; the distance is at least " + show(progress.lower_bound)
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
