#include "studies/library/interpolation/problems.hpp"

#include <algorithm>
#include <cmath>

#include "stiefel/interpolation/nodes.hpp"

namespace stiefel::experiments {
namespace {

std::vector<bool> spread_choice(const Matrix& nodes, Index count) {
  const Matrix places = scale_to_nodes(nodes, nodes);
  std::vector<bool> is_chosen(nodes.rows());
  Vector from_chosen = Vector::Constant(nodes.rows(), INFINITY);
  Index next = first_of_the_largest((places.array() - 0.5).matrix().rowwise().norm());
  for (Index k = 0; k < count; ++k, next = first_of_the_largest(from_chosen)) {
    is_chosen[next] = true;
    from_chosen = from_chosen.cwiseMin((places.rowwise() - places.row(next)).rowwise().norm());
  }
  return is_chosen;
}

}  // namespace

Index first_of_the_largest(const Vector& values) {
  const double reach = values.maxCoeff() - 1e-9 * std::abs(values.maxCoeff());
  return std::find_if(values.begin(), values.end(),
                      [&](double value) { return !(value < reach); }) -
         values.begin();
}

InterpolationProblem sample_curve(const KnownCurve& curve, const SamplingPlan& plan,
                                  Random& random) {
  Vector shares(plan.count);
  for (Index i = 0; i < plan.count; ++i) {
    const bool is_inner = i > 0 && i + 1 < plan.count;
    const double place =
        static_cast<double>(i) + (is_inner ? plan.jitter * (2 * random.uniform() - 1) : 0.0);
    shares[i] = place / static_cast<double>(plan.count - 1);
  }
  return sample_curve_at(curve, shares, plan);
}

InterpolationProblem sample_curve_at(const KnownCurve& curve, const Vector& shares,
                                     const SamplingPlan& plan) {
  InterpolationProblem problem;
  double before = curve.start;
  for (Index i = 0; i < shares.size(); ++i) {
    const double t = std::lerp(curve.start, curve.end, shares[i]);
    problem.samples.push_back(curve.at(t, plan.with_derivatives));
    for (Index k = 1; i > 0 && k <= plan.points_in_gap; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(plan.points_in_gap + 1);
      problem.truths.push_back(curve.at(std::lerp(before, t, share), false));
    }
    before = t;
  }
  return problem;
}

InterpolationProblem hold_out_samples(const std::vector<Sample>& all, Index count) {
  const std::vector<bool> is_chosen = spread_choice(sample_nodes(all), count);
  InterpolationProblem problem;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_chosen[i]) {
      problem.samples.push_back(all[i]);
    }
  }
  const Matrix nodes = sample_nodes(problem.samples);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_chosen[i] && !is_extrapolation(nodes, all[i].parameter)) {
      problem.truths.push_back(all[i]);
    }
  }
  return problem;
}

}  // namespace stiefel::experiments
