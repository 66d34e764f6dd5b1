#pragma once

#include "interpolation/methods/method.hpp"

namespace stiefel::detail {

/// A Gaussian process that models the samples. All entries share one kernel, and each has an
/// unknown constant mean.
struct GaussianProcess {
  std::vector<bool> logarithmic;
  KernelType kernel = KernelType::none;
  Vector lengths;          ///< as fractions of each parameter's range
  double nugget = 0.0;     ///< 0 if the likelihood shows no noise
  double amplitude = 0.0;  ///< in the units of Dataset::error
  double noise = 0.0;      ///< likewise; without a nugget, an upper bound
};

/// The process of restricted maximum likelihood for the entries, the projectors or the snapshots.
/// It also takes the logarithms of those `open` parameters for which that clearly raises it. With
/// `only_logarithms` it stops there, after a third of the work.
GaussianProcess likeliest_process(const Dataset& data, Quantity quantity,
                                  std::vector<bool> logarithmic,
                                  const std::vector<Index>& open = {},
                                  bool only_logarithms = false);

}  // namespace stiefel::detail
