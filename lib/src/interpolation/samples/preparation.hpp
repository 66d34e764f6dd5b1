#pragma once

#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/fit.hpp"

namespace stiefel::detail {

/// From the samples as Intake leaves them to a dataset that methods can use: it wraps a period,
/// aligns the bases, measures their steps and leaves out repeats. It appends its remarks as it
/// goes.
Dataset prepare_dataset(Dataset data, const FitOptions& options, std::vector<Remark>& remarks);

/// A prepared dataset aligned anew by procrustes, for Recipe::span.
Dataset span_dataset(Dataset data);

/// The barycentre of samples that need not be aligned yet. Each is aligned to the mean itself, as
/// the dataset's alignment allows, so their order plays no part.
Barycentre mean_of_samples(const Dataset& data, const ChartType& chart, const Vector& weights,
                           double beta);

}  // namespace stiefel::detail
