#pragma once

#include "interpolation/select/fold.hpp"
#include "interpolation/select/likelihood.hpp"

// The expected error of any weights under a GaussianProcess, corrected by the residuals that were
// seen.
//
// Weights w at t have the expected squared error σ²(k(t, t) − 2wᵀk + wᵀKw) + ν²‖w‖², for the
// amplitude σ and the noise ν. That difference loses all digits below 1e-8, so it is summed over
// the kernel's spectrum instead, as the errors of the weights on waves.

namespace stiefel::detail {

/// The expected square of a combination of data.
struct Variance {
  Vector signal;       ///< from each of the waves
  double noise = 0.0;  ///< from the samples' noise
};

/// The square of a residual as seen, and as expected.
struct ObservedResidual {
  double square = 0.0;
  Variance power;
};

struct WeightedResidual {
  ObservedResidual witness;
  double share = 1.0;
};

/// For any number of threads. The dataset must outlive it.
class ErrorModel {
 public:
  ErrorModel(const Dataset& data, GaussianProcess process);

  const GaussianProcess& process() const { return process_; }

  /// Of the error of a stencil for the value at a parameter.
  Variance variance_of(const Layout& layout, const Stencil& stencil, const Vector& parameter) const;

  ObservedResidual witness(const Residual& residual) const;

  /// The error to expect, with σ and ν each scaled to fit the witnesses. A witness speaks for σ
  /// only as far as the same waves make its residual: close samples say nothing of a wide gap.
  double estimate(const Variance& power, std::span<const WeightedResidual> residuals) const;

 private:
  /// The cosines of all waves, followed by their sines.
  Vector features_at(const Vector& position) const;
  Variance variance_of(const std::vector<Coefficient>& coefficients, Vector sums) const;

  const Dataset& data_;
  GaussianProcess process_;
  Scaling scaling_;
  Vector origin_;
  Matrix frequencies_;  // a row for each wave, by position
  Vector variances_;
  BoundedCache<std::pair<Index, int>, Vector> features_;
};

}  // namespace stiefel::detail
