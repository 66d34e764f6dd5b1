#include <algorithm>
#include <iterator>
#include <memory>
#include <string>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/audit/neighbourhoods/breakdown.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/audit/search/witness.hpp"
#include "studies/claims/catalogue.hpp"

namespace stiefel::audit {
namespace {

/// An inverse is tried at this share of its proven radius, and must retract to within the second.
constexpr double kTrialShare = 0.95;
constexpr double kRoundTripTolerance = 1e-9;

/// One geodesic from E, followed for one chart.
struct Ray {
  const ChartType* type = nullptr;
  double beta = 0.0;
  Shape shape;
  bool searched = false;
  std::size_t index = 0;

  Matrix direction;  ///< kept only if searched; if it is given beforehand, there is no search
  std::optional<double> breakdown;
  bool has_no_inverse = false;  ///< not even at the anchor, so there is no radius to measure
  bool inverts_on_paper_ball = false;
  bool inverts_on_sharp_ball = false;
  std::optional<double> singular_block;  ///< the radius at which V₁ becomes singular
};

std::optional<double> published_radius(const Ray& ray) {
  const bool published = !paper_claims(ray.type->name).radius.empty() && ray.beta == kCanonical;
  return published ? ray.type->paper_bounds.radius : std::nullopt;
}

bool claims_nonsingular_block(const Ray& ray) {
  return ray.type->name == "cayley" && published_radius(ray);
}

double block_margin(const Matrix& point) {
  const Matrix block = point.topRows(point.cols());
  return determinant_sign(block) > 0 ? singular_values(block).minCoeff() : 0.0;
}

bool round_trips(const Chart& chart, const Matrix& tangent, double beta) {
  const Matrix point = exponential(chart.anchor(), tangent, beta);
  try {
    return (chart.retract(chart.inverse(point)) - point).norm() <= kRoundTripTolerance;
  } catch (const Error&) {
    return false;
  }
}

/// On the large shape, only the library's charts are searched, and they all commute with O(n).
Matrix searched_direction(const Ray& ray, const Workload& workload, Random& random) {
  const auto [n, p] = ray.shape;
  const bool is_large = !workload.can_difference(ray.shape);
  const auto chart = ray.type->make(identity_point(is_large ? std::min(n, 2 * p) : n, p), ray.beta);
  const int iterations = plugins::is_plugin(*ray.type)
                             ? std::min(workload.iterations, kPluginClimb / 2)
                         : is_large ? 1 + workload.iterations / 5
                                    : workload.iterations;
  return steepest_direction([&](const Matrix& point) { return chart->margin(point); }, is_large,
                            ray.shape, ray.beta, random, iterations);
}

void follow_ray(Ray& ray, const Workload& workload) {
  const auto chart = ray.type->make(identity_point(ray.shape.n, ray.shape.p), ray.beta);
  const Margin margin = [&](const Matrix& point) { return chart->margin(point); };
  constexpr double kAtAnchor = 1e-6;
  // Every chart and β meets the same random directions.
  Random random = workload.stream(ray.searched ? "search ray" : "sample ray", ray.shape, ray.index);
  const Matrix direction =
      ray.direction.size() > 0 ? ray.direction
      : ray.searched           ? searched_direction(ray, workload, random)
                     : Parameters(random, Parameters::Use::sample).tangent(ray.shape, 1.0);
  ray.breakdown = breakdown_radius(margin, direction, ray.beta);
  ray.has_no_inverse = plugins::is_plugin(*ray.type) && ray.breakdown && *ray.breakdown < kAtAnchor;
  if (ray.has_no_inverse) {
    ray.breakdown.reset();
  }
  const auto inverts = [&](std::optional<double> radius) {
    return radius && round_trips(*chart, kTrialShare * *radius * direction, ray.beta);
  };
  ray.inverts_on_paper_ball = inverts(published_radius(ray));
  ray.inverts_on_sharp_ball = inverts(ray.type->sharp_bounds.radius);
  if (claims_nonsingular_block(ray)) {
    ray.singular_block = breakdown_radius(block_margin, direction, ray.beta);
  }
  if (ray.searched) {
    ray.direction = direction;
  }
}

std::vector<Ray> plan_rays(std::span<const ChartType> types, const std::vector<double>& betas,
                           const std::vector<Shape>& shapes, bool searched, std::size_t count) {
  std::vector<Ray> rays;
  for (const ChartType& type : types) {
    if (type.follows_metric) {
      continue;  // every point of E's component has a Log
    }
    for (const double beta : betas) {
      for (const Shape shape : shapes) {
        for (std::size_t index = 0; index < count && shape.n >= 2; ++index) {
          rays.push_back({&type, beta, shape, searched, index});
        }
      }
    }
  }
  return rays;
}

/// A plugin's margin may not lead a search to the edge, and that of fourth-order does not. So these
/// also meet the geodesics along which one column or two leave the span, or two turn within it.
std::vector<Ray> plan_plain_rays(std::span<const ChartType> types, const std::vector<double>& betas,
                                 const Workload& workload) {
  const std::vector<Matrix> directions = {Matrix{{0, 0}, {0, 0}, {1, 0}, {0, 0}},
                                          Matrix{{0, 0}, {0, 0}, {1, 0}, {0, 1}},
                                          Matrix{{0, -1}, {1, 0}, {0, 0}, {0, 0}}};
  std::vector<Ray> rays = plan_rays(types, betas, {{4, 2}}, true, directions.size());
  std::erase_if(rays, [](const Ray& ray) {
    return !plugins::is_plugin(*ray.type) && !is_fourth_order(*ray.type);
  });
  for (Ray& ray : rays) {
    ray.direction = directions[ray.index];
    ray.index += workload.starts;
  }
  return rays;
}

/// A search takes differences in every unknown, so the large shape gets one short search at most.
std::size_t affordable_starts(const Workload& workload, Shape shape) {
  constexpr Index kMostEntries = 500;
  if (workload.can_difference(shape)) {
    return workload.starts;
  }
  return shape.n * shape.p <= kMostEntries ? std::min<std::size_t>(workload.starts, 1) : 0;
}

void judge_ray(const Ray& ray, Claims& claims) {
  const std::string chart(ray.type->name);
  const auto judge_radius = [&](std::string_view claim, const std::string& quantity,
                                std::optional<double> found, std::optional<double> radius) {
    claims.check({std::string(claim), quantity, Relation::at_least, kBreakdownAllowance})
        .add(found, radius);
  };
  const std::string breaks_down = "‖ξ‖₂ at which the inverse breaks down, " + chart;
  const auto judge_ball = [&](std::string_view claim, double radius, bool inverts) {
    if (ray.has_no_inverse) {
      judge_radius(claim, breaks_down, std::nullopt, radius);
      return;
    }
    judge_radius(claim, breaks_down, ray.breakdown.value_or(kFollowedRadius), radius);
    claims
        .check({std::string(claim), "R(R⁻¹(V)) = V inside the ball (1 if so), " + chart,
                Relation::equals})
        .add(inverts ? 1.0 : 0.0, 1.0);
  };
  if (const auto radius = published_radius(ray)) {
    judge_ball(paper_claims(chart).radius, *radius, ray.inverts_on_paper_ball);
  }
  if (claims_nonsingular_block(ray)) {
    judge_radius(paper_claims(chart).radius, "‖ξ‖₂ at which V₁ becomes singular",
                 ray.singular_block.value_or(kFollowedRadius), published_radius(ray));
  }
  if (const auto radius = ray.type->sharp_bounds.radius) {
    judge_ball(claim_about(*ray.type, "sharp-radius"), *radius, ray.inverts_on_sharp_ball);
  }
}

harness::Row ray_row(const Ray& ray) {
  const std::string claim = published_radius(ray) ? std::string(paper_claims(ray.type->name).radius)
                            : ray.type->sharp_bounds.radius ? claim_about(*ray.type, "sharp-radius")
                                                            : "";
  return {ray.type->name,
          ray.beta,
          ray.shape.n,
          ray.shape.p,
          ray.index,
          claim,
          ray.breakdown,
          published_radius(ray),
          ray.type->sharp_bounds.radius};
}

/// Of each chart and β, the searched ray that breaks down first. Of those that tie, it is the last
/// on a small shape: an example with both blocks, in a short file.
bool breaks_down_first(const Ray& ray, const std::vector<Ray>& rays, const Workload& workload) {
  const Ray* chosen = nullptr;
  double least = kFollowedRadius;
  for (const Ray& rival : rays) {
    if (rival.searched && rival.type == ray.type && rival.beta == ray.beta && rival.breakdown) {
      const double tie =
          workload.can_difference(rival.shape) ? kBreakdownAllowance : -kBreakdownAllowance;
      chosen = *rival.breakdown <= least * (1.0 + tie) ? &rival : chosen;
      least = std::min(least, *rival.breakdown);
    }
  }
  return chosen == &ray;
}

}  // namespace

void audit_radii(std::span<const ChartType> types, const std::vector<double>& betas,
                 const Workload& workload, const harness::Workers& workers, Claims& claims,
                 harness::Results& results) {
  std::vector<Ray> rays = plan_rays(types, betas, workload.shapes(), false, workload.samples);
  for (const Shape shape : workload.shapes()) {
    const std::vector<Ray> searched =
        plan_rays(types, betas, {shape}, true, affordable_starts(workload, shape));
    rays.insert(rays.end(), searched.begin(), searched.end());
  }
  std::erase_if(rays, [&](const Ray& ray) {
    return ray.searched && plugins::is_plugin(*ray.type) && !workload.can_difference(ray.shape);
  });
  std::ranges::move(plan_plain_rays(types, betas, workload), std::back_inserter(rays));
  workers.for_each("geodesics", rays.size(), [&](std::size_t k) { follow_ray(rays[k], workload); });

  results.tables.merge(empty_results(radius_schemas()).tables);
  for (const Ray& ray : rays) {
    judge_ray(ray, claims);
    if (ray.has_no_inverse) {
      continue;
    }
    harness::Row row = ray_row(ray);
    if (ray.searched) {
      std::string stem;
      if (breaks_down_first(ray, rays, workload)) {
        stem = witness_stem("breakdown-" + std::string(ray.type->name) + "-beta-" +
                                harness::format_number(ray.beta),
                            ray.shape);
        save_witness(stem, "tangent", ray.breakdown.value_or(0.0) * ray.direction, results);
      }
      row.emplace_back(stem);
    }
    results.tables[ray.searched ? kBreakdownSearchFile : kBreakdownFile].add_row(row);
  }
}

std::vector<harness::TableSchema> radius_schemas() {
  using enum harness::Meaning;
  const auto columns = [](const char* index, const harness::Column& radius) {
    return std::vector<harness::Column>{{"chart", key}, {"beta", key},    {"n", key},
                                        {"p", key},     {index, key},     {"claim", key},
                                        radius,         {"paper_radius"}, {"sharp_radius"}};
  };
  harness::TableSchema searched{kBreakdownSearchFile, columns("start", {"radius", informative})};
  searched.columns.push_back({"witness", informative});
  return {{kBreakdownFile,
           columns("sample", harness::Column{"radius", value, 1e-8}.labelled(
                                 "radius at which the inverse breaks down")),
           {{"radius", {"chart", "beta"}, harness::SweepPlot::Summary::minimum}}},
          searched};
}

}  // namespace stiefel::audit
