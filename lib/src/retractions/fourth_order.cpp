#include <algorithm>
#include <numbers>

#include "linalg/checks.hpp"
#include "linalg/elimination.hpp"
#include "linalg/rotation_series.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

// Half a turn of the basis, a Grassmann geodesic, and the other half: R_E([A; B]) = [HCH; KLH].
// "A retraction of fourth order" in docs/proofs.md defines the symbols. No singular vector enters,
// so repeated and zero singular values are nothing special.

namespace stiefel::detail {
namespace {

/// G. The inverse of I − X² is the symmetric part of that of I − X, which is better conditioned.
template <typename M>
M normal_factor(const M& a, double beta) {
  return symmetric_part(inverse(plus_identity(-beta / std::sqrt(6.0) * a))) *
         exp_skew((0.5 - beta) * a);
}

template <typename M>
M inverse_normal_factor(const M& a, double beta) {
  return exp_skew((beta - 0.5) * a) * plus_identity(beta * beta / 6.0 * gram(a));
}

/// F, from the versine D = I − C.
template <typename M>
M turn_factor(const M& versine, double beta) {
  return plus_identity(beta / 3.0 * (versine * plus_identity(versine)));
}

/// H.
template <typename M>
M half_turn(const M& a, const M& versine, double beta) {
  const M factor = turn_factor(versine, beta);
  return exp_skew(0.5 * skew_part(factor * a * factor));
}

/// The Y with K = Cay(LYLᵀ).
template <typename M>
M normal_spin(const M& a, const M& versine, double beta) {
  const M weight = plus_identity(versine);
  return -beta / 12.0 * skew_part(weight * a * weight);
}

/// The Z with Cay(LYLᵀ)·L = LZ, where LᵀL = D(2I − D).
template <typename M>
M moved_past_sine(const M& spin, const M& versine) {
  return plus_identity(2.0 * inverse(plus_identity(spin * versine * plus_identity(versine, -2.0))),
                       -1.0);
}

/// Θ/sin Θ from the versine, for angles up to π.
Jet angle_over_sine(const Jet& versine) {
  PowerSeries haversine(0.5 * versine);
  if (haversine.converges(angle_over_sine_series())) {
    return haversine.sum(angle_over_sine_series());
  }
  const Jet half_cosine_squared = plus_identity(-0.5 * versine);
  const Jet half_secant = inverse_sqrt(half_cosine_squared);
  PowerSeries half(plus_identity(-0.5 * symmetric_part(half_cosine_squared * half_secant), 0.5),
                   0.5);
  return half_secant * half.sum(angle_over_sine_series());
}

Lanes angle_over_sine(const Lanes& versine) {
  return lanes::LaneSeries(0.5 * versine).sum(angle_over_sine_series());
}

/// The mean of the two last values; the nearest rotation is unique where it is positive.
double last_pair_mean(const Vector& values) {
  const Index last = values.size() - 1;
  return 0.5 * (values(last) + (last > 0 ? values(last - 1) : 1.0));
}

/// The rotation nearest to V₁. Unlike the polar factor, it is smooth where det V₁ changes its sign.
Jet nearest_rotation_to(const Jet& overlap) {
  constexpr double kWellInside = 0.1;
  if (try_cholesky(plus_identity(symmetric_part(overlap.value), -kWellInside))) {
    return polar(overlap).orthonormal;
  }
  const Svd svd = oriented_svd(overlap.value, 1);
  if (!(last_pair_mean(svd.values) > kDomainMargin)) {
    if (svd.values.minCoeff() < -kDomainMargin && svd.values.size() > 1) {
      throw DomainError(
          DomainError::Reason::negative_determinant,
          "det UᵀV is negative and its two least singular values are equal, or nearly, "
          "so no one rotation is nearest to it; a column may have the wrong sign");
    }
    throw DomainError(
        DomainError::Reason::singular,
        "two columns have left the span at right angles, or one is reversed, or nearly so");
  }
  return oriented_factor(svd, overlap);
}

/// Where the polar factor is a reflection, its logarithm declines.
Lanes nearest_rotation_to(const Lanes& overlap) { return polar(overlap).orthonormal; }

double nearest_rotation_margin(const Matrix& overlap) {
  const Svd svd = oriented_svd(overlap, 1);
  const Matrix rotation = product_transposed(svd.left, svd.right);
  return std::min(last_pair_mean(svd.values),
                  0.5 * singular_values(plus_identity(rotation)).minCoeff());
}

Jet lower_rows(const Jet& m) {
  const Index count = m.value.rows() - m.value.cols();
  return {m.value.bottomRows(count), m.moves() ? Matrix(m.slope.bottomRows(count)) : Matrix()};
}

ClosedForm fourth_order_formulas(double beta) {
  const auto definition = [beta](const Jet& a, const Jet& b) {
    const Index p = a.value.cols();
    // Rounding moves A by ε‖B‖, and so the angles of the span by ε‖B‖².
    if (p > 1 && frobenius(b.value) > std::sqrt(kLongest)) {
      throw DomainError(DomainError::Reason::too_long,
                        "the tangent moves the span by more than 1e4, so in this chart rounding "
                        "decides the result");
    }
    const Jet span = left_columns(exp_skew(generator(0.0 * a, b * normal_factor(a, beta))), p);
    const Jet cosine = transpose(left_columns(transpose(span), p));
    const Jet versine = plus_identity(-1.0 * symmetric_part(cosine));
    const Jet turn = half_turn(a, versine, beta);
    const Jet sine = lower_rows(span);
    return stack(turn * cosine,
                 cayley(skew_part(sine * normal_spin(a, versine, beta) * transpose(sine))) * sine) *
           turn;
  };
  const auto blocks = [beta]<typename M>(const M& a, const M& s) -> std::optional<BlocksOf<M>> {
    const M factor = normal_factor(a, beta);
    const std::optional<BlocksOf<M>> span =
        cosine_and_sinc(symmetric_part(transpose(factor) * s * factor));
    if (!span) {
      return std::nullopt;
    }
    const M versine = -1.0 * span->top;
    const M turn = half_turn(a, versine, beta);
    return BlocksOf<M>{
        turn * plus_identity(-1.0 * versine) * turn,
        factor * span->scale * moved_past_sine(normal_spin(a, versine, beta), versine) * turn};
  };
  const auto invert = [beta]<typename M>(const M& overlap) {
    const M angle = log_rotation(nearest_rotation_to(overlap));
    const M turn_back = exp_skew(-0.5 * angle);
    const M versine = plus_identity(-1.0 * symmetric_part(turn_back * overlap * turn_back));
    const M shrink = inverse(turn_factor(versine, beta));
    const M a = skew_part(shrink * angle * shrink);
    return BlocksOf<M>{a, turn_back *
                              moved_past_sine(-1.0 * normal_spin(a, versine, beta), versine) *
                              angle_over_sine(versine) * inverse_normal_factor(a, beta)};
  };
  return exponential_on_group({{definition, blocks}, invert, nearest_rotation_margin});
}

}  // namespace

ChartType fourth_order_chart() {
  return {.name = "fourth-order",
          .summary = "a closed form that follows Exp to fourth order for the given β",
          .make = closed_form_maker_by_beta(fourth_order_formulas),
          .sharp_bounds = {.radius = std::numbers::pi / 2},
          .depends_on_beta = true};
}

}  // namespace stiefel::detail
