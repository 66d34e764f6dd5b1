#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "stiefel/interpolation/recipe.hpp"

namespace stiefel::detail {

/// A sample, shifted by `lap` periods.
struct Node {
  Index sample = 0;
  int lap = 0;
  bool lacks_slopes = false;  ///< its derivatives are unknown, although other nodes have some
};

/// From the user's parameters to the positions that the schemes work in.
class Scaling {
 public:
  Scaling(const Matrix& nodes, const Recipe& recipe, std::optional<double> period);

  /// Within the first period. Throws InvalidArgument for NaN or a wrong count, and DomainError for
  /// a parameter that has no logarithm.
  Vector position(const Vector& parameter) const;
  Vector parameter(const Vector& position) const;

  /// One entry of that position; not finite where position() would throw.
  double position_along(Index axis, double parameter) const;

  /// The derivative of each parameter by its position.
  Vector jacobian(const Vector& position) const;
  /// One entry of that, from the parameter.
  double jacobian_along(Index axis, double parameter) const {
    return unit_[axis] * (logarithmic_[axis] ? parameter : 1.0);
  }

  /// Each parameter's range, and the period, as positions.
  const Vector& extent() const { return extent_; }
  double lap_length() const { return period_.value_or(0.0) / unit_[0]; }

 private:
  std::vector<bool> logarithmic_;
  Vector origin_;
  Vector unit_;
  Vector extent_;
  std::optional<double> period_;  // only with one parameter
  double start_;
};

/// Rounds a distance to single precision, so that rounding errors do not break ties.
inline double rounded_distance(double distance) {
  return static_cast<float>(std::min(distance, 1e38));
}

/// The nodes that a curve is built on. For one parameter they ascend, and a closed curve's repeat
/// far enough both ways that the ends have no effect within the first period.
struct Layout {
  /// The nodes are sorted by the parameters in the order `precedence`, and of equally near ones the
  /// first is taken. If that is empty, as in models stored without it, rounding decides.
  Layout(const Matrix& parameters, const std::vector<Index>& samples, const Recipe& recipe,
         std::optional<double> period, std::vector<Index> precedence = {});

  Index size() const { return positions.cols(); }
  Index dimension() const { return positions.rows(); }

  /// Each node's squared distance, in units in which the nodes are as dense along every axis.
  /// Neighbours in this sense surround a position, however the parameters are scaled.
  Vector squared_distances(const Vector& position) const;

  /// Up to `count` nodes, the nearest first.
  std::vector<Index> nearest(const Vector& position, Index count) const;

  /// For one parameter: the node at the left end of the interval that serves a position.
  Index interval(double position) const;
  Index interval(const Vector& position) const { return interval(position[0]); }

  /// Up to `count` nodes near one node, without its sample. With an axis, all nodes that share its
  /// level along that axis are left out too.
  Layout around(Index node, Index count, std::optional<Index> axis = {}) const;

  Scaling scaling;
  std::vector<Node> nodes;
  Matrix positions;
  Vector density;
  std::vector<Index> axes;
  /// The axes along which the nodes repeat three or more levels, as those of a grid do.
  std::vector<Index> grid_axes;

 private:
  explicit Layout(Scaling same) : scaling(std::move(same)) {}
};

}  // namespace stiefel::detail
