#include "interpolation/select/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace stiefel::detail {

std::vector<GapPoint> gap_points_near(const Layout& layout, Index node, Index parts) {
  std::vector<Index> near{node - 1, node, node + 1};
  std::erase_if(near, [&](Index k) { return k < 0 || k >= layout.size(); });
  if (layout.dimension() > 1) {
    // Enough to reach across the cells of a grid.
    near = layout.nearest(layout.positions.col(node), 4 * layout.dimension() + 1);
  }
  std::vector<GapPoint> gaps;
  for (const Index neighbour : near) {
    for (Index k = 1; neighbour != node && k < parts; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(parts);
      GapPoint gap{
          (1 - share) * layout.positions.col(node) + share * layout.positions.col(neighbour),
          neighbour, INFINITY};
      const auto clearance_from = [&](Index other) {
        return (layout.positions.col(other) - gap.position)
            .cwiseProduct(layout.density)
            .squaredNorm();
      };
      for (const Index other : near) {
        gap.clearance = std::min(gap.clearance, rounded_distance(clearance_from(other)));
      }
      if (gap.clearance > 1e-6 * clearance_from(node)) {
        gaps.push_back(std::move(gap));
      }
    }
  }
  return gaps;
}

std::optional<GapPoint> gap_point_across(const Layout& layout, Index node) {
  // The neighbours' mean offset over their mean distance; about 0.6 along a straight edge.
  constexpr double kLeastLopsidedness = 0.4;
  const Vector here = layout.positions.col(node);
  Vector away = Vector::Zero(here.size());
  double distances = 0.0;
  for (const Index neighbour : layout.nearest(here, 4 * layout.dimension() + 1)) {
    const Vector offset = (here - layout.positions.col(neighbour)).cwiseProduct(layout.density);
    away += offset;
    distances += offset.norm();
  }
  if (!(away.norm() > kLeastLopsidedness * distances)) {
    return std::nullopt;
  }
  // Find the largest empty ball that touches the node on the side away from its neighbours.
  const Eigen::ArrayXd ahead = away.cwiseProduct(layout.density)
                                   .transpose()
                                   .lazyProduct(layout.positions.colwise() - here)
                                   .transpose();
  const Eigen::ArrayXd squares = layout.squared_distances(here);
  Index across = 0;
  const double reach = (squares > 0.0).select(ahead / squares, 0.0).maxCoeff(&across);
  if (!(reach > 0.0)) {
    return std::nullopt;
  }
  // Its centre may lie outside the convex hull, so use means of the surrounding nodes instead.
  const Vector centre = here + away.cwiseQuotient(layout.density) / (2.0 * reach);
  const auto opening_at = [&](const Vector& place) {
    const Vector offset = layout.positions.col(layout.nearest(place, 1)[0]) - place;
    return GapPoint{place, across,
                    rounded_distance(offset.cwiseProduct(layout.density).squaredNorm())};
  };
  GapPoint widest = opening_at(0.5 * here + 0.5 * layout.positions.col(across));
  Vector sum = Vector::Zero(here.size());
  Index count = 0;
  for (const Index rim : layout.nearest(centre, 12 * layout.dimension())) {
    sum += layout.positions.col(rim);
    if (++count % (4 * layout.dimension()) == 0) {
      widest = std::ranges::max(widest, opening_at(sum / static_cast<double>(count)), {},
                                &GapPoint::clearance);
    }
  }
  return widest.clearance > 1e-6 * squares[across] ? std::optional(widest) : std::nullopt;
}

std::vector<std::size_t> descending(const std::vector<double>& values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](std::size_t k) { return rounded_distance(values[k]); });
  return order;
}

}  // namespace stiefel::detail
