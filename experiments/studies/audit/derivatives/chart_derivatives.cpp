#include <cmath>
#include <memory>

#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

Matrix top_block(const Matrix& m) { return m.topRows(m.cols()); }
Matrix bottom_block(const Matrix& m) { return m.bottomRows(m.rows() - m.cols()); }

Matrix with_top_block(Matrix m, const Matrix& top) {
  m.topRows(m.cols()) = top;
  return m;
}

Matrix tangent_at_identity(const Matrix& m) { return with_top_block(m, skew_part(top_block(m))); }

/// For R = the polar factor of [top(A); B]. The polar factor is the gradient of the nuclear norm,
/// so its derivative is its own adjoint.
MatrixMap polar_factor_adjoint(const Matrix& x, const Matrix& top, const MatrixMap& top_adjoint) {
  return [=, z = with_top_block(x, top)](const Matrix& w) {
    const Matrix pulled = polar(Jet{z, w}).orthonormal.slope;
    return with_top_block(pulled, top_adjoint(top_block(pulled)));
  };
}

/// For R = 2ZS − E with Z = [I; B/2] and S = (I − A/2 + BᵀB/4)⁻¹.
MatrixMap cayley_retraction_adjoint(const Matrix& x) {
  const Matrix z = with_top_block(0.5 * x, Matrix::Identity(x.cols(), x.cols()));
  const Matrix s = inverse(gram(z) - 0.5 * top_block(x));
  return [=, zs = product(z, s)](const Matrix& w) {
    Matrix pulled = product_transposed(w, s);
    const Matrix t = transposed_product(zs, pulled);
    add_product(pulled, x, symmetric_part(t), -1.0);
    return with_top_block(pulled, skew_part(t));
  };
}

MatrixMap retraction_adjoint(std::string_view chart, const Matrix& x) {
  const Matrix a = top_block(x);
  if (chart == "polar") {
    return polar_factor_adjoint(x, plus_identity(a), [](const Matrix& w) { return skew_part(w); });
  }
  if (chart == "cayley") {
    return cayley_retraction_adjoint(x);
  }
  const JetFunction half_cayley = [](const Jet& m) { return cayley(0.5 * m); };
  const JetFunction top = chart == "polar-light" ? JetFunction(exp_skew) : half_cayley;
  return polar_factor_adjoint(x, top({a, {}}).value, skew_to_rotation(top)(a).adjoint);
}

/// For dR⁻¹[Δ] = [4 skew(FΔ₁F); 2Δ₂F − 2V₂FΔ₁F] with F = (I + V₁)⁻¹.
MatrixMap inverse_cayley_adjoint(const Matrix& point) {
  return [point, f = inverse(plus_identity(top_block(point)))](const Matrix& w) {
    const Matrix top =
        2.0 * skew_part(top_block(w)) - transposed_product(bottom_block(point), bottom_block(w));
    const Matrix pulled = with_top_block(w, transposed_product(f, top));
    return project_to_tangent(point, 2.0 * product_transposed(pulled, f));
  };
}

/// Multiplies the part of a matrix that lies in the span of `point`.
Matrix scale_along(const Matrix& point, double factor, Matrix m) {
  add_product(m, point, transposed_product(point, m), factor - 1.0);
  return m;
}

}  // namespace

std::vector<Matrix> tangent_basis(Index n, Index p) {
  std::vector<Matrix> basis;
  for (Index j = 0; j < p; ++j) {
    for (Index i = j + 1; i < n; ++i) {
      basis.push_back(tangent_at_identity(Vector::Unit(n, i) * Vector::Unit(p, j).transpose()));
      basis.back().normalize();
    }
  }
  return basis;
}

bool has_retraction_adjoint(std::string_view chart) {
  return chart == "polar" || chart == "polar-light" || chart == "polar-light-cayley" ||
         chart == "cayley";
}

Derivative retraction_derivative(const ChartType& type) {
  return [type](const Matrix& x) {
    const std::shared_ptr<const Chart> chart = type.make(identity_like(x), kEuclidean);
    return LinearMap{
        x.rows(), x.cols(), tangent_at_identity,
        [=](const Matrix& v) { return chart->retract_derivative(x, v); },
        has_retraction_adjoint(type.name) ? retraction_adjoint(type.name, x) : MatrixMap()};
  };
}

LinearMap differenced_retraction_derivative(const ChartType& type, const Matrix& x) {
  constexpr double kCentralStep = 1e-5;
  constexpr double kForwardStep = 1e-6;
  const std::shared_ptr<const Chart> chart = type.make(identity_like(x), kEuclidean);
  const auto apply = [=](const Matrix& v) -> Matrix {
    const double h = kCentralStep / v.norm();
    return (chart->retract(x + h * v) - chart->retract(x - h * v)) / (2.0 * h);
  };
  const auto adjoint = [=](const Matrix& w) {
    const Matrix here = chart->retract(x);
    Matrix pulled = Matrix::Zero(x.rows(), x.cols());
    for (const Matrix& unit : tangent_basis(x.rows(), x.cols())) {
      const Matrix change = chart->retract(x + kForwardStep * unit) - here;
      pulled += change.cwiseProduct(w).sum() / kForwardStep * unit;
    }
    return pulled;
  };
  return {x.rows(), x.cols(), tangent_at_identity, apply, adjoint};
}

Derivative canonical_retraction_derivative(const ChartType& type) {
  return [type, euclidean = retraction_derivative(type)](const Matrix& x) {
    const Matrix from = identity_like(x);
    const Matrix to = type.make(from, kEuclidean)->retract(x);
    const double weight = std::sqrt(kCanonical);
    LinearMap map = euclidean(x);
    map.apply = [=, apply = map.apply](const Matrix& v) {
      return scale_along(to, weight, apply(scale_along(from, 1.0 / weight, v)));
    };
    map.adjoint = [=, adjoint = map.adjoint](const Matrix& w) {
      return scale_along(from, 1.0 / weight, adjoint(scale_along(to, weight, w)));
    };
    return map;
  };
}

Derivative inverse_derivative(const ChartType& type) {
  return [type](const Matrix& point) {
    const std::shared_ptr<const Chart> chart = type.make(identity_like(point), kEuclidean);
    return LinearMap{point.rows(), point.cols(),
                     [=](const Matrix& v) { return project_to_tangent(point, v); },
                     [=](const Matrix& v) { return chart->inverse_derivative(point, v); },
                     type.name == "cayley" ? inverse_cayley_adjoint(point) : MatrixMap()};
  };
}

}  // namespace stiefel::audit
