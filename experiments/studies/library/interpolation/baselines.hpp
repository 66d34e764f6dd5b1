#pragma once

// What people use without this library. These share no weights, charts or subspace maps with its
// methods, so that a fault there cannot flatter them. The samples' signs must already match.

#include <functional>
#include <string>
#include <vector>

#include "stiefel/interpolation/sample.hpp"

namespace stiefel::experiments {

/// A basis for each parameter. It keeps a reference to its samples, and may throw DomainError.
using Baseline = std::function<Matrix(const Vector& parameter)>;

/// The baselines that suit these samples, where their bases or only their spans count.
std::vector<std::string> baseline_names(const std::vector<Sample>& samples, bool for_spans);

/// One of those. May throw DomainError.
Baseline make_baseline(const std::string& name, const std::vector<Sample>& samples);

/// The samples' weights at a parameter.
using WeightFunction = std::function<Vector(const Vector& parameter)>;

/// The search for a kernel costs the cube of the number of samples, a thousand times over.
inline constexpr Index kMaxKrigedSamples = 300;

/// The weights of kriging the entries, under the likeliest of six kernels and a nugget.
WeightFunction kriging_weights(const std::vector<Sample>& samples);

/// The index of the largest value. Of several that differ only by rounding, it is the first.
Index first_of_the_largest(const Vector& values);

}  // namespace stiefel::experiments
