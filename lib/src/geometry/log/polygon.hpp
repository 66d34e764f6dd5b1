#pragma once

#include <vector>

#include "geometry/log/budget.hpp"
#include "geometry/log/known_curves.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::detail {

/// Path straightening: a polygon from E to a target in the frame, whose discrete energy is
/// minimised. Unlike shooting, this ends near a locally minimising geodesic that is no longer than
/// the initial curve.
class Polygon {
 public:
  /// Follows the curve with a small random perturbation, as a symmetric curve could otherwise stay
  /// on a saddle.
  Polygon(const KnownCurve& curve, const Matrix& target, double beta, Random& random);

  /// L-BFGS, preconditioned by the inverse Laplacian along the polygon, until a step would lower
  /// the energy by less than this fraction.
  void straighten(double tolerance, Budget& budget);

  /// Halves every segment.
  void refine();

  /// A little less than the length of the smooth curve through the corners.
  double length() const;

  /// The velocity at E of that curve.
  Matrix velocity() const;

 private:
  using Corners = std::vector<Matrix>;

  double energy(const Corners& corners) const;
  Matrix gradient() const;
  Matrix project(Matrix field, double vertical_factor) const;
  Corners moved(const Matrix& field, double step) const;

  double beta_;
  Corners corners_;
};

}  // namespace stiefel::detail
