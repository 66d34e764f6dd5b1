#include <utility>

#include "retractions/closed_form.hpp"
#include "stiefel/linalg/rotations.hpp"

// The geodesics of two metrics part by (β₀ − β)BA at the second order. So a chart R of second order
// for β₀ gives one for β, R(A, BT) with T = Cay((β₀ − β)A/2). It has R's domain and margin, as R⁻¹
// yields A, and A yields T.

namespace stiefel::detail {
namespace {

/// `gap` is β₀ − β. R must give its upper blocks, and from `blocks`.
ClosedForm twisted(const ClosedForm& base, double gap) {
  if (gap == 0.0) {
    return base;
  }
  const auto twist = [gap](const auto& a) { return cayley(0.5 * gap * a); };
  ClosedForm formulas = base;
  formulas.retraction.definition = [twist, plain = base.retraction.definition](const Jet& a,
                                                                               const Jet& b) {
    return plain(a, b * twist(a));
  };
  formulas.retraction.blocks = [twist, plain = base.retraction.blocks]<typename M>(const M& a,
                                                                                   const M& s) {
    const M turn = twist(a);
    std::optional<BlocksOf<M>> blocks = plain(a, symmetric_part(transpose(turn) * s * turn));
    if (blocks) {
      blocks->scale = turn * blocks->scale;
    }
    return blocks;
  };
  formulas.inverse = [twist, plain = base.inverse](const auto& overlap) {
    auto blocks = plain(overlap);
    blocks.scale = blocks.scale * transpose(twist(blocks.top));
    return blocks;
  };
  formulas.inverse.on_group = base.inverse.on_group;
  return formulas;
}

ChartType twisted_chart(std::string_view name, std::string_view summary, const ChartType& base,
                        ClosedForm formulas) {
  return {.name = name,
          .summary = summary,
          .make = closed_form_maker_by_beta(
              [plain = std::move(formulas), own = base.second_order_beta.value_or(0.0)](
                  double beta) { return twisted(plain, own - beta); }),
          .sharp_bounds = {.radius = base.sharp_bounds.radius},
          .depends_on_beta = true};
}

}  // namespace

ChartType polar_light_chart();
ChartType cayley_chart();

ChartType twisted_polar_light_chart() {
  return twisted_chart("twisted-polar-light", "polar-light, made of second order for the given β",
                       polar_light_chart(), polar_light_formulas());
}

ChartType twisted_cayley_chart() {
  return twisted_chart("twisted-cayley", "Cayley, made of second order for the given β",
                       cayley_chart(), cayley_formulas());
}

}  // namespace stiefel::detail
