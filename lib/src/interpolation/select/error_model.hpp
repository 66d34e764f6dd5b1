#pragma once

#include "interpolation/select/fold.hpp"
#include "interpolation/select/likelihood.hpp"

// The kriging variance of any weights under a GaussianProcess, calibrated by observed residuals.
//
// Weights w at t have the expected squared error σ²(k(t, t) − 2wᵀk + wᵀKw) + ν²‖w‖², for the
// amplitude σ and the noise ν. That difference loses all digits below 1e-8. So it is integrated
// over the kernel's spectrum instead, from the errors that the weights make on sines and cosines.

namespace stiefel::detail {

/// The variance of a linear combination of data.
struct Variance {
  Vector signal;       ///< from each frequency
  double noise = 0.0;  ///< from the samples' noise
};

/// The square of a residual, its variance under the process, and its weight in an estimate.
struct ObservedResidual {
  double square = 0.0;
  Variance expected;
  double weight = 1.0;
};

/// Thread-safe. The dataset must outlive it.
class ErrorModel {
 public:
  ErrorModel(const Dataset& data, GaussianProcess process);

  const GaussianProcess& process() const { return process_; }

  ObservedResidual observe(const Layout& layout, const Residual& residual) const;

  /// The error that a stencil is expected to make at a parameter, with σ and ν rescaled to fit the
  /// residuals. Each is weighted by how similar its spectrum is to that of the error, since close
  /// samples say little about a wide gap, and the edges of a cube little about its inside.
  double estimate(const Layout& layout, const Stencil& stencil, const Vector& parameter,
                  std::span<const ObservedResidual> residuals) const;

 private:
  /// The cosines of all frequencies, followed by their sines.
  Vector features_at(const Vector& position) const;
  Variance variance_of(const Layout& layout, const Stencil& stencil, Vector sums) const;

  const Dataset& data_;
  GaussianProcess process_;
  Scaling scaling_;
  Vector origin_;
  Matrix frequencies_;  // a row for each frequency, by position
  Vector variances_;
  BoundedCache<Vector> features_;
};

}  // namespace stiefel::detail
