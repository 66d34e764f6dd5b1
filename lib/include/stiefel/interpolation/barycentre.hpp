#pragma once

#include <span>

#include "stiefel/retractions/registry.hpp"

// The weighted mean of bases: the point at which their weighted coordinates add up to zero.
//
//   const Matrix mean = barycentre(chart_type("riemann"), points, weights).point;

namespace stiefel {

/// What to average, and how precisely.
struct BarycentreOptions {
  double beta = kEuclidean;  ///< the metric, for a chart that depends on it
  double tolerance = 1e-11;  ///< the residual to reach
  int max_iterations = 500;  ///< before it gives up
  bool of_spans = false;     ///< each point stands for its span, and is aligned to X first
};

/// A mean, and how it was reached.
struct Barycentre {
  Matrix point;           ///< X
  double residual = 0.0;  ///< ‖Σ wᵢ R_X⁻¹(Uᵢ)‖_F, with weights that add up to 1
  int iterations = 0;     ///< steps tried
};

/// The X with Σ wᵢ R_X⁻¹(Uᵢ) = 0, the chart being anchored at X itself; for `riemann` it is the
/// Karcher mean. Points that lie far apart may have several. For `riemann` and for spans, the
/// result then has the least Σ wᵢ dist²(X, Uᵢ) that a search from many starts finds. It does not
/// depend on the order of the points. O(mnp²) for each iteration.
/// Throws InvalidArgument unless there is one weight ≥ 0 for each point and their sum is positive,
/// DomainError naming a point that the chart does not reach, and ConvergenceError.
Barycentre barycentre(const ChartType& chart, std::span<const Matrix> points, const Vector& weights,
                      const BarycentreOptions& options = {});

/// The Karcher mean of the spans: the X with Σ wᵢ subspace_logarithm(X, Uᵢ) = 0.
/// Costs and throws as barycentre does.
Barycentre subspace_mean(std::span<const Matrix> points, const Vector& weights);

}  // namespace stiefel
