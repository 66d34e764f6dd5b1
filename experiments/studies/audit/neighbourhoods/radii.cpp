#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/curves/undefined.hpp"

namespace stiefel::audit {
namespace {

/// One geodesic from E, followed for one chart.
struct Ray {
  const ChartType* type = nullptr;
  double beta = 0.0;
  Shape shape;
  bool searched = false;
  std::size_t index = 0;
  Matrix direction;  ///< kept only if searched; if it is given beforehand, there is no search
  std::optional<double> breakdown;
  bool has_inverse = true;  ///< if not even at the anchor, there is no radius to measure

  std::optional<double> paper_radius() const {
    const bool is_published = beta == kCanonical && !paper_claims(type->name).radius.empty();
    return is_published ? type->paper_bounds.radius : std::nullopt;
  }
};

/// A search takes differences in every unknown, so the large shape gets one short search at most.
std::size_t affordable_starts(const ChartType& type, Shape shape, const Workload& workload) {
  constexpr Index kMaxEntries = 500;
  if (workload.is_small(shape)) {
    return workload.starts;
  }
  const bool is_affordable = !plugins::is_plugin(type) && shape.n * shape.p <= kMaxEntries;
  return is_affordable ? std::min<std::size_t>(workload.starts, 1) : 0;
}

void plan_rays(const ChartType& type, double beta, const Workload& workload,
               std::vector<Ray>& rays) {
  for (const Shape shape : workload.shapes()) {
    for (std::size_t k = 0; k < workload.samples; ++k) {
      rays.push_back({&type, beta, shape, false, k});
    }
    for (std::size_t k = 0; k < affordable_starts(type, shape, workload); ++k) {
      rays.push_back({&type, beta, shape, true, k});
    }
  }
  // A plugin's margin may not lead a search to the edge, and that of fourth-order does not. So they
  // also meet the geodesics along which one column or two leave the span, or two turn within it.
  if (plugins::is_plugin(type) || is_fourth_order(type)) {
    std::size_t index = workload.starts;
    for (const Matrix& direction :
         {Matrix{{0, 0}, {0, 0}, {1, 0}, {0, 0}}, Matrix{{0, 0}, {0, 0}, {1, 0}, {0, 1}},
          Matrix{{0, -1}, {1, 0}, {0, 0}, {0, 0}}}) {
      rays.push_back({&type, beta, {4, 2}, true, index++, direction});
    }
  }
}

/// A tangent of 2-norm 1 with at most p rows of B, which are upper triangular. Every direction is a
/// rotation of such a one, by an element of O(n − p).
Matrix triangular_tangent(Shape shape, Parameters& from) {
  Matrix tangent = Matrix::Zero(std::min(shape.n, 2 * shape.p), shape.p);
  tangent.topRows(shape.p) = from.skew(shape.p);
  for (Index i = 0; shape.p + i < tangent.rows(); ++i) {
    tangent.row(shape.p + i).tail(shape.p - i) = from.matrix(1, shape.p - i);
  }
  return tangent / spectral_norm(tangent);
}

/// A direction of 2-norm 1 that locally minimises the chart's margin at radius 1. On the large
/// shape only the library's charts are searched. They commute with O(n), so B can be triangular.
Matrix steepest_direction(const Ray& ray, const Workload& workload) {
  const auto [n, p] = ray.shape;
  const bool is_large = !workload.is_small(ray.shape);
  const auto chart = ray.type->make(identity_point(is_large ? std::min(n, 2 * p) : n, p), ray.beta);
  const auto draw = [=](Shape shape, Parameters& from) {
    return Inputs{is_large ? triangular_tangent(shape, from) : from.tangent(shape, 1.0)};
  };
  const auto nearness = [&](const Matrix& xi) {
    return -chart->margin(exponential(chart->anchor(), xi, ray.beta));
  };
  const int steps = plugins::is_plugin(*ray.type) ? kPluginSteps / 2
                    : is_large                    ? 1 + workload.iterations / 5
                                                  : workload.iterations;
  const Probe probe{.inputs = {.draw = draw}, .quantity = nearness, .max_steps = steps};
  Random random = workload.stream("search ray", ray.shape, ray.index);
  Matrix direction = search(probe, ray.shape, random, workload.iterations).inputs[0];
  direction.conservativeResizeLike(Matrix::Zero(n, p));
  return direction;
}

double block_margin(const Matrix& point) {
  const Matrix block = point.topRows(point.cols());
  return determinant_sign(block) > 0 ? singular_values(block).minCoeff() : 0.0;
}

bool round_trips(const Chart& chart, const Matrix& point) {
  double gap = HUGE_VAL;
  experiments::why_undefined([&] { gap = (chart.retract(chart.inverse(point)) - point).norm(); });
  return gap <= 1e-9;
}

void follow_ray(Ray& ray, const Workload& workload, Evidence& evidence) {
  const ChartType& type = *ray.type;
  if (ray.searched && ray.direction.size() == 0) {
    ray.direction = steepest_direction(ray, workload);
  }
  // Every chart and β meets the same random directions.
  Random random = workload.stream("sample ray", ray.shape, ray.index);
  const Matrix direction =
      ray.searched ? ray.direction
                   : Parameters(random, Parameters::Use::sample).tangent(ray.shape, 1.0);
  const auto chart = type.make(identity_point(ray.shape.n, ray.shape.p), ray.beta);
  const auto point = [&](double r) {
    return exponential(chart->anchor(), r * direction, ray.beta);
  };
  constexpr double kAtAnchor = 1e-6;
  ray.breakdown = first_edge([&](double r) { return chart->margin(point(r)); });
  ray.has_inverse = !plugins::is_plugin(type) || ray.breakdown.value_or(1.0) >= kAtAnchor;

  const std::string name(type.name);
  const auto judge_ball = [&](const std::string& claim, double radius) {
    const Part part{claim, "‖ξ‖₂ at which the inverse breaks down, " + name, Relation::at_least,
                    kBreakdownAllowance};
    if (!ray.has_inverse) {
      evidence.judge(part, std::nullopt, radius);
      return;
    }
    evidence.judge(part, ray.breakdown.value_or(kFollowedRadius), radius);
    evidence.judge({claim, "R(R⁻¹(V)) = V inside the ball (1 if so), " + name, Relation::equals},
                   round_trips(*chart, point(0.95 * radius)) ? 1.0 : 0.0, 1.0);
  };
  if (const auto radius = ray.paper_radius()) {
    const std::string claim(paper_claims(name).radius);
    judge_ball(claim, *radius);
    if (name == "cayley") {
      const auto singular = first_edge([&](double r) { return block_margin(point(r)); });
      evidence.judge(
          {claim, "‖ξ‖₂ at which V₁ becomes singular", Relation::at_least, kBreakdownAllowance},
          singular.value_or(kFollowedRadius), radius);
    }
  }
  if (const auto radius = type.sharp_bounds.radius) {
    judge_ball(claim_about(type, "sharp-radius"), *radius);
  }
}

void record_ray(const Ray& ray, bool is_witness, Evidence& evidence) {
  const ChartType& type = *ray.type;
  const std::string claim = ray.paper_radius()         ? std::string(paper_claims(type.name).radius)
                            : type.sharp_bounds.radius ? claim_about(type, "sharp-radius")
                                                       : "";
  harness::Row row{type.name,     ray.beta,           ray.shape.n,
                   ray.shape.p,   ray.index,          claim,
                   ray.breakdown, ray.paper_radius(), type.sharp_bounds.radius};
  const auto name =
      fmt::format("breakdown-{}-beta-{}", type.name, harness::format_number(ray.beta));
  if (is_witness) {
    evidence.add_witness(witness_stem(name, ray.shape) + "-tangent.csv",
                         *ray.breakdown * ray.direction);
  }
  if (ray.searched) {
    row.emplace_back(is_witness ? witness_stem(name, ray.shape) : "");
  }
  evidence.add_row(ray.searched ? kBreakdownSearchFile : kBreakdownFile, std::move(row));
}

}  // namespace

void audit_radii(std::span<const ChartType> types, const std::vector<double>& betas,
                 const Workload& workload, const harness::Workers& workers, Evidence& evidence) {
  std::vector<Ray> rays;
  for (const ChartType& type : types) {
    for (const double beta : betas) {
      if (!type.follows_metric) {  // every point of E's component has a Log
        plan_rays(type, beta, workload, rays);
      }
    }
  }
  evidence.gather(workers, "geodesics", rays.size(),
                  [&](std::size_t k, Evidence& found) { follow_ray(rays[k], workload, found); });

  // The witness of a chart and β is the searched ray that breaks down first. Of those that tie, it
  // is the last on a small shape: an example with both blocks, in a short file.
  std::map<std::pair<const ChartType*, double>, const Ray*> witnesses;
  for (const Ray& ray : rays) {
    const Ray*& witness = witnesses[{ray.type, ray.beta}];
    const double tie = workload.is_small(ray.shape) ? kBreakdownAllowance : -kBreakdownAllowance;
    if (ray.searched && ray.breakdown &&
        (witness == nullptr || *ray.breakdown <= *witness->breakdown * (1.0 + tie))) {
      witness = &ray;
    }
  }
  for (const Ray& ray : rays) {
    if (ray.has_inverse) {
      record_ray(ray, witnesses[{ray.type, ray.beta}] == &ray, evidence);
    }
  }
}

}  // namespace stiefel::audit
