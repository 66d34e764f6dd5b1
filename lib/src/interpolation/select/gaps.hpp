#pragma once

#include "interpolation/select/fold.hpp"

// Where among the samples an error is likely to be largest, at a cost that allows asking at each.

namespace stiefel::detail {

/// A place between two neighbouring nodes.
struct GapPoint {
  Vector position;
  Index neighbour = 0;
  double clearance = 0.0;  ///< the squared distance to the nearest node, as Layout measures it
};

/// The places that cut the way from a node to each of its neighbours into so many parts.
std::vector<GapPoint> gap_points_near(const Layout& layout, Index node, Index parts = 2);

/// With several parameters: for a node whose neighbours lie to one side of it, a place amid the
/// empty side, which gap_points_near cannot reach if that is a hole. O(nodes).
std::optional<GapPoint> gap_point_across(const Layout& layout, Index node);

/// A plain cubic on the same nodes, whose folds show where the samples are rough.
Curve cubic_probe(const Dataset& data, const Curve& curve);

/// By how much a cubic through a few neighbours misses each of these samples.
std::vector<double> roughness(const Dataset& data, const Curve& curve,
                              const std::vector<Index>& samples);

/// The places in a list, from that of its largest value down.
std::vector<std::size_t> descending(const std::vector<double>& values);

}  // namespace stiefel::detail
