#include <cmath>
#include <numbers>
#include <string>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/audit/neighbourhoods/breakdown.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

using std::numbers::pi;

constexpr int kExampleSteps = 96;

/// y(t), as the paper prints it.
Matrix example_point(double t) {
  return Matrix{{std::cos(t), 0}, {0, 1}, {std::sin(t), 0}, {0, 0}};
}

std::optional<double> inverse_norm(const Chart& chart, double t) {
  try {
    return chart.inverse(example_point(t)).norm();
  } catch (const Error&) {
    return std::nullopt;
  }
}

void follow_example(const ChartType& type, Evidence& evidence) {
  const std::string name(type.name);
  const std::string claim = paper_claims(name).radius.empty() ? "" : "example-st42";
  const auto chart = type.make(identity_point(4, 2), kEuclidean);
  const auto margin = [&](double t) { return chart->margin(example_point(t)); };
  for (int step = 0; step <= kExampleSteps; ++step) {
    const double t = pi * step / kExampleSteps;
    evidence.add_row(kExampleFile, {name, step, claim, t, margin(t), inverse_norm(*chart, t)});
  }
  if (!claim.empty()) {
    const double radius = first_edge(margin).value_or(kFollowedRadius);
    evidence.judge({claim, "t at which the inverse breaks down, " + name}, radius, pi);
    evidence.judge({claim, "the inverse refuses y(π) (1 if so), " + name, Relation::equals},
                   inverse_norm(*chart, pi) ? 0.0 : 1.0, 1.0);
    evidence.judge({"sharp-radius", "the radius is attained on St(4,2), " + name, Relation::equals,
                    kBreakdownAllowance},
                   radius, type.sharp_bounds.radius);
  }
}

}  // namespace

void audit_example(std::span<const ChartType> types, Evidence& evidence) {
  for (int step = 0; step <= kExampleSteps; ++step) {
    const double t = pi * step / kExampleSteps;
    const Matrix geodesic = exponential(identity_point(4, 2), t * tilt_direction(4, 2, 1));
    evidence.judge({"example-st42", "1 + ‖Exp(tξ) − y(t)‖_F", Relation::equals},
                   1.0 + (geodesic - example_point(t)).norm(), 1.0);
    if (2 * step != kExampleSteps) {  // V₁ is singular half way
      evidence.judge(
          {"erratum-polar-factor", "det of the polar factor of V₁ along y(t)", Relation::equals},
          determinant_sign(polar(example_point(t).topRows(2)).orthonormal), 1.0);
    }
  }
  for (const ChartType& type : types) {
    if (!type.follows_metric) {
      follow_example(type, evidence);
    }
  }
}

}  // namespace stiefel::audit
