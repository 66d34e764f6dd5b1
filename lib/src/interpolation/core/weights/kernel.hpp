#pragma once

#include "stiefel/interpolation/recipe.hpp"

// The correlation functions of kriging. Distances are in units of the correlation lengths.

namespace stiefel::detail {

class Kernel {
 public:
  Kernel(KernelType type, Index dimension);

  /// The correlation at a squared distance, or its first or second derivative by that square. One
  /// that is infinite at 0 is given as 0, since it is only ever multiplied by the distance.
  double at(double square, int derivative = 0) const;

  /// The logarithm of the spectral density at a frequency of that size, up to a constant.
  double log_spectrum(double frequency) const;

 private:
  KernelType type_;
  int order_ = 0;  // Matérn's smoothness, less 1/2
  double dimension_;
};

/// The least nugget that keeps the correlations of so many data positive definite in rounding.
double rounding_nugget(Index count);

}  // namespace stiefel::detail
