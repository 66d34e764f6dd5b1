#pragma once

#include "interpolation/select/error_model.hpp"

namespace stiefel::detail {

/// A recipe with its hyperparameters, and what cross-validation has found out about it.
struct Candidate {
  Recipe recipe;
  std::shared_ptr<const ErrorModel> error_model;  ///< null if the selection needs none
  Eigen::ArrayXd errors;                          ///< at the first validation points
  Eigen::ArrayXd weighted_errors;
  double score = 0.0;
};

struct Selection {
  Recipe chosen;
  std::vector<Recipe> considered;  ///< the best of each method and chart, with the chosen one
  std::shared_ptr<const ErrorModel> error_model;  ///< that of the chosen one; it may be null
};

/// The recipe with the least estimated error among those that the options allow. Throws
/// InvalidArgument if they allow none.
Selection select_recipe(const Dataset& data, const FitOptions& options);

/// Scores the candidates, which are listed simplest first, and returns the first that is within one
/// standard error of the best.
const Candidate& cross_validate(const Dataset& data, double smoothing,
                                std::vector<Candidate>& candidates);

/// The recipe, with Recipe::span if the alignment is automatic and the span is predicted better on
/// its own. That happens where the columns mix faster than their span moves.
Recipe with_span_recipe(const Dataset& data, const FitOptions& options, Recipe recipe);

/// Predicts each sample from the others, with each recipe that was considered and two baselines.
std::vector<Trial> validate_selection(const Dataset& data, const FitOptions& options,
                                      const Selection& selection);

/// All snapshots or, without snapshots, all bases, side by side.
Matrix pooled_samples(const Dataset& data);

}  // namespace stiefel::detail
