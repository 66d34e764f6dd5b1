#pragma once

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/core/weights/monomials.hpp"

namespace stiefel::detail {

/// Radial basis functions and kriging. With K the kernel between the data and P their monomials,
/// and k and p the same for the wanted value, the weights solve the saddle-point system
///
///   (K + ridge) w + Pλ = k,   Pᵀw = p.
///
/// The kernel rᵏ has the monomials up to degree (k − 1)/2, and a ridge makes it a smoothing spline.
/// Ordinary kriging has only the constant, and its ridge is the nugget.
class KernelRule {
 public:
  /// `extent` is each parameter's whole range, of which the recipe's lengths are shares.
  KernelRule(const Recipe& recipe, const Matrix& positions, Stencil data, const Vector& extent);

  Stencil operator()(const Vector& position, int direction) const;

  /// Leaves out the data I without refactoring (Dubrule, 1983). With C the columns I of the
  /// system's inverse, the weights become w − C·C[I]⁻¹·w[I].
  Stencil without(const std::vector<Index>& nodes, const Vector& position) const;

 private:
  /// The kernel between the value or a slope at x, and each of the first `count` data.
  Vector covariances(const Vector& x, int slope, Index count) const;
  Vector weights_at(const Vector& position, int direction) const;
  Vector solve(const Vector& side) const;

  Stencil data_;
  UnitBall ball_;
  Matrix positions_;  // within that ball
  int power_;         // k, or 0 for kriging
  Kernel kernel_;
  Vector precisions_;  // the inverse squares of the correlation lengths
  Monomials monomials_;
  std::function<Vector(const Vector&)> solver_;
};

}  // namespace stiefel::detail
