#pragma once

// What people use without this library. These share no weights, charts or subspace maps with its
// methods, so that a fault there cannot flatter them. The samples' signs must already match.

#include <functional>
#include <vector>

#include "stiefel/interpolation/sample.hpp"

namespace stiefel::experiments {

/// A basis for each parameter. It keeps a reference to its samples, and may throw DomainError.
using Baseline = std::function<Matrix(const Vector& parameter)>;

/// The samples' weights at a parameter.
using WeightFunction = std::function<Vector(const Vector& parameter)>;

Baseline polar_of_weighted_entries(const std::vector<Sample>& samples, WeightFunction weights_at);

/// The nearest sample, with each parameter scaled to its range.
Baseline nearest_sample(const std::vector<Sample>& samples);

/// The polar factor of the not-a-knot cubic spline through each entry. With several parameters,
/// the kernel r³ and an affine part take the spline's place.
Baseline entrywise_spline(const std::vector<Sample>& samples);

/// The same with the not-a-knot spline of degree 7, or the polynomial through up to 8 samples. It
/// takes one parameter.
Baseline entrywise_septic_spline(const std::vector<Sample>& samples);

/// The search for a kernel costs the cube of the number of samples, a thousand times over.
inline constexpr Index kMostKrigedSamples = 300;

/// The polar factor of the kriged entries, under the likeliest of six kernels and a nugget.
Baseline entrywise_kriging(const std::vector<Sample>& samples);

/// Amsallem and Farhat's method for subspaces: the kernel r³ and an affine part, in the Grassmann
/// manifold's normal coordinates at the nearest sample.
Baseline amsallem_farhat(const std::vector<Sample>& samples);

}  // namespace stiefel::experiments
