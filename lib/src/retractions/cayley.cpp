#include <numbers>

#include "linalg/elimination.hpp"
#include "retractions/closed_form.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "stiefel/retractions/bounds.hpp"

// R_E([A; B]) = Cay([A, −Bᵀ; B, 0]/2)E = [2K − I; BK] with K = (I − A/2 + BᵀB/4)⁻¹, and
// R⁻¹_E([V₁; V₂]) = 2[Fᵀ − F; V₂F] with F = (I + V₁)⁻¹. The margin is σ_min(I + V₁)/2.

namespace stiefel::detail {
Jet cayley_resolvent(const Jet& overlap) {
  std::optional<Jet> f = bounded_inverse(plus_identity(overlap), 1.0 / kDomainMargin);
  if (!f) {
    throw DomainError(DomainError::Reason::eigenvalue_minus_one,
                      "UᵀV has the eigenvalue −1, or one too close to it");
  }
  return std::move(*f);
}

Lanes cayley_resolvent(const Lanes& overlap) { return inverse(plus_identity(overlap)); }

ClosedForm cayley_formulas() {
  const auto definition = [](const Jet& a, const Jet& b) {
    return left_columns(cayley(0.5 * generator(a, b)), a.value.cols());
  };
  const auto blocks = []<typename M>(const M& a, const M& s) {
    M k = inverse(plus_identity(0.25 * s - 0.5 * a));
    return BlocksOf<M>{plus_identity(2.0 * k, -1.0), std::move(k)};
  };
  const auto invert = []<typename M>(const M& overlap) {
    M f = cayley_resolvent(overlap);
    return BlocksOf<M>{-4.0 * skew_part(f), 2.0 * std::move(f)};
  };
  const auto margin = [](const Matrix& overlap) {
    return 0.5 * singular_values(plus_identity(overlap)).minCoeff();
  };
  const auto on_group = [](const auto& a) { return plus_identity(cayley(0.5 * a), -1.0); };
  return {{definition, blocks, {}, on_group, kLargestSquare}, invert, margin};
}

ChartType cayley_chart() {
  return {.name = "cayley",
          .summary = "the canonical Cayley retraction",
          .make = closed_form_maker(cayley_formulas()),
          .second_order_beta = kCanonical,
          .paper_bounds = {.lipschitz = 2.0, .radius = std::numbers::pi / 4},
          .sharp_bounds = {.lipschitz = kCayleyLipschitz, .radius = std::numbers::pi}};
}

}  // namespace stiefel::detail
