#include <numbers>

#include "retractions/closed_form.hpp"
#include "stiefel/linalg/rotations.hpp"

// The quasi-geodesic of Bendokat and Zimmermann moves the span along a Grassmann geodesic while it
// turns the basis: R_E([A; B]) = exp([0, −Bᵀ; B, 0]) E exp(A) = [cos Θ; B sin Θ/Θ] exp(A), with
// Θ² = BᵀB. So V₁ = cos Θ · R is a polar decomposition, and the domain is that of polar-light.

namespace stiefel::detail {

ChartType quasi_geodesic_chart() {
  const auto definition = [](const Jet& a, const Jet& b) {
    return left_columns(exp_skew(generator(0.0 * a, b)), a.value.cols()) * exp_skew(a);
  };
  const auto blocks = []<typename M>(const M& a, const M& s) -> std::optional<BlocksOf<M>> {
    const std::optional<BlocksOf<M>> span = cosine_and_sinc(s);
    if (!span) {
      return std::nullopt;
    }
    const M turn = exp_skew(a);
    return BlocksOf<M>{plus_identity(span->top) * turn, span->scale * turn};
  };
  const auto invert = []<typename M>(const M& overlap) {
    auto [turn_back, scale] = subspace_geodesic_inverse(overlap);
    return BlocksOf<M>{-1.0 * log_rotation(turn_back), std::move(scale)};
  };
  return {
      .name = "quasi-geodesic",
      .summary = "the quasi-geodesic of Bendokat and Zimmermann",
      .make = closed_form_maker(exponential_on_group({{definition, blocks}, invert, polar_margin})),
      .sharp_bounds = {.radius = std::numbers::pi / 2}};
}

}  // namespace stiefel::detail
