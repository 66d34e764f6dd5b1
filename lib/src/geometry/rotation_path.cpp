#include "geometry/rotation_path.hpp"

#include <cmath>
#include <utility>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/rotation_series.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

// The corrected trapezoid rule of mean_conjugate errs by at most (2·angle)⁴/720.
constexpr double kLongestFirstAngle = 0.75;

Matrix conjugated(const Matrix& rotation, const Matrix& skew) {
  return multiply(product(rotation, skew), rotation,
                  {.transpose_b = true, .symmetry = Symmetry::skew});
}

}  // namespace

double spectral_bound(const Matrix& square) {
  const double size = frobenius(square);
  if (!(size > 0.0)) {
    return size;
  }
  const Matrix unit = square / size;
  const Matrix second = multiply(unit, unit, {.symmetry = Symmetry::symmetric});
  const Matrix fourth = multiply(second, second, {.symmetry = Symmetry::symmetric});
  return std::sqrt(size * std::sqrt(std::sqrt(frobenius(fourth))));
}

RotationPath::RotationPath(const Matrix& generator) {
  if (!(frobenius(generator) <= kLongest)) {
    throw DomainError(DomainError::Reason::too_long,
                      "the geodesic turns so often that rounding decides where it ends");
  }
  Matrix square = multiply(generator, generator, {.symmetry = Symmetry::symmetric});
  const double angle = spectral_bound(square);
  int halvings = 0;
  while (std::ldexp(angle, -halvings) > kLongestFirstAngle) {
    ++halvings;
  }
  first_generator_ = std::ldexp(1.0, -halvings) * generator;
  square *= std::ldexp(1.0, -2 * halvings);
  // Squaring without the identity keeps the relative accuracy of the small first angle.
  Matrix offset = exp_skew_minus_identity({first_generator_}, {std::move(square)}).value().value;
  rotations_.reserve(halvings + 1);
  for (int i = 0; i < halvings; ++i) {
    Matrix doubled = offset;
    multiply_into(doubled, offset, offset, {.keep = 2.0});
    rotations_.push_back(plus_identity(std::exchange(offset, std::move(doubled))));
  }
  rotations_.push_back(plus_identity(std::move(offset)));
}

Matrix RotationPath::mean_conjugate(const Matrix& y) const {
  // Over the first stretch, the trapezoid rule with Euler and Maclaurin's correction.
  const Matrix last = conjugated(rotations_.front(), y);
  const Matrix correction =
      add_transpose(product(first_generator_, combine({{1.0, &last}, {-1.0, &y}})), 1.0, -1.0);
  Matrix mean = combine({{0.5, &y}, {0.5, &last}, {-1.0 / 12.0, &correction}});
  for (std::size_t i = 0; i + 1 < rotations_.size(); ++i) {
    const Matrix second_half = conjugated(rotations_[i], mean);
    combine_into(mean, {{0.5, &mean}, {0.5, &second_half}});
  }
  return mean;
}

}  // namespace stiefel::detail
