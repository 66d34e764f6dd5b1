#pragma once

#include <optional>

#include "geometry/log/moment_iteration.hpp"

namespace stiefel::detail {

/// One Log, kept for its tangent and its derivative. It works on p×p blocks where it can, and
/// otherwise searches in a frame. The points must outlive it. Each member checks its arguments and
/// throws as the public functions do, and `out` is as in linalg/tall.hpp.
class LogSolver {
 public:
  /// Without `wants_tangent`, only `result` may be used.
  LogSolver(const InputSpan& from, const InputSpan& to, double beta, const LogOptions& options = {},
            bool wants_tangent = true);

  /// The result, whose tangent may be missing.
  const LogResult& result() const { return result_; }

  /// The whole result.
  LogResult with_tangent(const OutputSpan* out = nullptr) &&;

  Matrix derivative(const InputSpan& velocity, const OutputSpan* out = nullptr) const;

 private:
  bool is_close() const { return difference_.size() != 0; }
  void solve_on_group();
  bool solve_on_blocks(double tolerance, Budget& budget);
  double length_between_close_points() const;
  Matrix tangent_from_blocks(const OutputSpan* out) const;
  std::optional<Blocks> differentiate_blocks(const Jet& offset) const;

  InputSpan from_, to_;
  double beta_;
  Matrix offset_;                         // V₁ − I
  Matrix difference_;                     // V − U; empty unless the points are close
  std::optional<MomentSolution> blocks_;  // empty after a search
  LogResult result_;
};

}  // namespace stiefel::detail
