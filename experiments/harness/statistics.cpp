#include "harness/statistics.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <cmath>
#include <numeric>

namespace stiefel::harness {

MedianInterval median_interval(std::vector<double> values, double chance) {
  std::ranges::sort(values);
  const boost::math::binomial coins(static_cast<double>(values.size()));
  std::size_t outside = 0;  // on each side
  while (cdf(coins, static_cast<double>(outside + 1)) <= chance) {
    ++outside;
  }
  return {values[outside], values[values.size() - 1 - outside],
          cdf(coins, static_cast<double>(outside))};
}

std::optional<double> mean(const std::vector<double>& values) {
  if (values.empty()) {
    return std::nullopt;
  }
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

std::optional<double> standard_deviation(const std::vector<double>& values) {
  if (values.size() < 2) {
    return std::nullopt;
  }
  const double centre = *mean(values);
  double squares = 0.0;
  for (const double value : values) {
    squares += (value - centre) * (value - centre);
  }
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

}  // namespace stiefel::harness
