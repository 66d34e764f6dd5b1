#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "tools/sweep/observations.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::report {

inline constexpr const char* kSeconds = "seconds";

/// One combination of the dimensions, reduced over its seeds.
struct SweepPoint : sweep::Observed {
  double low = NAN;
  double middle = NAN;
  double high = NAN;
  std::string x;  ///< its place along the horizontal axis of a view, or its median time

  // Beside a baseline:
  double confidence = 0.0;
  std::size_t wins = 0;
  std::size_t ties = 0;
  std::size_t baseline_undefined = 0;

  /// Whether there is a 95% interval for the ratio, and 1 lies outside it.
  bool excludes_one() const {
    return confidence >= 0.95 && ties < by_seed.size() && (low > 1 || high < 1);
  }
};

/// A way in which the points of a sweep differ: a swept key, or a key column such as `method`.
struct Dimension {
  std::string name;
  std::size_t place = 0;   ///< in a point's `at`
  std::string group;       ///< as for an axis; empty for a key column
  bool is_series = false;  ///< whether it names the series, as `method` does

  /// What people read in place of a value: a formula's result, or a name with a warning.
  std::map<std::string, std::string> words;

  const std::string& of(const SweepPoint& point) const { return point.at[place]; }
  std::string shown(const SweepPoint& point) const {
    return words.contains(of(point)) ? words.at(of(point)) : of(point);
  }

  /// Whether it is the other dimension, or zipped with it.
  bool moves_with(const Dimension& other) const {
    return place == other.place || (!group.empty() && group == other.group);
  }
};

using Dimensions = std::vector<Dimension>;

/// "cayley, p = 4": a series goes by its value alone.
std::string label(const SweepPoint& point, const Dimensions& dimensions);

struct SweepResults {
  sweep::Quantity quantity;
  Dimensions dimensions;  ///< those that tell the points apart, and the series in any case
  std::vector<SweepPoint> points;
  std::string baseline;  ///< "cayley" or "beta = 0.5" if the points are ratios to that

  bool is_paired() const { return !baseline.empty(); }

  /// The rank of each value of a dimension, in order of first appearance.
  std::map<std::string, std::size_t> values(const Dimension& dimension) const;

  /// Whether the points that agree in `given` also agree in `derived`. Both map a point to a text.
  bool determines(const auto& given, const auto& derived) const {
    std::map<std::string, std::string> seen;
    return std::ranges::all_of(points, [&](const SweepPoint& point) {
      return seen.emplace(given(point), derived(point)).first->second == derived(point);
    });
  }
};

/// The column "NAME" or "TABLE.NAME" of the experiment, or its default for an empty name. Throws
/// UsageError, listing the columns, if there is none.
sweep::Quantity find_quantity(const sweep::Grid& grid, const std::string& name);

/// The quantity's median and its 5% and 95% quantiles. With `pools_seeds` those are over the seeds;
/// without, the seed is a dimension. With `with_seconds`, only timed points are kept.
SweepResults summarise_sweep(const sweep::StoredResults& stored, const sweep::Grid& grid,
                             const sweep::Quantity& quantity, bool pools_seeds, bool with_seconds);

/// Each point over the baseline's, seed by seed: the median of those ratios, the sign test's 95%
/// interval for it, and the wins. Under six seeds the interval is their range, with the confidence
/// that this has. A seed on which both are undefined is a tie, and has no ratio. Seeds that all
/// give the same numbers count as one, which has no interval.
///
/// The baseline is a value of any dimension, or KEY=VALUE. Throws UsageError if there is no such
/// value, if nothing can be paired with it, or if the quantity is negative.
SweepResults paired_with(const SweepResults& results, const std::string& baseline);

}  // namespace stiefel::report
