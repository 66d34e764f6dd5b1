#pragma once

#include <map>

#include "interpolation/select/sample_blocks.hpp"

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

  /// Whether its draws have at most two derivatives.
  bool is_rough() const { return kernel <= KernelType::matern_5_2; }
};

/// Restricted maximum likelihood. The search moves on a lattice and treats all parameters alike,
/// so that neither rounding nor their order affects it. The dataset must outlive it.
class Likelihood {
 public:
  Likelihood(const Dataset& data, BlockMaker make);

  /// Which parameters to take logarithms of: the `fixed` ones, and those `open` ones for which that
  /// clearly raises the likelihood.
  std::vector<bool> choose_logarithms(const std::vector<bool>& fixed,
                                      const std::vector<Index>& open);

  GaussianProcess maximise(const std::vector<bool>& logarithmic);

 private:
  struct Hyperparameters {
    std::vector<bool> logarithmic;
    KernelType kernel = KernelType::none;
    std::vector<int> lengths;  // in quarter octaves
    int nugget = 0;            // in half decades above rounding; 0 for none

    bool operator<(const Hyperparameters& other) const;
  };

  struct Fit {
    double deviance = 0.0;  // −2 log likelihood of one entry, with the penalty for a nugget
    double amplitude = 0.0;
  };

  const std::vector<Matrix>& block_positions(const std::vector<bool>& logarithmic);
  Fit compute(const Hyperparameters& trial);
  const Fit& fit(const Hyperparameters& trial);
  Hyperparameters best_of(const std::vector<Hyperparameters>& trials);
  Hyperparameters descend(Hyperparameters trial, bool moves_each_length);
  Hyperparameters rescan(const Hyperparameters& shape);
  Hyperparameters pilot(const std::vector<bool>& logarithmic);
  Hyperparameters assumed_circle(const std::vector<bool>& logarithmic) const;

  const Dataset& data_;
  BlockMaker make_;
  std::vector<SampleBlock> blocks_;
  std::map<std::vector<bool>, std::vector<Matrix>> positions_;
  std::map<Hyperparameters, Fit> fits_;
};

}  // namespace stiefel::detail
