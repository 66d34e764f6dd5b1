#pragma once

#include "stiefel/interpolation/recipe.hpp"

// The correlation functions of kriging, and the radial basis function rᵏ. Distances are in units of
// the correlation lengths.

namespace stiefel::detail {

class Kernel {
 public:
  /// An odd `power` selects r^power, whatever the type.
  Kernel(KernelType type, Index dimension, int power = 0);

  /// The value k(r²), or its first or second derivative with respect to r². A derivative that
  /// is singular at r = 0 is returned as 0, since callers always multiply it by r.
  double at(double square, int derivative = 0) const;

  /// The logarithm of the spectral density at a frequency of that size, up to a constant.
  double log_spectrum(double frequency) const;

 private:
  KernelType type_;
  int order_ = 0;  // ν − 1/2, for the Matérn smoothness ν
  double dimension_;
  int power_;
};

/// The least nugget that keeps a correlation matrix of this order numerically positive definite.
double rounding_nugget(Index count);

}  // namespace stiefel::detail
