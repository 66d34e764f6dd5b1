#include "harness/statistics.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <cmath>
#include <numeric>

namespace stiefel::harness {

double sign_test_chance(std::size_t count, std::size_t rank) {
  const boost::math::binomial coins(static_cast<double>(count));
  return rank == 0 ? 0.0 : cdf(coins, static_cast<double>(rank - 1));
}

std::size_t sign_test_rank(std::size_t count, double chance) {
  std::size_t rank = 0;
  while (sign_test_chance(count, rank + 1) <= chance) {
    ++rank;
  }
  return rank;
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
