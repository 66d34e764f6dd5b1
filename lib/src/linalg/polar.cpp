#include "stiefel/linalg/polar.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/series.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

/// S^(−1/2) by the binomial series about the mean eigenvalue, if the spectrum is that narrow.
std::optional<Jet> inverse_sqrt_by_series(const Jet& s) {
  const double mean = s.value.trace() / static_cast<double>(s.value.rows());
  if (!(mean > 1e-60 && mean < 1e60)) {
    return std::nullopt;
  }
  detail::PowerSeries offset(plus_identity((1.0 / mean) * s, -1.0));
  if (!offset.converges(detail::inverse_sqrt_series())) {
    return std::nullopt;
  }
  return (1.0 / std::sqrt(mean)) * offset.sum(detail::inverse_sqrt_series());
}

/// The polar factor by scaled Newton–Schulz steps, which narrow the singular values until the
/// series is short. They need only products. Nothing where the SVD is faster, or M is nearly
/// singular.
std::optional<Jet> polar_by_iteration(const Jet& m, const Matrix& square) {
  constexpr Index kFewestColumns = 5;
  constexpr double kLargestCondition = 1e8;  // of MᵀM
  // A larger scaling would send the largest singular values near zero, where they lose digits.
  constexpr double kLargestScaling = 1.5;
  const double largest = std::sqrt(detail::frobenius(gram(square)));  // at least σ₁²
  const std::optional<Jet> inverted =
      square.cols() >= kFewestColumns && largest > 1e-60 && largest < 1e60
          ? detail::bounded_inverse(Jet{square}, kLargestCondition / largest)
          : std::nullopt;
  if (!inverted) {
    return std::nullopt;
  }
  Jet x = (1.0 / std::sqrt(largest)) * m;
  // The singular values of X lie between `least` and 1.
  for (double least = 1.0 / std::sqrt(largest * detail::frobenius(inverted->value)); least < 0.9;) {
    const double scaling =
        std::min(kLargestScaling, std::sqrt(3.0 / (1.0 + least + least * least)));
    const double linear = 1.5 * scaling;
    const double cubic = -0.5 * scaling * scaling * scaling;
    x = x * plus_identity(cubic * gram(x), linear);
    least = std::min(least * (linear + cubic * least * least), linear + cubic);
  }
  const std::optional<Jet> root = inverse_sqrt_by_series(gram(x));
  return root ? std::optional(x * *root) : std::nullopt;
}

/// The X with diag(d)·X + X·diag(d) = C.
Matrix solve_diagonal_lyapunov(const Vector& d, Matrix c) {
  for (Index j = 0; j < c.cols(); ++j) {
    c.col(j).array() /= d.array() + d(j);
  }
  return c;
}

Matrix symmetric_in_basis(const Matrix& basis, MatrixView s) {
  return symmetric_part(product_transposed(product(basis, s), basis));
}

/// The SVD never squares the condition number, as MᵀM does.
PolarFactors<Jet> polar_by_svd(const Jet& m) {
  const auto [left, values, right] = thin_svd(m.value);
  if (!(values.minCoeff() > 4.0 * detail::kEpsilon * values.maxCoeff())) {
    throw DomainError(DomainError::Reason::singular,
                      "the matrix has no full rank, so its polar factor is not unique");
  }
  PolarFactors<Jet> factors{{product_transposed(left, right)},
                            {symmetric_in_basis(right, Matrix(values.asDiagonal()))}};
  if (m.moves()) {
    Matrix outside = product(m.slope, right);
    const Matrix inside = transposed_product(left, outside);
    Matrix turn = product(left, solve_diagonal_lyapunov(values, 2.0 * skew_part(inside)));
    if (left.rows() > left.cols()) {
      add_product(outside, left, inside, -1.0);
      turn += outside * values.cwiseInverse().asDiagonal();
    }
    factors.orthonormal.slope = product_transposed(turn, right);
    factors.symmetric.slope = symmetric_in_basis(
        right, solve_diagonal_lyapunov(values, 2.0 * symmetric_part(values.asDiagonal() * inside)));
  }
  return factors;
}

}  // namespace

PolarFactors<Jet> polar(const Jet& m) {
  detail::require_finite_tall(m.value, "the matrix");
  detail::require_slope(m);
  if (const int exponent = m.moves() ? detail::excess_exponent(m.slope) : 0; exponent != 0) {
    PolarFactors<Jet> factors = polar(Jet{m.value, detail::times_power_of_two(m.slope, -exponent)});
    for (Jet* factor : {&factors.orthonormal, &factors.symmetric}) {
      factor->slope = detail::times_power_of_two(factor->slope, exponent);
    }
    return factors;
  }
  const Jet square = gram(m);
  if (const std::optional<Jet> root = inverse_sqrt_by_series(square)) {
    return {m * *root, detail::multiply(square, *root, {.symmetry = detail::Symmetry::symmetric})};
  }
  if (std::optional<Jet> factor = polar_by_iteration(m, square.value)) {
    Jet stretch = symmetric_part(detail::multiply(*factor, m, {.transpose_a = true}));
    return {std::move(*factor), std::move(stretch)};
  }
  return polar_by_svd(m);
}

PolarFactors<Matrix> polar(MatrixView m) {
  auto [orthonormal, symmetric] = polar(Jet{m});
  return {std::move(orthonormal.value), std::move(symmetric.value)};
}

Jet inverse_sqrt(const Jet& s) {
  detail::require_finite_square(s.value, "the symmetric matrix");
  detail::require_slope(s);
  const Jet symmetric = symmetric_part(s);
  if (std::optional<Jet> root = inverse_sqrt_by_series(symmetric)) {
    return std::move(*root);
  }
  const auto [values, vectors] = symmetric_eigen(symmetric.value);
  if (!(values.minCoeff() > detail::kEpsilon * values.maxCoeff())) {
    throw DomainError(DomainError::Reason::not_positive_definite,
                      "the matrix is not positive definite: it has the eigenvalue " +
                          detail::show(values.minCoeff()));
  }
  const Vector roots = values.cwiseSqrt();
  const Vector reciprocals = roots.cwiseInverse();
  Jet root{symmetric_in_basis(vectors, Matrix(reciprocals.asDiagonal()))};
  if (s.moves()) {
    const Matrix sqrt_slope = solve_diagonal_lyapunov(
        roots, transposed_product(vectors, product(symmetric.slope, vectors)));
    root.slope = -symmetric_in_basis(
        vectors, reciprocals.asDiagonal() * sqrt_slope * reciprocals.asDiagonal());
  }
  return root;
}

Matrix inverse_sqrt(MatrixView s) { return inverse_sqrt(Jet{s}).value; }

}  // namespace stiefel
