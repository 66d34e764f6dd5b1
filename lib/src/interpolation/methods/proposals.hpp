#pragma once

#include "interpolation/methods/method.hpp"

// The weights that are worth trying on a dataset, within what the options allow. A method adds its
// own name, chart and quantity.

namespace stiefel::detail {

/// The window size for rbf or kriging; 0, meaning all samples, if there are at most `most_data`.
Index affordable_window(const Dataset& data, Scheme scheme, Index most_data);

/// Weights from all samples at once, where that is affordable; the cubic comes first.
std::vector<Recipe> global_weights(const Dataset& data, const FitOptions& options);

/// Weights from the samples round each anchor.
std::vector<Recipe> windowed_weights(const Dataset& data, const FitOptions& options);

/// Least squares, or smoothing splines for a named scheme, in windows of up to `widest` samples;
/// none unless smoothing is asked for.
std::vector<Recipe> smoothing_weights(const Dataset& data, const FitOptions& options, Index widest);

/// The first that the options name, or polar-light.
const ChartType& first_chart(const FitOptions& options);

/// Each of `weights` in each chart that the options allow.
std::vector<Recipe> in_each_chart(std::string_view method, const std::vector<Recipe>& weights,
                                  const Dataset& data, const FitOptions& options);

}  // namespace stiefel::detail
