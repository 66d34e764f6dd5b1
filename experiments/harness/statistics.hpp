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

/// P(X < rank) for X ~ Binomial(count, 1/2). This bounds the probability that the median lies below
/// the rank-th smallest of `count` independent samples.
double sign_test_chance(std::size_t count, std::size_t rank);

/// The largest rank whose sign_test_chance is at most `chance`. Requires chance < 1/2.
std::size_t sign_test_rank(std::size_t count, double chance);

/// Empty for no values.
std::optional<double> mean(const std::vector<double>& values);

/// The sample standard deviation, with divisor n − 1. Empty for fewer than two values.
std::optional<double> standard_deviation(const std::vector<double>& values);

}  // namespace stiefel::harness
