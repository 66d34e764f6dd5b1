#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/sweep/observations.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::report {

inline constexpr const char* kSeconds = "seconds";

/// A way in which the points of a sweep differ: a swept key, or a key column such as `method`.
struct Dimension {
  std::string name;
  std::size_t stride = 0;  ///< of a swept key; zipped keys have the same

  /// What people read in place of a value: a formula's result, or a name with a warning.
  std::map<std::string, std::string> words;

  bool is_swept() const { return stride > 0; }
  bool is_zipped_with(const Dimension& other) const { return is_swept() && stride == other.stride; }
  std::string shown(const std::string& value) const {
    return words.contains(value) ? words.at(value) : value;
  }
};

/// One combination of the dimensions, reduced over its seeds.
struct SweepPoint {
  std::vector<std::string> at;  ///< one value for each dimension
  sweep::Observed observed;

  double low = 0.0;
  double middle = 0.0;
  double high = 0.0;
  std::optional<double> seconds;  ///< the median, if it was asked for

  // Beside a baseline:
  double confidence = 0.0;
  std::size_t wins = 0;
  std::size_t ties = 0;
  std::size_t baseline_undefined = 0;

  /// Whether there is a 95% interval for the ratio, and 1 lies outside it.
  bool excludes_one() const {
    return confidence >= 0.95 && ties < observed.by_seed.size() && (low > 1 || high < 1);
  }
};

struct SweepResults {
  sweep::Quantity quantity;
  std::vector<Dimension> dimensions;
  std::vector<SweepPoint> points;

  /// The dimension that names the series, such as `method`. It is kept even if it has one value.
  std::optional<std::size_t> series;

  /// "cayley" or "beta = 0.5" if the points are ratios to that, and else empty.
  std::string baseline;

  /// The values of a dimension, in order of first appearance.
  std::vector<std::string> values(std::size_t dimension) const;

  /// "cayley" for the series, and "p = 4" for any other dimension.
  std::string label(std::size_t dimension, const std::string& value) const;
};

/// The column "NAME" or "TABLE.NAME" of the experiment, or its default for an empty name. Throws
/// UsageError, listing the columns, if there is none.
sweep::Quantity find_quantity(const sweep::Grid& grid, const std::string& name);

/// The quantity's median and its 5% and 95% quantiles. With `pools_seeds` those are over the seeds;
/// without, the seed is a dimension. With `with_seconds`, only timed points are kept.
SweepResults summarise_sweep(const sweep::StoredResults& stored, const sweep::Grid& grid,
                             const sweep::Quantity& quantity, bool pools_seeds, bool with_seconds);

}  // namespace stiefel::report
