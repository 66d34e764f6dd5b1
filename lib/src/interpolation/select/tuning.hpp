#pragma once

#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

/// The quantity whose GaussianProcess describes a recipe's: a chart's coordinates are about as
/// smooth as the bases themselves.
Quantity modelled_quantity(const Dataset& data, Quantity quantity);

/// What the likelihood decides about a recipe, found once for all recipes.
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
