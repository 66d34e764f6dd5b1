#include "interpolation/core/weights/kernel.hpp"

#include <array>
#include <cmath>

#include "linalg/checks.hpp"

namespace stiefel::detail {
namespace {

/// ν − 1/2 for each KernelType; 0 where it is not a Matérn kernel.
constexpr std::array kMaternOrders{0, 0, 1, 2, 4, 0, 0};

/// The reverse Bessel polynomial θₖ. The derivative of θₖ(z)·exp(−z) by z² is −½θₖ₋₁(z)·exp(−z).
double reverse_bessel(int order, double z) {
  if (order < 0) {
    return z == 0.0 ? 0.0 : order == -1 ? 1.0 / z : (1.0 + z) / (z * z * z);
  }
  double last = 1.0;
  double value = order == 0 ? 1.0 : 1.0 + z;
  for (int k = 2; k <= order; ++k) {
    const double next = (2 * k - 1) * value + z * z * last;
    last = value;
    value = next;
  }
  return value;
}

}  // namespace

Kernel::Kernel(KernelType type, Index dimension, int power)
    : type_(type),
      order_(kMaternOrders.at(static_cast<std::size_t>(type))),
      dimension_(static_cast<double>(dimension)),
      power_(power) {}

double Kernel::at(double square, int derivative) const {
  double factor = 1.0;
  if (power_ > 0) {
    for (int k = 1; k < power_; k += 2) {
      factor *= square;
    }
    for (int k = 0; k < derivative && square > 0.0; ++k) {
      factor *= (0.5 * power_ - k) / square;
    }
    return factor * std::sqrt(square);
  }
  if (type_ == KernelType::cauchy) {
    // With this power, the spectrum falls exponentially in every dimension.
    const double power = 0.5 * (dimension_ + 1.0);
    const double base = 1.0 / (1.0 + 0.5 * square / power);
    for (int k = 0; k < derivative; ++k) {
      factor *= -0.5 * base * (power + k) / power;
    }
    return factor * (power == 1.0 ? base : std::pow(base, power));
  }
  const double rate = 2 * order_ + 1;
  for (int k = 0; k < derivative; ++k) {
    factor *= -0.5 * rate;
  }
  if (type_ == KernelType::gaussian) {
    return factor * std::exp(-0.5 * square);
  }
  const double z = std::sqrt(rate * square);
  const double decay = std::exp(-z);
  return decay == 0.0 ? 0.0
                      : factor * decay * reverse_bessel(order_ - derivative, z) /
                            reverse_bessel(order_, 0.0);
}

double Kernel::log_spectrum(double frequency) const {
  switch (type_) {
    case KernelType::cauchy:
      return -std::sqrt(dimension_ + 1.0) * frequency;
    case KernelType::gaussian:
      return -0.5 * frequency * frequency;
    default:
      return -0.5 * (2 * order_ + 1 + dimension_) *
             std::log1p(frequency * frequency / (2 * order_ + 1));
  }
}

double rounding_nugget(Index count) { return 2.0 * kEpsilon * static_cast<double>(count); }

}  // namespace stiefel::detail
