#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/lyapunov.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/derivatives/derivatives.hpp"

namespace stiefel::audit {
namespace {

using JetFunction = Jet (*)(const Jet&);

Matrix unprojected(const Matrix& m) { return m; }

// For each matrix function f here, the adjoint of df at X is df at Xᵀ. The library takes only
// tangent directions, so the argument of an adjoint is first turned into one: f's derivative
// commutes with multiplication by any function of X.

LinearMap skew_to_rotation(JetFunction f, const Matrix& a) {
  return {a.rows(), a.cols(), [](const Matrix& v) { return skew_part(v); },
          [=](const Matrix& v) {
            return f({a, v}).slope;
          },
          [=, r = f({a, {}}).value](const Matrix& w) {
            return skew_part(product(r, f({-a, skew_part(transposed_product(r, w))}).slope));
          }};
}

LinearMap rotation_to_skew(JetFunction f, const Matrix& r) {
  return {r.rows(), r.cols(), [=](const Matrix& v) { return project_to_tangent(r, v); },
          [=](const Matrix& v) {
            return f({r, v}).slope;
          },
          [=](const Matrix& w) {
            return product(r, f({r.transpose(), transposed_product(r, skew_part(w))}).slope);
          }};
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
  // H dH + dH H = MᵀdM + dMᵀM, and the Lyapunov operator of H is its own adjoint.
  return {m.rows(), m.cols(), unprojected,
          [=](const Matrix& v) {
            return polar(Jet{m, v}).symmetric.slope;
          },
          [=, h = symmetric_part(polar(m).symmetric)](const Matrix& w) {
            return product(m, solve_lyapunov(h, 2.0 * symmetric_part(w)));
          }};
}

LinearMap inverse_factor_derivative(const Matrix& m) {
  const LinearMap factor = symmetric_factor_derivative(m);
  return {m.rows(), m.cols(), unprojected,
          [=](const Matrix& v) {
            return inverse(polar(Jet{m, v}).symmetric).slope;
          },
          [=, j = inverse(polar(m).symmetric)](const Matrix& w) {
            return factor.adjoint(-product(product(j, w), j));
          }};
}

LinearMap gram_root_derivative(const Matrix& b) {
  const Index p = b.cols();
  const auto under = [p](double diagonal, const Matrix& bottom) {
    return stack({diagonal * Matrix::Identity(p, p), {}}, {bottom, {}}).value;
  };
  const LinearMap factor = symmetric_factor_derivative(under(1.0, b));
  return {
      b.rows(), p, unprojected, [=](const Matrix& v) { return factor.apply(under(0.0, v)); },
      [=, rows = b.rows()](const Matrix& w) { return Matrix(factor.adjoint(w).bottomRows(rows)); }};
}

LinearMap exp_derivative(const Matrix& a) { return skew_to_rotation(exp_skew, a); }

LinearMap cayley_derivative(const Matrix& a) { return skew_to_rotation(cayley, a); }

LinearMap log_derivative(const Matrix& r) { return rotation_to_skew(log_rotation, r); }

LinearMap cayley_inverse_derivative(const Matrix& r) { return rotation_to_skew(cayley_inverse, r); }

LinearMap ambient_exp_derivative(const Matrix& a) {
  return {a.rows(), a.cols(), unprojected, ambient_exp_slope(a), ambient_exp_slope(-a)};
}

LinearMap ambient_log_derivative(const Matrix& r) {
  return {r.rows(), r.cols(), unprojected, ambient_log_slope(r), ambient_log_slope(r.transpose())};
}

}  // namespace stiefel::audit
