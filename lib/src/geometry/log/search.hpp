#pragma once

#include "geometry/log/budget.hpp"
#include "geometry/log/shot.hpp"

namespace stiefel::detail {

struct SearchResult {
  Geodesic geodesic;
  bool certified;
  double lower_bound;
  LogStage stage;
};

struct SearchProblem {
  Matrix target;  ///< in the frame
  Matrix guess;   ///< in the frame, or empty
  Index n;
  double beta;
  double tolerance;
  int extra_starts;
};

/// The shortest geodesic that can be found from E to the target. It stops at the first that is
/// proven shortest. Throws DomainError, ConvergenceError and Cancelled as logarithm does.
SearchResult search_geodesic(const SearchProblem& problem, Budget& budget);

/// The reversed geodesic: its tangent at the target, and its residual at E.
Geodesic reversed(const Geodesic& geodesic, const Matrix& target, double beta);

}  // namespace stiefel::detail
