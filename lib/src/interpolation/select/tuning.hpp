#pragma once

#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

/// The quantity to which a recipe's GaussianProcess is fitted. A chart's coordinates are about as
/// smooth as the bases themselves, so they share theirs.
Quantity modelled_quantity(const Dataset& data, Quantity quantity);

/// The hyperparameters of recipes, found by maximum likelihood once for all of them.
class Tuning {
 public:
  /// The dataset must outlive it. Throws InvalidArgument for scales that do not suit the nodes.
  Tuning(const Dataset& data, const FitOptions& options);

  /// Fills in the logarithms, and the kernel of kriging or the scales of other schemes.
  Recipe completed(Recipe recipe);

  const std::shared_ptr<const ErrorModel>& error_model(const Recipe& recipe);

 private:
  Likelihood& likelihood(Quantity quantity);

  const Dataset& data_;
  bool chooses_scales_;
  std::map<Quantity, Likelihood> likelihoods_;
  std::map<Quantity, std::shared_ptr<const ErrorModel>> models_;
  std::vector<bool> logarithmic_;
};

}  // namespace stiefel::detail
