#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/lyapunov.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

Matrix unprojected(const Matrix& m) { return m; }

MatrixMap slope_of(JetFunction f, const Matrix& x) {
  return [=](const Matrix& v) { return f(Jet{x, v}).slope; };
}

Jet symmetric_factor(const Jet& m) { return polar(m).symmetric; }

/// H dH + dH H = MᵀdM + dMᵀM, and the Lyapunov operator of H is its own adjoint.
/// H is computed at the first call, which a search by differences never makes.
MatrixMap symmetric_factor_adjoint(const Matrix& m) {
  return [m, h = Matrix()](const Matrix& w) mutable {
    if (h.size() == 0) {
      h = symmetric_part(polar(m).symmetric);
    }
    return product(m, solve_lyapunov(h, 2.0 * symmetric_part(w)));
  };
}

/// df_X[Δ] for any Δ: the upper right block of df at diag(X, X) along [0, Δ; partner, 0], where
/// the partner makes that direction tangent.
Matrix block_slope(JetFunction f, const Matrix& x, const Matrix& delta, const Matrix& partner) {
  const Index p = x.rows();
  Jet doubled{Matrix::Zero(2 * p, 2 * p), Matrix::Zero(2 * p, 2 * p)};
  doubled.value.topLeftCorner(p, p) = x;
  doubled.value.bottomRightCorner(p, p) = x;
  doubled.slope.topRightCorner(p, p) = delta;
  doubled.slope.bottomLeftCorner(p, p) = partner;
  return f(doubled).slope.topRightCorner(p, p);
}

MatrixMap ambient_exp_slope(const Matrix& a) {
  return [=](const Matrix& v) { return block_slope(exp_skew, a, v, -v.transpose()); };
}

MatrixMap ambient_log_slope(const Matrix& r) {
  return [=](const Matrix& v) {
    return block_slope(log_rotation, r, v, -product(product_transposed(r, v), r));
  };
}

}  // namespace

LinearMap symmetric_factor_derivative(const Matrix& m) {
  return {m.rows(), m.cols(), unprojected, slope_of(symmetric_factor, m),
          symmetric_factor_adjoint(m)};
}

LinearMap inverse_factor_derivative(const Matrix& m) {
  const JetFunction f = [](const Jet& x) { return inverse(symmetric_factor(x)); };
  const auto adjoint = [=, back = symmetric_factor_adjoint(m)](const Matrix& w) {
    const Matrix j = f({m, {}}).value;
    return back(-product(product(j, w), j));
  };
  return {m.rows(), m.cols(), unprojected, slope_of(f, m), adjoint};
}

LinearMap gram_root_derivative(const Matrix& b) {
  const Jet top{Matrix::Identity(b.cols(), b.cols()), {}};
  const MatrixMap back = symmetric_factor_adjoint(stack(top, {b, {}}).value);
  return {b.rows(), b.cols(), unprojected,
          [=](const Matrix& v) {
            return symmetric_factor(stack(top, {b, v})).slope;
          },
          [=](const Matrix& w) { return Matrix(back(w).bottomRows(b.rows())); }};
}

// For each matrix function f below, the adjoint of df at X is df at Xᵀ. The library takes only
// tangent directions, so the argument of an adjoint is first turned into one: f's derivative
// commutes with multiplication by any function of X.

Derivative skew_to_rotation(JetFunction f) {
  return [f](const Matrix& a) {
    const auto adjoint = [=, r = f({a, {}}).value](const Matrix& w) {
      return skew_part(product(r, f({-a, skew_part(transposed_product(r, w))}).slope));
    };
    return LinearMap{a.rows(), a.cols(), [](const Matrix& v) { return skew_part(v); },
                     slope_of(f, a), adjoint};
  };
}

Derivative rotation_to_skew(JetFunction f) {
  return [f](const Matrix& r) {
    const auto adjoint = [=](const Matrix& w) {
      return product(r, f({r.transpose(), transposed_product(r, skew_part(w))}).slope);
    };
    return LinearMap{r.rows(), r.cols(), [=](const Matrix& v) { return project_to_tangent(r, v); },
                     slope_of(f, r), adjoint};
  };
}

LinearMap ambient_exp_derivative(const Matrix& a) {
  return {a.rows(), a.cols(), unprojected, ambient_exp_slope(a), ambient_exp_slope(-a)};
}

LinearMap ambient_log_derivative(const Matrix& r) {
  return {r.rows(), r.cols(), unprojected, ambient_log_slope(r), ambient_log_slope(r.transpose())};
}

}  // namespace stiefel::audit
