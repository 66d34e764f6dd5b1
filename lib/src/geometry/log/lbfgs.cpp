#include "geometry/log/lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "linalg/sums.hpp"

namespace stiefel::detail {
namespace {

/// A change of the value within its rounding error is judged by the gradients instead.
bool is_lower(const Iterate& next, const Iterate& here) {
  constexpr double kValueNoise = 3e-14;
  if (std::abs(next.value - here.value) > kValueNoise * (1.0 + here.value)) {
    return next.value < here.value;
  }
  return dot(here.gradient + next.gradient, next.x - here.x) < 0.0;
}

}  // namespace

std::optional<Iterate> Lbfgs::step(const Iterate& here, const Objective& objective,
                                   const MatrixMap& initial, double longest) {
  constexpr int kMaxBacktracks = 5;
  constexpr double kBacktrack = 0.3;
  // A nearly orthogonal pair (s, y) would make the inverse Hessian nearly singular.
  constexpr double kMinCosine = 1e-8;
  Matrix move = times_inverse_hessian(-here.gradient, initial);
  move *= std::min(1.0, longest / frobenius(move));
  for (int backtrack = 0; backtrack <= kMaxBacktracks; ++backtrack, move *= kBacktrack) {
    std::optional<Iterate> next = objective(here.x + move);
    if (!next || !is_lower(*next, here)) {
      continue;
    }
    Pair pair{next->x - here.x, next->gradient - here.gradient};
    pair.curvature = dot(pair.step, pair.change);
    if (pair.curvature > kMinCosine * frobenius(pair.step) * frobenius(pair.change)) {
      pairs_.push_front(std::move(pair));
      pairs_.resize(std::min(pairs_.size(), depth_));
    } else {
      forget();
    }
    return next;
  }
  return std::nullopt;
}

std::optional<double> Lbfgs::scale() const {
  return pairs_.empty()
             ? std::nullopt
             : std::optional(pairs_[0].curvature / dot(pairs_[0].change, pairs_[0].change));
}

// The two-loop recursion.
Matrix Lbfgs::times_inverse_hessian(Matrix vector, const MatrixMap& initial) const {
  std::vector<double> weights;
  weights.reserve(pairs_.size());
  for (const Pair& pair : pairs_) {
    weights.push_back(dot(pair.step, vector) / pair.curvature);
    combine_into(vector, {{1.0, &vector}, {-weights.back(), &pair.change}});
  }
  vector = initial(vector);
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair, weights.pop_back()) {
    const double weight = weights.back() - dot(pair->change, vector) / pair->curvature;
    combine_into(vector, {{1.0, &vector}, {weight, &pair->step}});
  }
  return vector;
}

}  // namespace stiefel::detail
