#include "stiefel/interpolation/interpolators.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "geometry/arguments.hpp"
#include "linalg/checks.hpp"
#include "stiefel/interpolation/interpolant.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace {

void require_hermite_data(const HermiteData& data) {
  detail::require_point(data.points[0], "the first point");
  detail::require_other_point(data.points[0], data.points[1], "the second point");
  detail::require_tangent(data.points[0], data.derivatives[0], "the first derivative");
  detail::require_tangent(data.points[1], data.derivatives[1], "the second derivative");
  const auto& [first, last] = data.points;
  if (first.rows() == first.cols() && determinant_sign(first) != determinant_sign(last)) {
    throw DomainError(DomainError::Reason::different_components,
                      "no curve joins square matrices whose determinants differ in sign");
  }
}

HermiteCurve on_unit_interval(HermiteCurve curve) {
  return [curve = std::move(curve)](double t) {
    if (std::isnan(t) || t < 0.0 || t > 1.0) {
      throw InvalidArgument("t must be from 0 to 1, but is " + detail::show(t));
    }
    return curve(t);
  };
}

/// A matrix polynomial of degree 3, by its coefficients of 1, s, s² and s³, where s = t − ½.
using MatrixCubic = std::array<Matrix, 4>;

Matrix cubic_at(const MatrixCubic& c, double t) {
  const double s = t - 0.5;
  return c[0] + s * (c[1] + s * (c[2] + s * c[3]));
}

MatrixCubic cubic_of_entries(const HermiteData& data) {
  const auto& [u0, u1] = data.points;
  const auto& [d0, d1] = data.derivatives;
  const Matrix z2 = 0.5 * (d1 - d0);
  const Matrix z3 = d0 + d1 - 2.0 * (u1 - u0);
  return {0.5 * (u0 + u1) - 0.25 * z2, u1 - u0 - 0.25 * z3, z2, z3};
}

/// The n×4p matrices Mⱼ for which Z(s)ρ(s) modulo (s² − ¼)² has the coefficients Mⱼ[ρ₀; …; ρ₃].
/// That remainder has the values and derivatives of Zρ at both ends.
MatrixCubic multiplication_matrices(MatrixCubic z) {
  const Index p = z[0].cols();
  MatrixCubic m;
  m.fill(Matrix(z[0].rows(), 4 * p));
  for (Index k = 0; k < 4; ++k) {
    for (std::size_t j = 0; j < 4; ++j) {
      m[j].middleCols(k * p, p) = z[j];
    }
    z = {-z[3] / 16.0, z[0], z[1] + 0.5 * z[3], z[2]};  // times s, as s⁴ = s²/2 − 1/16
  }
  return m;
}

/// [I; ρ₁; ρ₂; ρ₃] that minimises Σ λ⁻ʲ(‖Nⱼ‖² + ¼‖ρⱼ‖²) over j = 1, 2, 3. As λ is O(h²), ρⱼ is
/// O(hʲ), which keeps the order 4. Solving for ρⱼ/λ^(j/2) keeps the system well conditioned.
Matrix flattest_denominator(const MatrixCubic& z, const MatrixCubic& m) {
  constexpr double kScale = 0.05;
  constexpr double kPenalty = 0.25;
  const Index p = z[0].cols();
  double lambda = detail::kEpsilon * detail::kEpsilon;  // Constant data would give 0.
  for (int j = 1; j < 4; ++j) {
    lambda += kScale * std::pow(z[j].squaredNorm() / static_cast<double>(p), 1.0 / j);
  }
  Vector units = Vector::Ones(4 * p);
  Matrix normal = Matrix::Zero(4 * p, 4 * p);
  for (int j = 1; j < 4; ++j) {
    units.segment(j * p, p).setConstant(std::pow(lambda, 0.5 * j));
    normal += gram(m[j]) / std::pow(lambda, j);
  }
  normal = units.asDiagonal() * normal * units.asDiagonal();
  Matrix rho = Matrix::Identity(4 * p, p);
  rho.bottomRows(3 * p) = -solve(plus_identity(normal.bottomRightCorner(3 * p, 3 * p), kPenalty),
                                 normal.bottomLeftCorner(3 * p, p));
  return units.asDiagonal() * rho;
}

}  // namespace

HermiteCurve chart_interpolant(std::shared_ptr<const Chart> chart, const HermiteData& data) {
  std::vector<Sample> samples;
  samples.emplace_back(0.0, data.points[0], data.derivatives[0]);
  samples.emplace_back(1.0, data.points[1], data.derivatives[1]);
  return on_unit_interval(
      [curve = Interpolant(std::move(chart), Scheme::hermite, std::move(samples))](double t) {
        return curve.point(t);
      });
}

// With q = R_x(r·R_x⁻¹(y)), the curve c_r(x, y) = R_q((1 − t)R_q⁻¹(x) + t·R_q⁻¹(y)) takes the place
// of the line from x to y. The control points are U₀, P = R_U₀(D₀/3), Q = R_U₁(−D₁/3) and U₁, and
//   a = c₀(U₀, P),  b = c_½(P, Q),  d = c₁(Q, U₁),  U(t) = c_t(c₀(a, b), c₁(b, d)).
HermiteCurve de_casteljau_interpolant(const ChartType& type, const HermiteData& data, double beta) {
  require_hermite_data(data);
  const auto chart_at = [make = type.make, beta](Matrix anchor) {
    return std::shared_ptr<const Chart>(make(std::move(anchor), beta));
  };
  const auto toward = [chart_at](Matrix x, const Matrix& y, double share) {
    const auto chart = chart_at(std::move(x));
    return chart->retract(share * chart->inverse(y));
  };
  const auto first = chart_at(data.points[0]);
  const auto last = chart_at(data.points[1]);
  const Matrix forward = data.derivatives[0] / 3.0;
  const Matrix backward = data.derivatives[1] / -3.0;
  const Matrix p = first->retract(forward);
  const Matrix q = last->retract(backward);
  const auto middle = chart_at(toward(p, q, 0.5));
  const Matrix to_p = middle->inverse(p);
  const Matrix to_q = middle->inverse(q);
  return on_unit_interval([=](double t) {
    const Matrix b = middle->retract((1.0 - t) * to_p + t * to_q);
    const Matrix x = toward(first->retract(t * forward), b, t);
    const Matrix y = toward(last->retract((1.0 - t) * backward), b, 1.0 - t);
    const auto chart = chart_at(toward(x, y, t));
    return chart->retract((1.0 - t) * chart->inverse(x) + t * chart->inverse(y));
  });
}

HermiteCurve projection_interpolant(const HermiteData& data) {
  require_hermite_data(data);
  return on_unit_interval(
      [z = cubic_of_entries(data)](double t) { return polar(cubic_at(z, t)).orthonormal; });
}

HermiteCurve rational_interpolant(const HermiteData& data) {
  require_hermite_data(data);
  const MatrixCubic z = cubic_of_entries(data);
  const MatrixCubic m = multiplication_matrices(z);
  const Matrix stacked = flattest_denominator(z, m);
  const Index p = stacked.cols();
  MatrixCubic numerator;
  MatrixCubic denominator;
  for (Index j = 0; j < 4; ++j) {
    numerator[j] = product(m[j], stacked);
    denominator[j] = stacked.middleRows(j * p, p);
  }
  return on_unit_interval([numerator, denominator](double t) {
    return polar(product_transposed(cubic_at(numerator, t), cubic_at(denominator, t))).orthonormal;
  });
}

}  // namespace stiefel
