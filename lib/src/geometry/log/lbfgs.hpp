#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <utility>

#include "linalg/krylov.hpp"

namespace stiefel::detail {

/// A function's value and gradient at one point.
struct Iterate {
  Matrix x;
  double value;
  Matrix gradient;
  double residual = 0.0;  ///< of the constraint, if the function penalises one
};

/// The limited-memory BFGS method, with a backtracking line search.
class Lbfgs {
 public:
  /// It may move its argument, as onto a manifold, and is empty where it refuses the point.
  using Objective = std::function<std::optional<Iterate>(Matrix x)>;

  /// The number of steps that it remembers.
  explicit Lbfgs(std::size_t depth) : depth_(depth) {}

  /// One step of at most the given length; empty if it finds no decrease. The remembered steps
  /// correct `initial`, which estimates the inverse Hessian.
  std::optional<Iterate> step(const Iterate& here, const Objective& objective,
                              const MatrixMap& initial, double longest);

  /// The usual scalar estimate of the inverse Hessian, sᵀy/yᵀy of the last step, if there is one.
  std::optional<double> scale() const;

  /// Clears the memory; false if it was already empty.
  bool forget() { return !std::exchange(pairs_, {}).empty(); }

 private:
  struct Pair {
    Matrix step, change;  // s and y
    double curvature = 0.0;
  };

  Matrix times_inverse_hessian(Matrix vector, const MatrixMap& initial) const;

  std::size_t depth_;
  std::deque<Pair> pairs_;  // the newest first
};

}  // namespace stiefel::detail
