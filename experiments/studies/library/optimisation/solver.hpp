#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "stiefel/retractions/registry.hpp"

namespace stiefel::experiments {

struct CostAndGradient {
  double cost = 0.0;
  Matrix gradient;  ///< by the entries of U, and so not yet a tangent
};

/// A cost on St(n,p). An evaluation takes O(np), so that a solver's time shows its retraction's.
struct Problem {
  std::function<CostAndGradient(const Matrix& u)> evaluate;
  Matrix start;
  std::optional<double> optimum;  ///< the least cost, if it is known
};

inline constexpr const char* kConverged = "converged";

struct SolverOptions {
  double tolerance = 0.0;  ///< for the Frobenius norm of the Riemannian gradient
  std::int64_t iterations = 0;
  double beta = kEuclidean;  ///< for the chart; the solver's own metric is the Euclidean one
};

/// The last iterate, and how it was reached.
struct Solution {
  std::string status;  ///< kConverged, or why the solver stopped before
  std::int64_t iterations = 0;
  std::int64_t retractions = 0;
  double cost = 0.0;
  double gradient_norm = 0.0;
  double drift = 0.0;  ///< the largest ‖UᵀU − I‖_F of an iterate; nothing corrects it
};

/// Riemannian L-BFGS with a backtracking line search. Of the chart it calls only `retract`.
Solution minimise(const Problem& problem, const ChartType& chart, const SolverOptions& options);

}  // namespace stiefel::experiments
