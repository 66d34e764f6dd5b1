#pragma once

// Samples as they come in practice: uneven, inexact, of a curve that is not smooth, or of several
// parameters.

#include "studies/curves/study_fields.hpp"
#include "studies/library/interpolation/problems.hpp"

namespace stiefel::experiments {

/// random, clustered, gapped, rounded, noisy, kink and root.
const std::vector<std::string>& curve_design_names();

/// grid and scattered.
const std::vector<std::string>& field_design_names();

/// Fewer samples cannot be clustered or gapped.
inline constexpr Index kFewestDesignSamples = 5;

/// The plan's jitter is not used.
InterpolationProblem design_on_curve(const std::string& design, const KnownCurve& curve,
                                     const SamplingPlan& plan, Random& random);

/// The sizes of a sparse and of a dense design, or one size if the two are the same grid.
std::vector<Index> field_design_counts(const std::string& design, Index parameters);

InterpolationProblem design_on_field(const std::string& design, const KnownField& field,
                                     Index parameters, Index count, Random& random);

}  // namespace stiefel::experiments
