#include <fmt/format.h>

#include <set>

#include "harness/mapped.hpp"
#include "harness/statistics.hpp"
#include "tools/report/sweep/results.hpp"

namespace stiefel::report {
namespace {

using harness::UsageError;

/// The dimension that has that value, and a point that has it.
std::pair<Dimension, SweepPoint> find_baseline(const SweepResults& results,
                                               const std::string& text) {
  const std::size_t equals = text.find('=');
  const std::string key(harness::trim(equals == std::string::npos ? "" : text.substr(0, equals)));
  const std::string wanted(harness::trim(text.substr(equals + 1)));
  const std::optional<double> number = harness::parse_number(wanted);
  std::vector<std::pair<Dimension, SweepPoint>> found;
  std::set<std::string> known;
  for (const Dimension& dimension : results.dimensions) {
    for (const SweepPoint& point : results.points) {
      const std::string& value = dimension.of(point);
      const bool is_wanted =
          value == wanted || (number && harness::parse_number(dimension.shown(point)) == number);
      if (known.insert(dimension.name + '=' + value).second && is_wanted &&
          (key.empty() || key == dimension.name)) {
        found.emplace_back(dimension, point);
      }
    }
  }
  if (found.size() != 1) {
    throw UsageError(fmt::format("--baseline: '{}' must name just one of {:.400}", text,
                                 harness::join({known.begin(), known.end()}, ", ")));
  }
  return found.front();
}

SweepPoint paired_point(SweepPoint point, const SweepPoint& baseline,
                        const sweep::Quantity& quantity) {
  std::erase_if(point.by_seed,
                [&](const auto& own) { return !baseline.by_seed.contains(own.first); });
  std::erase_if(point.undefined, [&](const auto& seed) { return !point.by_seed.contains(seed); });
  // Seeds that all give the same numbers are one observation: the curve ignores the seed.
  std::set<std::pair<double, double>> different;
  for (const auto& [seed, own] : point.by_seed) {
    different.emplace(own, baseline.by_seed.at(seed));
  }
  if (different.size() == 1 && point.undefined.empty()) {
    point.by_seed.erase(std::next(point.by_seed.begin()), point.by_seed.end());
  }
  std::vector<double> ratios;
  for (const auto& [seed, above] : point.by_seed) {
    const double below = baseline.by_seed.at(seed);
    if (above < 0 || below < 0) {
      throw UsageError(fmt::format("--baseline: {} is negative in places, so it has no ratios",
                                   quantity.plot.quantity));
    }
    point.baseline_undefined += baseline.undefined.count(seed);
    if (!point.undefined.contains(seed) || !baseline.undefined.contains(seed)) {
      ratios.push_back(above == below ? 1.0 : above / below);
    }
    constexpr double kRelativeRounding = 1e-12;
    const double rounding = quantity.column().noise + kRelativeRounding * std::min(above, below);
    if (above == below || std::abs(above - below) <= rounding) {
      ++point.ties;
    } else if ((above > below) == quantity.is_more_better()) {
      ++point.wins;
    }
  }
  point.low = point.high = NAN;
  point.middle = ratios.empty() ? NAN : harness::quantile(ratios, 0.5);
  if (ratios.size() > 1) {
    constexpr double kChanceOnEachSide = 0.025;
    const harness::MedianInterval interval = harness::median_interval(ratios, kChanceOnEachSide);
    point.low = interval.low;
    point.high = interval.high;
    point.confidence = 1 - 2 * interval.chance;
  }
  return point;
}

}  // namespace

SweepResults paired_with(const SweepResults& results, const std::string& baseline) {
  const std::pair<Dimension, SweepPoint> found = find_baseline(results, baseline);
  const auto& [dimension, example] = found;
  // The values of a point in the other dimensions, which its partner shares.
  const auto place_of = [&](const SweepPoint& point) {
    return harness::mapped(results.dimensions, [&](const Dimension& other) {
      return other.moves_with(found.first) ? "" : other.of(point);
    });
  };
  std::map<std::vector<std::string>, const SweepPoint*> partners;
  for (const SweepPoint& point : results.points) {
    if (dimension.of(point) == dimension.of(example) &&
        !partners.emplace(place_of(point), &point).second) {
      throw UsageError(
          fmt::format("--baseline: several zipped values have '{}'; name another key", baseline));
    }
  }
  SweepResults paired{results.quantity, results.dimensions, {}, label(example, {dimension})};
  for (const SweepPoint& point : results.points) {
    const SweepPoint* const partner = partners[place_of(point)];
    if (partner != nullptr && partner != &point) {
      paired.points.push_back(paired_point(point, *partner, results.quantity));
    }
  }
  std::erase_if(paired.points, [](const SweepPoint& point) { return point.by_seed.empty(); });
  if (paired.points.empty()) {
    throw UsageError("--baseline: the sweep has nothing to set beside " + paired.baseline);
  }
  return paired;
}

}  // namespace stiefel::report
