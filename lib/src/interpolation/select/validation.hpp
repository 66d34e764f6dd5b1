#pragma once

#include "interpolation/select/selection.hpp"

namespace stiefel::detail {

/// Predicts each sample from the others, with each recipe that was considered and two baselines.
std::vector<Trial> validate_selection(const Dataset& data, const FitOptions& options,
                                      const Selection& selection);

/// Summarises errors that were computed elsewhere, one for each sample.
Validation validation_of(const Dataset& data, const Vector& errors);

}  // namespace stiefel::detail
