#include "linalg/series.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "linalg/dense.hpp"
#include "linalg/tiny.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

constexpr Index kMostPowers = 12;
constexpr Index kDiverges = std::numeric_limits<Index>::max();

/// c₀ = 1 and cₖ = ratio(k)·cₖ₋₁.
template <std::size_t kTerms, typename Ratio>
constexpr std::array<double, kTerms> from_ratio(Ratio ratio, double constant_term = 1.0) {
  std::array<double, kTerms> coefficients{constant_term};
  long double coefficient = 1.0;
  for (std::size_t k = 1; k < kTerms; ++k) {
    coefficient *= ratio(static_cast<long double>(k));
    coefficients[k] = static_cast<double>(coefficient);
  }
  return coefficients;
}

/// AB for two symmetric matrices that commute.
template <int kOrder>
Tiny<kOrder> commuting_product(const Tiny<kOrder>& a, const Tiny<kOrder>& b) {
  return mirrored<kOrder, 1>([&](int i, int j) { return product_entry(a, b, i, j); });
}

/// ‖X⁸‖_F^(1/8), or infinity if that may have overflowed or underflowed.
template <int kOrder>
[[gnu::flatten]] double tiny_radius(const Tiny<kOrder>& x) {
  const Tiny<kOrder> second = commuting_product(x, x);
  const Tiny<kOrder> fourth = commuting_product(second, second);
  const double square = commuting_product(fourth, fourth).squaredNorm();
  return square > 1e-290 ? std::sqrt(std::sqrt(std::sqrt(std::sqrt(square))))
                         : std::numeric_limits<double>::infinity();
}

/// Horner's rule in X⁴.
template <int kOrder>
[[gnu::flatten]] Matrix tiny_polynomial(const Tiny<kOrder>& x, Series coefficients) {
  const Tiny<kOrder> second = commuting_product(x, x);
  const Tiny<kOrder> third = commuting_product(second, x);
  const Tiny<kOrder> fourth = commuting_product(second, second);
  const auto c = [&](Index k) { return k < std::ssize(coefficients) ? coefficients[k] : 0.0; };
  Tiny<kOrder> total = Tiny<kOrder>::Zero();
  for (Index k = (std::ssize(coefficients) - 1) / 4 * 4; k >= 0; k -= 4) {
    total = mirrored<kOrder, 1>([&](int i, int j) {
      const double lower = c(k + 3) * third(i, j) + c(k + 2) * second(i, j) + c(k + 1) * x(i, j);
      return product_entry(total, fourth, i, j) + lower + (i == j ? c(k) : 0.0);
    });
  }
  return from_tiny(total);
}

}  // namespace

// The two entire series stop short, at |x| of about 8, where cancellation starts to cost a digit.
Series cosh_sqrt_minus_one_series() {
  static constexpr auto kTerms =
      from_ratio<15>([](long double k) { return 1 / (2 * k * (2 * k - 1)); }, 0.0);
  return kTerms;
}

Series sinhc_sqrt_series() {
  static constexpr auto kTerms =
      from_ratio<15>([](long double k) { return 1 / (2 * k * (2 * k + 1)); });
  return kTerms;
}

Series inverse_sqrt_series() {
  static constexpr auto kTerms = from_ratio<160>([](long double k) { return (0.5L - k) / k; });
  return kTerms;
}

Series angle_over_sine_series() {
  static constexpr auto kTerms = from_ratio<256>([](long double k) { return k / (k + 0.5L); });
  return kTerms;
}

double shrink_factor(double length, double limit) {
  double factor = 1.0;
  while (length <= 64.0 * limit && factor * length > limit) {
    factor *= 0.5;
  }
  return factor;
}

PowerSeries::PowerSeries(Jet x, double radius)
    : last_norm_(frobenius(x.value)), radius_(std::min(radius, last_norm_)) {
  is_on_stack_ = is_tiny(x.value) && !x.moves();
  if (is_on_stack_) {
    radius_ = std::min(radius_, with_tiny(x.value, [](const auto& m) { return tiny_radius(m); }));
  } else {
    powers_.reserve(kMostPowers);
  }
  powers_.push_back(std::move(x));
}

Index PowerSeries::degree(Series series, double tolerance, double radius) const {
  // The slope of a term is k/radius times the term, so it needs a longer sum.
  const bool moves = powers_.front().moves();
  double power = radius;
  for (Index k = 2; k < std::ssize(series); ++k) {
    const double next_power = power * radius;
    if (std::abs(series[k]) * (moves ? static_cast<double>(k) * power : next_power) <= tolerance) {
      return k - 1;
    }
    power = next_power;
  }
  return kDiverges;
}

void PowerSeries::add_power() {
  powers_.push_back(multiply(powers_.back(), powers_.front(), {.symmetry = Symmetry::symmetric}));
  const double norm = frobenius(powers_.back().value);
  if (norm > 1e-150) {  // below that, the squares in the norm underflow
    radius_ = std::min(radius_, std::pow(norm, 1.0 / static_cast<double>(powers_.size())));
    least_radius_ = norm / last_norm_;
  }
  last_norm_ = norm;
}

bool PowerSeries::converges(Series series, double tolerance) {
  while (degree(series, tolerance, radius_) == kDiverges) {
    if (is_on_stack_ || std::ssize(powers_) == kMostPowers || !(radius_ < 1e30) ||
        degree(series, tolerance, least_radius_) == kDiverges) {
      return false;
    }
    add_power();
  }
  return true;
}

/// Σ c[first + k]·Xᵏ for k from 0 to last − first.
Jet PowerSeries::block(Series series, Index first, Index last) const {
  return plus_identity(combine_jets(series.subspan(first + 1, last - first), powers_),
                       series[first]);
}

Jet PowerSeries::sum(Series series, double tolerance) {
  if (const Index last = is_on_stack_ ? degree(series, tolerance, radius_) : kDiverges;
      last != kDiverges) {
    const auto polynomial = [&](const auto& x) {
      return tiny_polynomial(x, series.first(last + 1));
    };
    return {with_tiny(powers_.front().value, polynomial)};
  }
  if (!converges(series, tolerance)) {
    throw ConvergenceError("a matrix power series was summed outside its range");
  }
  const auto step = [&] { return std::ssize(powers_); };
  while (step() < kMostPowers && degree(series, tolerance, radius_) > step() * (step() + 1)) {
    add_power();
  }
  const Index last = degree(series, tolerance, radius_);
  Index first = (last - 1) / step() * step();
  Jet total = block(series, first, last);
  while (first > 0) {
    first -= step();
    Jet lower = step() > 1 ? block(series, first, first + step() - 1)
                           : plus_identity(0.0 * powers_.front(), series[first]);
    add_product_to(lower, total, powers_.back(), 1.0, Symmetry::symmetric);
    total = std::move(lower);
  }
  return total;
}

}  // namespace stiefel::detail
