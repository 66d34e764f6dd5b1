#pragma once

#include "geometry/rotation_path.hpp"

namespace stiefel::detail {

/// One geodesic γ(t) = exp(tK) E exp(tcA) in the frame, with K = [2βA, −Bᵀ; B, 0] and c = 1 − 2β.
class Shot {
 public:
  Shot(const Matrix& tangent, double beta);

  /// A matrix at γ(1), moved to E by the isometry that moves γ(1) there; and the reverse.
  Matrix pull_back(const Matrix& m) const;
  Matrix push_forward(const Matrix& m) const;

  /// V − γ(1), pulled back.
  Matrix error(const Matrix& target) const;

  /// For a function of a pulled-back matrix T with partial derivatives Z: the part of its gradient
  /// in [A; B] due to the variation of the isometry, to about 1e-3. outer = ZTᵀ and inner = TᵀZ.
  Matrix gradient_through_pull_back(const Matrix& outer, const Matrix& inner) const;

 private:
  double beta_;
  RotationPath left_;   // of K
  RotationPath right_;  // of cA
};

/// The tolerance, raised to the rounding error of exponentials of a generator of this norm.
double reachable_residual(const Matrix& tangent, double beta, double tolerance);

/// Whether the tangent is longer than any minimising geodesic is expected to be.
bool has_diverged(const Matrix& tangent, double beta);

}  // namespace stiefel::detail
