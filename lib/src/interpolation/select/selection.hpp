#pragma once

#include "interpolation/select/tuning.hpp"

namespace stiefel::detail {

struct Selection {
  Recipe chosen;
  std::vector<Recipe> considered;  ///< the best of each method and chart, with the chosen one
  /// The error model of the chosen recipe; null if selection did not need one.
  std::shared_ptr<const ErrorModel> error_model;
};

/// The recipe with the least estimated error among those that the options allow, and
/// `is_wanted` too if it is given.
/// Throws InvalidArgument if they allow none, and Cancelled.
Selection select_recipe(const Dataset& data, const FitOptions& options,
                        const std::function<bool(const Recipe&)>& is_wanted = {});

void throw_if_fit_cancelled(const FitOptions& options);

}  // namespace stiefel::detail
