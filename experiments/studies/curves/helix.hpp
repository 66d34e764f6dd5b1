#pragma once

#include <optional>

#include "stiefel/interpolation/sample.hpp"
#include "stiefel/interpolation/schemes.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::experiments {

/// V(t) = exp(tK)·V₀·exp(tS) for skew K and S. Its derivatives are known exactly, and their norms
/// do not change with t. Charts are anchored at E, and samples are taken at t = ∓step/2.
struct Helix {
  Matrix left;    ///< K, n×n
  Matrix centre;  ///< V₀
  Matrix right;   ///< S, p×p

  Sample at(double t) const;

  /// The Euclidean distance from V₀ to the middle of the linear or Hermite interpolant.
  double interpolation_error(const ChartType& type, Scheme scheme, double step) const;

  /// The library's bound on that. It gets the maxima at the samples and at V₀, which can only make
  /// it smaller than it is with those over the whole interval.
  std::optional<double> error_bound(const ChartType& type, Scheme scheme, double step) const;

  /// The same two for the polar factor of the entries' Hermite interpolant.
  double projection_error(double step) const;
  std::optional<double> projection_bound(double step) const;
};

}  // namespace stiefel::experiments
