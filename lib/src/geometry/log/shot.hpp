#pragma once

#include "geometry/rotation_path.hpp"

namespace stiefel::detail {

/// A geodesic from E that reaches its target.
struct Geodesic {
  Matrix tangent;
  double length;
  double residual;
};

/// One geodesic γ(t) = exp(tK) E exp(tcA) in the frame, with K = [2βA, −Bᵀ; B, 0] and c = 1 − 2β.
class Shot {
 public:
  Shot(const Matrix& tangent, double beta);

  /// A matrix at γ(1), moved to E by the isometry that moves γ(1) there; and the reverse.
  Matrix pull_back(const Matrix& m) const;
  Matrix push_forward(const Matrix& m) const;

  /// V − γ(1), pulled back.
  Matrix error(const Matrix& target) const;

  /// For a function of a pulled-back matrix T with the partial derivatives Z, the part of its
  /// gradient by [A; B] that comes from the isometry's moving; to about 1e-3. It takes ZTᵀ and TᵀZ.
  Matrix gradient_through_pull_back(const Matrix& outer, const Matrix& inner) const;

 private:
  double beta_;
  RotationPath left_;   // of K
  RotationPath right_;  // of cA
};

/// The residual that is accepted, since the exponentials of a long generator cannot be as accurate
/// as those of a short one.
double reachable_residual(const Matrix& tangent, double beta, double tolerance);

/// No shortest geodesic is as long as this tangent, so an iteration that gets here has diverged.
bool has_diverged(const Matrix& tangent, double beta);

}  // namespace stiefel::detail
