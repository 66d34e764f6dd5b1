#include "tools/report/sweep/paired.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"

namespace stiefel::report {
namespace {

struct Baseline {
  std::size_t dimension = 0;
  std::string value;
};

Baseline find_baseline(const SweepResults& results, const std::string& text) {
  const std::size_t equals = text.find('=');
  const bool has_key = equals != std::string::npos;
  const std::string key(harness::trim(has_key ? text.substr(0, equals) : ""));
  const std::string wanted(harness::trim(has_key ? text.substr(equals + 1) : text));
  const std::optional<double> number = harness::parse_number(wanted);
  std::vector<Baseline> found;
  std::vector<std::string> known;
  for (std::size_t k = results.dimensions.size(); k-- > 0;) {
    for (const std::string& value : results.values(k)) {
      if ((key.empty() || key == results.dimensions[k].name) &&
          (value == wanted ||
           (number && harness::parse_number(results.dimensions[k].shown(value)) == number))) {
        found.push_back({k, value});
      }
      known.push_back(k == results.series ? value : results.dimensions[k].name + '=' + value);
    }
  }
  if (found.size() > 1) {
    throw harness::UsageError(fmt::format("--baseline: '{0}' may be {1}={0} or {2}={0}; say which",
                                          wanted, results.dimensions[found[0].dimension].name,
                                          results.dimensions[found[1].dimension].name));
  }
  if (found.empty()) {
    throw harness::UsageError(fmt::format("--baseline: the sweep has no '{}'; it has {:.400}", text,
                                          harness::join(known, ", ")));
  }
  return found.front();
}

SweepPoint paired_point(SweepPoint point, const sweep::Observed& baseline,
                        const sweep::Quantity& quantity) {
  std::erase_if(point.observed.by_seed,
                [&](const auto& entry) { return !baseline.by_seed.contains(entry.first); });
  // Seeds that all give the same numbers are one observation: the curve ignores the seed.
  auto& by_seed = point.observed.by_seed;
  const auto repeats_first = [&](const auto& entry) {
    return entry.second == by_seed.begin()->second &&
           baseline.by_seed.at(entry.first) == baseline.by_seed.at(by_seed.begin()->first);
  };
  if (!by_seed.empty() && point.observed.undefined() == 0 &&
      std::ranges::all_of(by_seed, repeats_first)) {
    by_seed.erase(std::next(by_seed.begin()), by_seed.end());
  }
  const harness::Column& column = quantity.column();
  std::vector<double> ratios;
  for (const auto& [seed, own] : point.observed.by_seed) {
    const std::optional<double> other = baseline.by_seed.at(seed);
    point.baseline_undefined += other ? 0 : 1;
    const double above = own.value_or(quantity.undefined_value());
    const double below = other.value_or(quantity.undefined_value());
    if (above < 0 || below < 0) {
      throw harness::UsageError(
          fmt::format("--baseline: {} is negative in places, so it has no ratios", column.name));
    }
    if (own || other) {
      ratios.push_back(above == below ? 1.0 : above / below);
    }
    // A difference of the size of rounding is a tie.
    constexpr double kRelativeRounding = 1e-12;
    if (above == below ||
        std::abs(above - below) <= column.noise + kRelativeRounding * std::min(above, below)) {
      ++point.ties;
    } else if ((above > below) == quantity.is_more_better()) {
      ++point.wins;
    }
  }
  point.low = point.middle = point.high = NAN;
  if (!ratios.empty()) {
    point.middle = harness::quantile(ratios, 0.5);
  }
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
  const Baseline base = find_baseline(results, baseline);
  // Without the baseline's dimension, and those that are zipped with it.
  const auto place_of = [&](std::vector<std::string> at) {
    for (std::size_t k = 0; k < at.size(); ++k) {
      if (k == base.dimension ||
          results.dimensions[k].is_zipped_with(results.dimensions[base.dimension])) {
        at[k].clear();
      }
    }
    return at;
  };
  std::map<std::vector<std::string>, const SweepPoint*> by_place;
  for (const SweepPoint& point : results.points) {
    if (point.at[base.dimension] == base.value &&
        !by_place.emplace(place_of(point.at), &point).second) {
      throw harness::UsageError(
          fmt::format("--baseline: several zipped values have '{}'; name another key", baseline));
    }
  }
  SweepResults paired{results.quantity,
                      results.dimensions,
                      {},
                      results.series,
                      results.label(base.dimension, base.value)};
  for (const SweepPoint& point : results.points) {
    const auto partner = by_place.find(place_of(point.at));
    if (partner != by_place.end() && partner->second != &point) {
      paired.points.push_back(paired_point(point, partner->second->observed, results.quantity));
    }
  }
  std::erase_if(paired.points,
                [](const SweepPoint& point) { return point.observed.by_seed.empty(); });
  if (paired.points.empty()) {
    throw harness::UsageError(
        fmt::format("--baseline: the sweep has nothing to set beside {}", paired.baseline));
  }
  return paired;
}

}  // namespace stiefel::report
