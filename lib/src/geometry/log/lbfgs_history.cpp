#include "geometry/log/lbfgs_history.hpp"

#include <algorithm>
#include <vector>

#include "linalg/dense.hpp"

namespace stiefel::detail {

bool LbfgsHistory::remember(Matrix step, Matrix change) {
  // A nearly orthogonal pair (s, y) would make the inverse Hessian estimate nearly singular.
  constexpr double kLeastCosine = 1e-8;
  const double curvature = dot(step, change);
  if (!(curvature > kLeastCosine * frobenius(step) * frobenius(change))) {
    return false;
  }
  pairs_.push_front({std::move(step), std::move(change), curvature});
  pairs_.resize(std::min(pairs_.size(), depth_));
  return true;
}

Matrix LbfgsHistory::apply(Matrix vector, const MatrixMap& fixed) const {
  std::vector<double> weights;
  weights.reserve(pairs_.size());
  for (const Pair& pair : pairs_) {
    weights.push_back(dot(pair.step, vector) / pair.curvature);
    combine_into(vector, {{1.0, &vector}, {-weights.back(), &pair.change}});
  }
  vector = fixed(vector);
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair, weights.pop_back()) {
    const double weight = weights.back() - dot(pair->change, vector) / pair->curvature;
    combine_into(vector, {{1.0, &vector}, {weight, &pair->step}});
  }
  return vector;
}

Matrix LbfgsHistory::apply(Matrix vector) const {
  const Pair& last = pairs_.front();
  const double scale = last.curvature / dot(last.change, last.change);
  return apply(std::move(vector), [scale](const Matrix& m) -> Matrix { return scale * m; });
}

}  // namespace stiefel::detail
