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

constexpr int kExampleSteps = 96;

double example_time(int step) { return std::numbers::pi * step / kExampleSteps; }

/// y(t), as the paper prints it.
Matrix example_point(double t) {
  Matrix point = identity_point(4, 2);
  point(0, 0) = std::cos(t);
  point(2, 0) = std::sin(t);
  return point;
}

Matrix example_direction() {
  Matrix direction = Matrix::Zero(4, 2);
  direction(2, 0) = 1.0;
  return direction;
}

std::optional<double> inverse_norm(const Chart& chart, const Matrix& point) {
  try {
    return chart.inverse(point).norm();
  } catch (const Error&) {
    return std::nullopt;
  }
}

void judge_example_curve(Claims& claims) {
  for (int step = 0; step <= kExampleSteps; ++step) {
    const double t = example_time(step);
    const Matrix point = example_point(t);
    const Matrix geodesic = exponential(identity_point(4, 2), t * example_direction());
    claims.check({"example-st42", "1 + ‖Exp(tξ) − y(t)‖_F", Relation::equals})
        .add(1.0 + (geodesic - point).norm(), 1.0);
    if (2 * step != kExampleSteps) {  // V₁ is singular half way
      claims
          .check({"erratum-polar-factor", "det of the polar factor of V₁ along y(t)",
                  Relation::equals})
          .add(determinant_sign(polar(point.topRows(2)).orthonormal), 1.0);
    }
  }
}

void judge_example_breakdown(const ChartType& type, const Chart& chart, Claims& claims) {
  const std::string name(type.name);
  const double radius = breakdown_radius([&](const Matrix& point) { return chart.margin(point); },
                                         example_direction(), kEuclidean)
                            .value_or(kFollowedRadius);
  claims.check({"example-st42", "t at which the inverse breaks down, " + name})
      .add(radius, std::numbers::pi);
  claims.check({"example-st42", "the inverse refuses y(π) (1 if so), " + name, Relation::equals})
      .add(inverse_norm(chart, example_point(std::numbers::pi)) ? 0.0 : 1.0, 1.0);
  claims
      .check({"sharp-radius", "the radius is attained on St(4,2), " + name, Relation::equals,
              kBreakdownAllowance})
      .add(radius, type.sharp_bounds.radius);
}

}  // namespace

harness::Table audit_example(std::span<const ChartType> types, Claims& claims) {
  judge_example_curve(claims);
  harness::Table table = example_schema().empty_table();
  for (const ChartType& type : types) {
    if (type.follows_metric) {
      continue;
    }
    const auto chart = type.make(identity_point(4, 2), kEuclidean);
    const bool published = !paper_claims(type.name).radius.empty();
    for (int step = 0; step <= kExampleSteps; ++step) {
      const Matrix point = example_point(example_time(step));
      table.add_row({type.name, step, published ? "example-st42" : "", example_time(step),
                     chart->margin(point), inverse_norm(*chart, point)});
    }
    if (published) {
      judge_example_breakdown(type, *chart, claims);
    }
  }
  return table;
}

harness::TableSchema example_schema() {
  using enum harness::Meaning;
  return {kExampleFile,
          {{"chart", key},
           {"step", key},
           {"claim", key},
           {"t"},
           {"margin", value, 1e-12},
           {"coordinate_norm", value, 1e-12}}};
}

}  // namespace stiefel::audit
