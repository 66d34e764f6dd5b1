#pragma once

#include <deque>
#include <utility>

#include "linalg/krylov.hpp"

namespace stiefel::detail {

/// The memory of L-BFGS: the last few steps and changes of gradient, which correct a fixed estimate
/// of the inverse Hessian.
class LbfgsHistory {
 public:
  explicit LbfgsHistory(std::size_t depth) : depth_(depth) {}

  /// Stores the pair (s, y) if it satisfies the curvature condition, and returns whether it did.
  bool remember(Matrix step, Matrix change);

  /// Clears the history; false if it was already empty.
  bool forget() { return !std::exchange(pairs_, {}).empty(); }

  bool is_empty() const { return pairs_.empty(); }

  /// The two-loop recursion, with `fixed` as the initial inverse Hessian.
  Matrix apply(Matrix vector, const MatrixMap& fixed) const;

  /// The same, with a scaled identity fitted to the newest pair. The history must not be empty.
  Matrix apply(Matrix vector) const;

 private:
  struct Pair {
    Matrix step, change;
    double curvature = 0.0;
  };

  std::size_t depth_;
  std::deque<Pair> pairs_;  // the newest first
};

}  // namespace stiefel::detail
