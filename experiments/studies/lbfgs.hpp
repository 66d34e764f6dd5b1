#pragma once

#include <deque>
#include <functional>
#include <utility>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::experiments {

/// The L-BFGS approximation of an inverse Hessian, from the last `memory` steps.
struct InverseHessian {
  /// Keeps a step with its change of the gradient, and returns true, if their curvature is
  /// positive. Any other would spoil the positive definiteness.
  bool update(Vector step, Vector change);

  /// By the two-loop recursion. Without pairs it is the identity.
  Vector times(Vector vector) const;

  std::size_t memory = 0;
  std::deque<std::pair<Vector, Vector>> pairs;
};

/// A function of order 1 in variables of order 1. Where it is undefined, it is NaN or throws.
struct Objective {
  std::function<double(const Vector&)> value;
  std::function<Vector(const Vector&)> gradient;  ///< if empty, finite differences are taken
};

struct Ascent {
  Vector argument;
  int iterations = 0;
};

/// Climbs to a local maximum by L-BFGS, until rounding stops it or the iterations run out. The
/// line search asks only for the weak Wolfe conditions, so it also climbs the ridges that a
/// spectral norm makes.
Ascent maximise(const Objective& objective, const Vector& start, int max_iterations);

}  // namespace stiefel::experiments
