#include "stiefel/linalg/conditioning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/audit/conditioning/probes.hpp"

// For each matrix function f here, the adjoint of df at X is df at Xᵀ. The library takes only
// tangent directions, so the argument of an adjoint is first turned into one: f's derivative
// commutes with multiplication by any function of X.

namespace stiefel::audit {
namespace {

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

/// Of exp at a skew matrix, over all p×p directions.
LinearMap ambient_exp_derivative(const Matrix& a) {
  const auto slope_at = [](const Matrix& x) {
    return [=](const Matrix& v) { return block_slope(exp_skew, x, v, -v.transpose()); };
  };
  return {a.rows(), a.cols(), std::identity(), slope_at(a), slope_at(-a)};
}

/// Of log at a rotation, likewise.
LinearMap ambient_log_derivative(const Matrix& r) {
  const auto slope_at = [](const Matrix& x) {
    return [=](const Matrix& v) {
      return block_slope(log_rotation, x, v, -product(product_transposed(x, v), x));
    };
  };
  return {r.rows(), r.cols(), std::identity(), slope_at(r), slope_at(r.transpose())};
}

/// Of log or Cay⁻¹ at a rotation, over directions tangent to SO(p).
Derivative rotation_to_skew(JetFunction f) {
  return [f](const Matrix& r) {
    const auto adjoint = [=](const Matrix& w) {
      return product(r, f({r.transpose(), transposed_product(r, skew_part(w))}).slope);
    };
    return LinearMap{r.rows(), r.cols(), [=](const Matrix& v) { return project_to_tangent(r, v); },
                     [=](const Matrix& v) {
                       return f({r, v}).slope;
                     },
                     adjoint};
  };
}

}  // namespace

Derivative skew_to_rotation(JetFunction f) {
  return [f](const Matrix& a) {
    const auto adjoint = [=, r = f({a, {}}).value](const Matrix& w) {
      return skew_part(product(r, f({-a, skew_part(transposed_product(r, w))}).slope));
    };
    return LinearMap{a.rows(), a.cols(), [](const Matrix& v) { return skew_part(v); },
                     [=](const Matrix& v) {
                       return f({a, v}).slope;
                     },
                     adjoint};
  };
}

std::vector<Probe> rotation_probes() {
  const auto draw_skew = [](Shape shape, Parameters& from) { return Inputs{from.skew(shape.p)}; };
  const InputSet skew{{"a"}, square_with_rotations, draw_skew, spectral_norm};

  const auto draw_rotation = [](Shape shape, Parameters& from) {
    constexpr double kLargestAngle = 3.1;  // short of π, where log and Cay⁻¹ have their pole
    return Inputs{exp_skew(from.tangent(shape, from.between(0.01, kLargestAngle)))};
  };
  const auto angle = [](const Matrix& r) { return spectral_norm(log_rotation(r)); };
  const InputSet rotations{{"r"}, square_with_rotations, draw_rotation, angle};

  return {{"exp",
           skew,
           skew_to_rotation(exp_skew),
           {{{"lemma-3.4", "‖d exp‖ over skew directions"}, kExpSkewLipschitz}},
           Search::all_shapes},
          {"exp-ambient",
           skew,
           ambient_exp_derivative,
           {{{"lemma-3.4", "‖d exp‖ over all directions"}, kExpSkewLipschitz}}},
          {"cayley-transform",
           skew,
           skew_to_rotation(cayley),
           {{{"lemma-3.9", "‖dCay‖"}, kCayleyTransformLipschitz},
            {{"lemma-3.9", "‖dCay‖ against 2‖(I − A)⁻¹‖₂²"}, cayley_condition}},
           Search::all_shapes},
          {"log-ambient",
           rotations,
           ambient_log_derivative,
           {{{"logm-condition", "‖d log‖ over all directions", Relation::equals},
             [](const Matrix& r) { return log_condition(r).paper; }}}},
          {"log",
           rotations,
           rotation_to_skew(log_rotation),
           {{{"sharp-logm-condition", "‖d log‖ over tangent directions", Relation::equals},
             [](const Matrix& r) { return log_condition(r).sharp; }}}},
          {"cayley-transform-inverse",
           rotations,
           rotation_to_skew(cayley_inverse),
           {{{"lemma-3.8", "‖dCay⁻¹‖ over tangent directions"}, cayley_inverse_condition}}}};
}

}  // namespace stiefel::audit
