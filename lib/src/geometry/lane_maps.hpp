#pragma once

#include <functional>
#include <vector>

#include "geometry/block_maps.hpp"

// The maps of the manifold on lanes. They decline what they cannot serve to rounding, so the code
// for single matrices alone decides what is an error. The caller has checked β.

namespace stiefel::detail {

/// The arguments of a map, which are checked and restored as they are added.
struct LaneArguments {
  std::vector<Lanes> given;
  std::vector<Lanes> overlaps;  ///< of each tangent with its point
  LaneNumbers defects;          ///< the largest of each item before it was restored, squared

  /// Each declines an item whose defect is past the limit. A tangent's is relative to 1 + ‖ξ‖.
  void add_point(Lanes point, double limit);
  void add_tangent(Lanes tangent, std::size_t point, double limit);
};

/// An empty one declines every item.
using LaneMap = std::function<Lanes(const LaneArguments& arguments)>;

/// Empty unless the formulas take lanes. With a third argument, these give the derivative.
LaneMap lane_retraction(const BlockRetraction& formulas);
LaneMap lane_inverse(const BlockInverse& formulas);

/// It answers only where the geodesic is certified. The derivative is for n = p only.
LaneMap lane_logarithm(double beta);
/// The squared lengths are divided by `squared_unit`.
LaneMap lane_distance(double beta, double squared_unit);

Lanes gradient_on_lanes(const Lanes& point, const Lanes& m, const Lanes& overlap, double beta);

/// A column of the principal angles, ascending.
Lanes angles_on_lanes(const LaneArguments& x);

/// For n = p.
Lanes transport_on_lanes(const LaneArguments& x);
Lanes subspace_transport_on_lanes(const LaneArguments& x);

}  // namespace stiefel::detail
