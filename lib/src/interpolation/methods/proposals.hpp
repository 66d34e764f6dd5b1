#pragma once

#include "interpolation/methods/method.hpp"

// The weights that are worth trying on a dataset, within what the options allow. A method adds its
// own name, chart and quantity.

namespace stiefel::detail {

/// The window size for rbf or kriging; 0, meaning all samples, if there are at most `most_data`.
Index affordable_window(const Dataset& data, Scheme scheme, Index most_data);

/// Weights from all samples at once, where that is affordable; the cubic comes first. If the
/// options ask for smoothing, `with_smoothers` adds least squares or smoothing splines to kriging.
std::vector<Recipe> global_weights(const Dataset& data, const FitOptions& options,
                                   bool with_smoothers);

/// Weights from the samples round each anchor.
std::vector<Recipe> windowed_weights(const Dataset& data, const FitOptions& options);

/// The first that the options name, or polar-light.
const ChartType& first_chart(const FitOptions& options);

/// Each of `weights` in each chart that the options allow.
std::vector<Recipe> in_each_chart(std::string_view method, const std::vector<Recipe>& weights,
                                  const Dataset& data, const FitOptions& options);

}  // namespace stiefel::detail
