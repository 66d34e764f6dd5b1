#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/barycentre.hpp"

namespace stiefel::detail {

/// The barycentre of samples that need not be aligned yet. Each is aligned to the mean itself, as
/// the dataset's alignment allows, so their order plays no part.
Barycentre mean_of_samples(const Dataset& data, const ChartType& chart, const Vector& weights,
                           double beta);

}  // namespace stiefel::detail
