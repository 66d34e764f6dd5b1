#include "tools/report/sweep/view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "harness/mapped.hpp"

namespace stiefel::report {
namespace {

/// The dimension that the curves follow: x itself, the one from which x is derived, or against time
/// the swept key with the most values.
std::optional<Dimension> followed_dimension(const SweepView& view, bool is_key) {
  const auto named = std::ranges::find(view.dimensions, view.x, &Dimension::name);
  if (named != view.dimensions.end()) {
    return *named;
  }
  const auto x = [](const SweepPoint& point) { return point.x; };
  const bool is_derived = is_key && !view.determines([](const SweepPoint&) { return ""; }, x);
  std::optional<Dimension> best;
  for (const Dimension& dimension : view.dimensions) {
    const auto value = [&](const SweepPoint& point) { return dimension.of(point); };
    if (!dimension.group.empty() &&
        (view.x == kSeconds || (is_derived && view.determines(value, x))) &&
        (!best || view.values(dimension).size() > view.values(*best).size())) {
      best = dimension;
    }
  }
  return best;
}

}  // namespace

std::vector<std::string> axis_choices(const SweepResults& results) {
  std::multimap<std::size_t, std::string, std::greater<>> by_count;
  for (const Dimension& dimension : results.dimensions) {
    if (const std::size_t count = results.values(dimension).size();
        !dimension.is_series && count > 1) {
      by_count.emplace(count, dimension.name);
    }
  }
  if (by_count.empty()) {
    return {results.dimensions.empty() ? "" : results.dimensions.back().name};
  }
  return harness::mapped(by_count, [](const auto& entry) { return entry.second; });
}

SweepView::SweepView(const sweep::Grid& grid, const SweepResults& results, std::string x_key,
                     std::string y_key)
    : SweepResults(results), x(std::move(x_key)), y(std::move(y_key)) {
  // Along a key, a point stands at the number that its formula gives.
  const bool is_key = grid.values(0).contains(x);
  for (SweepPoint& point : points) {
    point.x = is_key ? grid.values(point.first_run).at(x) : point.x;
  }
  const std::optional<Dimension> followed = followed_dimension(*this, is_key);
  if (!followed && !x.empty() && x != kSeconds) {
    throw harness::UsageError(fmt::format("--x: these results do not vary along '{}' alone; try {}",
                                          x, harness::join(axis_choices(results), " or ")));
  }
  Dimensions others;
  for (const Dimension& dimension : dimensions) {
    (followed && dimension.moves_with(*followed) ? along : others).push_back(dimension);
  }
  std::ranges::stable_sort(along, {}, [&](const auto& d) { return d.place != followed->place; });
  // The series are the curves. If there is only one, another dimension takes their place.
  std::ranges::stable_sort(others, {}, [&](const Dimension& dimension) {
    return std::tuple(dimension.name == y, values(dimension).size() > 1, dimension.is_series);
  });
  if (!y.empty() && (x == kSeconds || along.empty() || others.empty() || others.back().name != y)) {
    throw harness::UsageError(
        fmt::format("--x and --y take two swept keys that are not zipped together, of {}",
                    harness::join(axis_choices(results), ", ")));
  }
  for (const Dimension& dimension : others) {
    (dimension.moves_with(others.back()) ? curves : panels).push_back(dimension);
  }

  // Stable sorts, the least significant first. Numbers ascend, and names keep their order.
  const auto sort_by = [&](const Dimensions& role) {
    for (auto dimension = role.rbegin(); dimension != role.rend(); ++dimension) {
      const std::map<std::string, std::size_t> ranks = results.values(*dimension);
      std::ranges::stable_sort(points, {}, [&](const SweepPoint& point) {
        const bool is_x = is_key && &role == &along;
        return std::pair(
            harness::parse_number(is_x ? point.x : dimension->shown(point)).value_or(0),
            ranks.at(dimension->of(point)));
      });
    }
    return labels(role);
  };
  x_labels = sort_by(along);
  curve_labels = sort_by(curves);
  sort_by(panels);
  for (SweepPoint& point : points) {
    point.x = followed && followed->group.empty() ? followed->of(point) : point.x;
  }
}

std::vector<std::string> SweepView::labels(const Dimensions& role) const {
  harness::Table table({"label"});
  for (const SweepPoint& point : points) {
    table.add_row({label(point, role)});
  }
  return table.distinct("label");
}

}  // namespace stiefel::report
