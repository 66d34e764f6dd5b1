#pragma once

#include <array>

#include "stiefel/geometry/exponential.hpp"
#include "studies/audit/search/parameters.hpp"
#include "studies/curves/helix.hpp"

// What the search against the claim interpolation-bound and the figure of its orders share.

namespace stiefel::audit {

/// A distance is known to about 1e-15, so only one above this is held to kDistanceAllowance.
inline constexpr double kJudgedDistance = 1e-7;
inline constexpr double kDistanceAllowance = 1e-7;

struct NamedScheme {
  const char* name;
  Scheme scheme;
};
inline constexpr std::array<NamedScheme, 2> kBoundedSchemes{
    {{"linear", Scheme::linear}, {"hermite", Scheme::hermite}}};

/// A helix with ‖K‖₂ = 0.6 and ‖S‖_F ≤ 0.4, whose centre is Exp_E(ξ) with ‖ξ‖_F ≤ 0.8. So it stays
/// in every chart's domain for |t| ≤ ½.
inline experiments::Helix draw_helix(Shape shape, Parameters& draw) {
  return {draw.tangent({shape.n, shape.n}, 0.6),
          exponential(identity_point(shape.n, shape.p), draw.tangent_within(shape, 0.8)),
          shape.p > 1 ? draw.tangent_within({shape.p, shape.p}, 0.4) : Matrix::Zero(1, 1)};
}

}  // namespace stiefel::audit
