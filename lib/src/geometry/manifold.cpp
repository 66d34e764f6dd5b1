#include "stiefel/geometry/manifold.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "geometry/arguments.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/embedding.hpp"
#include "stiefel/geometry/span_maps.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

using detail::Operand;

void require_finite_like(const Operand& point, const Operand& m) {
  detail::require_shape(m.entries, point.entries.rows(), point.cols(), "the tangent");
  detail::require_finite(m.entries, "the tangent");
}

/// M = 2^exponent · moderate, where that can be squared.
struct SplitScale {
  explicit SplitScale(const Operand& m)
      : exponent(detail::excess_exponent(m.entries)),
        entries(detail::times_power_of_two(m.entries, -exponent)),
        moderate(m.with(entries)) {}

  int exponent;
  Matrix entries;
  Operand moderate;
};

/// The polar factor from MᵀM = WΣ²Wᵀ. Squaring leaves Y = MWΣ⁻¹ with YᵀY = I + E, and to first
/// order the polar factor of YΣ is Y(I + K), where Kᵢⱼ = −Eᵢⱼσᵢ/(σᵢ + σⱼ).
Matrix corrected_polar_factor(const InputSpan& m, const Matrix& square) {
  const auto [squares, axes] = symmetric_eigen(square);
  const Eigen::ArrayXd values = squares.array().sqrt();
  const Matrix left = detail::multiply(m, Matrix(axes * values.inverse().matrix().asDiagonal()));
  Matrix correction = plus_identity(-gram(left));
  for (Index j = 0; j < correction.cols(); ++j) {
    correction.col(j).array() *= values / (values + values[j]);
  }
  return product(left, product_transposed(plus_identity(correction), axes));
}

double moderate_inner_product(const Operand& point, const Operand& xi, const Operand& eta,
                              double beta) {
  if (beta == kEuclidean) {
    return xi.dot(eta);
  }
  const Matrix first = point.overlap(xi);
  const Matrix second = &xi == &eta ? first : point.overlap(eta);
  const double vertical = detail::dot(first, second);
  if (beta < detail::kSmallBeta) {
    return beta * vertical + plus_columns(xi, point, -first).dot(plus_columns(eta, point, -second));
  }
  return xi.dot(eta) - (1.0 - beta) * vertical;
}

/// ⟨ξ, η⟩ as a number and a power of two. The Euclidean metric does not depend on U, so there only
/// its shape counts.
std::pair<double, int> split_inner_product(const Operand& point, const Operand& xi,
                                           const Operand& eta, double beta) {
  detail::require_beta(beta);
  if (beta != kEuclidean) {
    detail::require_point(point, "the point");
  }
  detail::require_shape(xi.entries, point.entries.rows(), point.cols(), "the tangent");
  detail::require_shape(eta.entries, point.entries.rows(), point.cols(), "the tangent");
  // A NaN, an overflow and an underflow that matters all show in the result.
  const double plain = moderate_inner_product(point, xi, eta, beta);
  if (std::abs(plain) > detail::kLeastSafeProduct && std::isfinite(plain)) {
    return {plain, 0};
  }
  require_finite_like(point, xi);
  require_finite_like(point, eta);
  const SplitScale first(xi);
  const SplitScale second(eta);
  return {moderate_inner_product(point, first.moderate, second.moderate, beta),
          first.exponent + second.exponent};
}

/// riemannian_gradient for an M of moderate scale, whose norm is known.
Matrix moderate_gradient(const Operand& point, const Operand& m, double norm, double beta,
                         const OutputSpan* out) {
  Matrix shift = point.overlap(m);
  const Matrix within = detail::add_transpose(shift, 0.5 / beta, -0.5 / beta);
  const double square = norm * norm - detail::dot(shift, shift) + detail::dot(within, within);
  shift = within - shift;
  if (square >= detail::kLeastTangentShare * norm * norm) {
    return detail::combination({{point, shift}}, out, &m);
  }
  const Operand rest = plus_columns(m, point, shift);
  return detail::combination({{point, within - point.overlap(rest)}}, out, &rest);
}

}  // namespace

Matrix detail::nearest_point(const Operand& m, const OutputSpan* out) {
  // Up to this condition number of MᵀM, forming it costs no more than the SVD's own rounding.
  constexpr double kHarmlessCondition = 12.0;
  // Up to this one, the square of what it costs is below rounding.
  constexpr double kCorrectableCondition = 1e7;
  // With fewer rows, an eigendecomposition takes longer than iterating on the whole matrix.
  constexpr Index kFewestRows = 100;
  constexpr double kConditionOfSeries = 4.0;  // up to which MᵀM needs no eigendecomposition
  if (m.cols() >= 1 && m.rows() >= m.cols()) {
    const Matrix square = m.gram();
    if (is_well_conditioned(square,
                            m.rows() < kFewestRows ? kConditionOfSeries : kHarmlessCondition)) {
      return combination({{m, inverse_sqrt(square)}}, out);
    }
    if (m.rows() >= kFewestRows && is_well_conditioned(square, kCorrectableCondition)) {
      return m.deliver_formed(corrected_polar_factor(m.formed().entries, square), out);
    }
  }
  Matrix factor = polar(to_matrix(m.formed().entries)).orthonormal;
  if (!m.is_complex) {
    return deliver(std::move(factor), out);
  }
  // The SVD's error is not complex, so what remains without it must be made orthonormal again.
  const Operand rough = m.with_room(m.cols());
  extract(rough.room->span, factor);
  return combination({{rough, inverse_sqrt(rough.gram())}}, out);
}

Matrix detail::gradient_of(const Operand& point, const Operand& m, double beta,
                           const OutputSpan* out) {
  require_beta(beta);
  require_point(point, "the point");
  require_shape(m.entries, point.entries.rows(), point.cols(), "the matrix to project");
  if (const double norm = m.norm(); norm > 1e-20 && norm < 1e20) {
    return moderate_gradient(point, m, norm, beta, out);
  }
  require_finite(m.entries, "the matrix to project");
  return at_moderate_scale(m, out, [&](const Operand& moderate, const OutputSpan* place) {
    return moderate_gradient(point, moderate, moderate.norm(), beta, place);
  });
}

double detail::inner_product_of(const Operand& point, const Operand& xi, const Operand& eta,
                                double beta) {
  const auto [number, exponent] = split_inner_product(point, xi, eta, beta);
  return std::ldexp(number, exponent);
}

double detail::norm_of(const Operand& point, const Operand& tangent, double beta) {
  const auto [square, exponent] = split_inner_product(point, tangent, tangent, beta);
  return std::ldexp(std::sqrt(std::max(0.0, square)), exponent / 2);
}

Index manifold_dimension(Index n, Index p) {
  detail::require_dimensions(n, p);
  return p * (p - 1) / 2 + (n - p) * p;
}

Matrix identity_point(Index n, Index p) {
  detail::require_dimensions(n, p);
  return Matrix::Identity(n, p);
}

double orthonormality_defect(MatrixView point) {
  detail::require_finite(point, "the point");
  const double defect = detail::identity_defect(gram(point));
  return std::isnan(defect) ? HUGE_VAL : defect;  // UᵀU has overflowed
}

double tangency_defect(MatrixView point, MatrixView tangent) {
  detail::require_finite(point, "the point");
  require_finite_like(point, tangent);
  const SplitScale split(tangent);
  return std::ldexp(detail::skewness_defect(detail::overlap_of(point, split.entries)),
                    split.exponent);
}

Matrix project_to_manifold(MatrixView m) { return detail::nearest_point(m, nullptr); }

Matrix project_to_tangent(MatrixView point, MatrixView m) {
  return detail::gradient_of(point, m, kEuclidean, nullptr);
}

void project_to_tangent_into(const OutputSpan& out, const InputSpan& point, const InputSpan& m) {
  detail::require_buffer(out, point);
  detail::gradient_of(point, m, kEuclidean, &out);
}

double inner_product(MatrixView point, MatrixView xi, MatrixView eta, double beta) {
  return detail::inner_product_of(point, xi, eta, beta);
}

double norm(MatrixView point, MatrixView tangent, double beta) {
  return detail::norm_of(point, tangent, beta);
}

}  // namespace stiefel
