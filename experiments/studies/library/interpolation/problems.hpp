#pragma once

#include <string>
#include <vector>

#include "stiefel/geometry/sampling.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::experiments {

/// Samples to interpolate, and true bases between them that no method sees.
struct InterpolationProblem {
  std::vector<Sample> samples;
  std::vector<Sample> truths;
};

/// How a curve is sampled.
struct SamplingPlan {
  Index count = 2;
  Index points_in_gap = 3;  ///< truths, which cut each gap into equal parts
  double jitter = 0.0;      ///< how far an inner sample may move, as a share of the even gap
  bool with_derivatives = false;
};

/// The index of the largest value. Of several that differ only by rounding, it is the first.
Index first_of_the_largest(const Vector& values);

InterpolationProblem sample_curve(const KnownCurve& curve, const SamplingPlan& plan,
                                  Random& random);

/// At ascending shares of the curve's range, in place of the plan's count and jitter.
InterpolationProblem sample_curve_at(const KnownCurve& curve, const Vector& shares,
                                     const SamplingPlan& plan);

/// `count` of the given samples, each as far as can be from those before it. The truths are the
/// others that lie within their convex hull, and may be none.
InterpolationProblem hold_out_samples(const std::vector<Sample>& all, Index count);

}  // namespace stiefel::experiments
