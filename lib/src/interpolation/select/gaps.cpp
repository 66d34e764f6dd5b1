#include "interpolation/select/gaps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "interpolation/select/sample_blocks.hpp"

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

GapPoint gap_point_across(const Layout& layout, Index node) {
  constexpr Index kTrials = 8;
  GapPoint widest{layout.positions.col(node), node};
  for (Index k = kTrials * node; k < kTrials * (node + 1); ++k) {
    const auto other = static_cast<Index>(golden_sequence(k) * static_cast<double>(layout.size()));
    const double share = static_cast<double>(k % kTrials + 1) / (2 * kTrials);
    const Vector place =
        (1 - share) * layout.positions.col(node) + share * layout.positions.col(other);
    const Vector offset = layout.positions.col(layout.nearest(place, 1)[0]) - place;
    const double clearance = rounded_distance(offset.cwiseProduct(layout.density).squaredNorm());
    if (clearance > widest.clearance) {
      widest = {place, other, clearance};
    }
  }
  return widest;
}

std::vector<std::size_t> descending(const std::vector<double>& values) {
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater<>(),
                           [&](std::size_t k) { return rounded_distance(values[k]); });
  return order;
}

}  // namespace stiefel::detail
