#pragma once

#include <optional>

#include "geometry/log/budget.hpp"
#include "geometry/log/moment_iteration.hpp"

namespace stiefel::detail {

/// θ/sin θ for the angle between two unit vectors; NaN where rounding would decide the direction.
double arc_over_sine(double sine, double cosine);

/// Log and its derivative from p×p blocks alone. The points must be valid, and outlive it.
class NearbyLog {
 public:
  NearbyLog(const InputSpan& from, const InputSpan& to);

  /// The result without its tangent and iteration count. Empty if the points are so far apart that
  /// the search in the frame is needed.
  std::optional<LogResult> solve(double beta, const LogOptions& options, Budget& budget);

  /// Both require a successful solve(). The derivative is empty near a conjugate point. `out` is as
  /// in linalg/tall.hpp.
  Matrix tangent(const OutputSpan* out = nullptr) const;
  std::optional<Matrix> derivative(const InputSpan& velocity, double beta,
                                   const OutputSpan* out) const;

 private:
  bool is_close() const { return difference_.size() != 0; }
  std::optional<LogResult> solve_on_group(double beta, double tolerance);
  double close_length(const MomentSolution& found, double beta) const;

  const InputSpan& from_;
  const InputSpan& to_;
  Matrix offset_;      // V₁ − I
  Matrix difference_;  // V − U; empty unless the points are close
  double chord_;
  MomentSolution solution_{};
};

}  // namespace stiefel::detail
