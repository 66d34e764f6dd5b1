#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace stiefel::harness {

/// The quantile at `level` in [0, 1] of one or more values, interpolated as NumPy does. It is
/// infinite if either of its two neighbours is.
inline double quantile(std::vector<double> values, double level) {
  std::sort(values.begin(), values.end());
  const double place = level * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const double share = place - static_cast<double>(below);
  return share == 0 || values[below] == values[below + 1]
             ? values[below]
             : values[below] + share * (values[below + 1] - values[below]);
}

struct MedianInterval {
  double low = 0.0;
  double high = 0.0;
  double chance = 0.0;  ///< that the true median is below `low`, and likewise above `high`
};

/// The sign test's narrowest interval for the median of one or more independent values, with at
/// most that chance (below a half) on each side. If they are too few, it is their range.
MedianInterval median_interval(std::vector<double> values, double chance);

/// Empty for no values.
std::optional<double> mean(const std::vector<double>& values);

/// The sample standard deviation, with divisor n − 1. Empty for fewer than two values.
std::optional<double> standard_deviation(const std::vector<double>& values);

}  // namespace stiefel::harness
