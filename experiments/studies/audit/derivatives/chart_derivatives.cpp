#include <cmath>
#include <memory>
#include <utility>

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
MatrixMap polar_factor_adjoint(const Matrix& x, const Matrix& top, MatrixMap top_adjoint) {
  return [z = with_top_block(x, top), back = std::move(top_adjoint)](const Matrix& w) {
    const Matrix pulled = polar(Jet{z, w}).orthonormal.slope;
    return with_top_block(pulled, back(top_block(pulled)));
  };
}

MatrixMap polar_light_adjoint(const Matrix& x) {
  const Matrix a = top_block(x);
  return polar_factor_adjoint(x, exp_skew(a), exp_derivative(a).adjoint);
}

MatrixMap polar_light_cayley_adjoint(const Matrix& x) {
  const Matrix half = 0.5 * top_block(x);
  return polar_factor_adjoint(
      x, cayley(half),
      [back = cayley_derivative(half).adjoint](const Matrix& w) { return Matrix(0.5 * back(w)); });
}

MatrixMap plain_polar_adjoint(const Matrix& x) {
  return polar_factor_adjoint(x, plus_identity(top_block(x)),
                              [](const Matrix& w) { return skew_part(w); });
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

/// For dR⁻¹[Δ] = [4 skew(FΔ₁F); 2Δ₂F − 2V₂FΔ₁F] with F = (I + V₁)⁻¹.
MatrixMap inverse_cayley_adjoint(const Matrix& point) {
  return [point, f = inverse(plus_identity(top_block(point)))](const Matrix& w) {
    const Matrix top =
        2.0 * skew_part(top_block(w)) - transposed_product(bottom_block(point), bottom_block(w));
    const Matrix pulled = with_top_block(w, transposed_product(f, top));
    return project_to_tangent(point, 2.0 * product_transposed(pulled, f));
  };
}

using AdjointMaker = MatrixMap (*)(const Matrix&);

AdjointMaker adjoint_maker(std::string_view chart) {
  if (chart == "polar-light") {
    return polar_light_adjoint;
  }
  if (chart == "polar-light-cayley") {
    return polar_light_cayley_adjoint;
  }
  if (chart == "cayley") {
    return cayley_retraction_adjoint;
  }
  return chart == "polar" ? plain_polar_adjoint : nullptr;
}

std::shared_ptr<const Chart> chart_at_identity(const ChartType& type, const Matrix& like) {
  return type.make(identity_point(like.rows(), like.cols()), kEuclidean);
}

/// Multiplies the part of a matrix that lies in the span of `point`.
Matrix scale_along(const Matrix& point, double factor, Matrix m) {
  add_product(m, point, transposed_product(point, m), factor - 1.0);
  return m;
}

}  // namespace

bool has_retraction_adjoint(std::string_view chart) { return adjoint_maker(chart) != nullptr; }

LinearMap retraction_derivative(const ChartType& type, const Matrix& coordinates) {
  const AdjointMaker make_adjoint = adjoint_maker(type.name);
  return {coordinates.rows(), coordinates.cols(), tangent_at_identity,
          [coordinates, chart = chart_at_identity(type, coordinates)](const Matrix& v) {
            return chart->retract_derivative(coordinates, v);
          },
          make_adjoint != nullptr ? make_adjoint(coordinates) : MatrixMap()};
}

LinearMap differenced_retraction_derivative(const ChartType& type, const Matrix& coordinates) {
  constexpr double kCentralStep = 1e-5;
  constexpr double kForwardStep = 1e-6;
  const auto chart = chart_at_identity(type, coordinates);
  const auto apply = [x = coordinates, chart](const Matrix& v) -> Matrix {
    const double h = kCentralStep / v.norm();
    return (chart->retract(x + h * v) - chart->retract(x - h * v)) / (2.0 * h);
  };
  const auto adjoint = [=, x = coordinates](const Matrix& w) {
    const Matrix here = chart->retract(x);
    Matrix pulled = Matrix::Zero(x.rows(), x.cols());
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = j + 1; i < x.rows(); ++i) {
        Matrix unit = Matrix::Zero(x.rows(), x.cols());
        unit(i, j) = 1.0;
        unit = tangent_at_identity(unit).normalized();
        const Matrix change = chart->retract(x + kForwardStep * unit) - here;
        pulled += change.cwiseProduct(w).sum() / kForwardStep * unit;
      }
    }
    return pulled;
  };
  return {coordinates.rows(), coordinates.cols(), tangent_at_identity, apply, adjoint};
}

LinearMap canonical_retraction_derivative(const ChartType& type, const Matrix& coordinates) {
  const auto chart = chart_at_identity(type, coordinates);
  const Matrix& from = chart->anchor();
  const Matrix to = chart->retract(coordinates);
  const double weight = std::sqrt(kCanonical);
  LinearMap map = retraction_derivative(type, coordinates);
  map.apply = [=, apply = map.apply](const Matrix& v) {
    return scale_along(to, weight, apply(scale_along(from, 1.0 / weight, v)));
  };
  if (map.adjoint) {
    map.adjoint = [=, adjoint = map.adjoint](const Matrix& w) {
      return scale_along(from, 1.0 / weight, adjoint(scale_along(to, weight, w)));
    };
  }
  return map;
}

LinearMap inverse_derivative(const ChartType& type, const Matrix& point) {
  return {point.rows(), point.cols(), [=](const Matrix& v) { return project_to_tangent(point, v); },
          [point, chart = chart_at_identity(type, point)](const Matrix& v) {
            return chart->inverse_derivative(point, v);
          },
          type.name == "cayley" ? inverse_cayley_adjoint(point) : MatrixMap()};
}

}  // namespace stiefel::audit
