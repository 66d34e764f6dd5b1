#include <numbers>

#include "retractions/closed_form.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/rotations.hpp"

// φ_E([A; B]) = [turn(A); B](I + BᵀB)^(−1/2) and ψ_E([V₁; V₂]) = [turn⁻¹(R); V₂H⁻¹], where V₁ = RH
// is the polar decomposition. The inverse needs V₁ regular, and R without the eigenvalue −1.

namespace stiefel::detail {
namespace {

ClosedForm polar_light_formulas_with(auto turn, auto turn_back) {
  const auto definition = [turn](const Jet& a, const Jet& b) {
    return polar(stack(turn(a), b)).orthonormal;
  };
  const auto blocks = [turn]<typename M>(const M& a, const M& s) {
    M root = inverse_sqrt(plus_identity(s));
    return BlocksOf<M>{turn(a) * root, std::move(root)};
  };
  const auto invert = [turn_back]<typename M>(const M& overlap) {
    const auto [rotation, stretch] = polar(overlap);
    M scale = inverse_within_margin(stretch, "UᵀV");
    return BlocksOf<M>{turn_back(rotation), std::move(scale)};
  };
  ClosedForm formulas{{definition, blocks}, invert, polar_margin};
  formulas.retraction.on_group = [turn](const auto& a) { return plus_identity(turn(a), -1.0); };
  formulas.inverse.on_group = turn_back;
  return formulas;
}

ChartType polar_light_variant(std::string_view name, std::string_view summary,
                              ClosedForm formulas) {
  return {.name = name,
          .summary = summary,
          .make = closed_form_maker(std::move(formulas)),
          .second_order_beta = kEuclidean,
          .paper_bounds = {.lipschitz = 3.0, .radius = std::numbers::pi / 6},
          .sharp_bounds = {.lipschitz = 1.0, .radius = std::numbers::pi / 2}};
}

}  // namespace

ClosedForm polar_light_formulas() {
  return polar_light_formulas_with([](const auto& a) { return exp_skew(a); },
                                   [](const auto& r) { return log_rotation(r); });
}

ChartType polar_light_chart() {
  return polar_light_variant("polar-light", "polar-light with the matrix exponential",
                             polar_light_formulas());
}

ChartType polar_light_cayley_chart() {
  return polar_light_variant(
      "polar-light-cayley", "polar-light with the Cayley transform",
      polar_light_formulas_with([](const auto& a) { return cayley(0.5 * a); },
                                [](const auto& r) { return 2.0 * cayley_inverse(r); }));
}

}  // namespace stiefel::detail
