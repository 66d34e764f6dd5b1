#pragma once

#include "interpolation/methods/curve.hpp"

// The places between the samples, where the error is likely to be largest.

namespace stiefel::detail {

/// A place between two neighbouring nodes.
struct GapPoint {
  Vector position;
  Index neighbour = 0;
  double clearance = 0.0;  ///< the squared distance to the nearest node, as Layout measures it
};

/// The points that divide the line from a node to each of its neighbours into equal parts.
std::vector<GapPoint> gap_points_near(const Layout& layout, Index node, Index parts = 2);

/// The emptiest of a few points on the lines from a node to distant ones. Those lines cross the
/// holes that no two neighbours span, and stay within the convex hull.
GapPoint gap_point_across(const Layout& layout, Index node);

/// The indices that sort the values from the largest down.
std::vector<std::size_t> descending(const std::vector<double>& values);

}  // namespace stiefel::detail
