// The audit of the injectivity radius. Conjugate points and geodesic loops are found from Exp and
// its derivative alone, so they test the proof in docs/injectivity-radius.md.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"

namespace stiefel::audit {
namespace {

constexpr const char* kRadiusCurveFile = "radius.csv";
constexpr const char* kConjugatePointsFile = "conjugate_points.csv";

struct Direction {
  std::string kind;
  std::int64_t index = 0;
  Matrix tangent;  ///< empty if it is to be searched
};

/// Those of the proof's upper bounds, random ones, and those to be searched.
std::vector<Direction> plan_directions(const harness::Config& config, Index n, Index p) {
  std::vector<Direction> planned;
  for (Index rank = 1; rank <= std::min<Index>({3, p, n - p}); ++rank) {
    planned.push_back({"tilt", rank, tilt_direction(n, p, rank)});
  }
  if (p > 1) {
    planned.push_back({"turn", 0, Matrix::Zero(n, p)});
    planned.back().tangent.topLeftCorner(2, 2) << 0.0, -1.0, 1.0, 0.0;
  }
  for (std::int64_t k = 0; k < config.integer("samples"); ++k) {
    Random random(config.seed(), 2 * k);
    planned.push_back({"random", k, random_tangent(random, identity_point(n, p), 1.0)});
  }
  for (std::int64_t k = 0; k < config.integer("starts"); ++k) {
    planned.push_back({"search", k});
  }
  return planned;
}

/// A tangent at which dExp comes closest to singular, just inside the claimed radius.
Matrix most_shrinking_direction(const Matrix& anchor, double beta, Random random, int iterations) {
  const double length = 0.99 * injectivity_radius_bound(anchor.rows(), anchor.cols(), beta);
  const auto draw = [&](Shape shape, Parameters& from) {
    const Matrix xi = from.tangent(shape);
    return Inputs{length / norm(anchor, xi, beta) * xi, from.tangent(shape).normalized()};
  };
  const auto shrinkage = [&](const Inputs& in) {
    return -exponential_derivative(anchor, in[0], in[1], beta).norm();
  };
  const Probe probe{.inputs = {.draw = draw}, .quantity = shrinkage};
  return search(probe, {anchor.rows(), anchor.cols()}, random, iterations).inputs[0];
}

/// The fraction of the Frobenius norm that the best approximation of that rank misses.
double fraction_beyond_rank(const Matrix& direction, Index rank) {
  const Vector values = singular_values(direction);
  return values.tail(std::max<Index>(values.size() - rank, 0)).norm() / values.norm();
}

/// Between these two metrics, a computer checks one step of the proof.
std::string radius_claim(double beta) {
  return beta > kCanonical && beta < 2.0 / 3.0 ? "exact-radius-checked" : "exact-radius";
}

/// Returns the length to its first conjugate point or half loop. That of a search is not
/// repeatable, and is given as infinite.
double follow_geodesic(const Direction& planned, const Matrix& direction, double beta,
                       Evidence& evidence) {
  constexpr double kNearlyLowRank = 0.05;
  const std::string& kind = planned.kind;
  const auto [conjugate_point, half_loop] = cut_lengths(direction, beta);
  evidence.add_row(kConjugatePointsFile, {beta, kind, planned.index, conjugate_point, half_loop,
                                          fraction_beyond_rank(direction, 2)});
  const double ratio = conjugate_point.value_or(HUGE_VAL) /
                       injectivity_radius_bound(direction.rows(), direction.cols(), beta);
  const std::string suffix(kind == "search" ? kShortSearch : "");
  if (conjugate_point) {
    evidence.judge({radius_claim(beta), "length to a conjugate point / the radius" + suffix,
                    Relation::at_least, kBreakdownAllowance},
                   ratio, 1.0);
  }
  if (kind == "search" && (beta == kCanonical || beta == kEuclidean) &&
      ratio < 1.0 + kBreakdownAllowance) {
    evidence.judge({"low-rank-directions", "share of a direction outside that rank" + suffix},
                   fraction_beyond_rank(direction, beta == kCanonical ? 2 : 1), kNearlyLowRank);
  }
  return kind == "search"
             ? HUGE_VAL
             : std::min(conjugate_point.value_or(HUGE_VAL), half_loop.value_or(HUGE_VAL));
}

std::vector<harness::TableSchema> injectivity_schemas() {
  using enum harness::Meaning;
  // Where a search ends depends on the machine, so comparisons judge claims.csv instead.
  return {
      {kRadiusCurveFile, {{"beta", key}, {"radius"}}},
      {kConjugatePointsFile,
       {{"beta", key},
        {"direction", key},
        {"index", key},
        harness::Column{"conjugate_length", informative}.labelled("length to a conjugate point"),
        {"half_loop", informative},
        {"beyond_rank_2", informative}},
       {{"conjugate_length", {"direction"}, harness::SweepPlot::Summary::minimum}}},
      claims_schema()};
}

harness::Results run_injectivity(const harness::Config& config, const harness::Workers& workers) {
  const Matrix anchor = identity_point(config.integer("n"), config.integer("p"));
  const auto radius = [&](double beta) {
    return injectivity_radius_bound(anchor.rows(), anchor.cols(), beta);
  };
  std::vector<double> betas = config.reals("beta");
  std::ranges::sort(betas);
  betas.erase(std::unique(betas.begin(), betas.end()), betas.end());
  const std::vector<Direction> directions = plan_directions(config, anchor.rows(), anchor.cols());
  Matrix lengths(directions.size(), betas.size());
  Evidence evidence;
  evidence.gather(workers, "conjugate points", lengths.size(), [&](std::size_t k, Evidence& found) {
    const Direction& planned = directions[k % directions.size()];
    const double beta = betas[k / directions.size()];
    const Matrix direction =
        planned.kind != "search"
            ? planned.tangent
            : most_shrinking_direction(anchor, beta, Random(config.seed(), 2 * planned.index + 1),
                                       static_cast<int>(config.integer("iterations")));
    lengths(static_cast<Index>(k)) = follow_geodesic(planned, direction, beta, found);
  });
  for (Index k = 0; k < lengths.cols(); ++k) {
    evidence.judge(
        {radius_claim(betas[k]), "the earliest conjugate point or half loop / the radius",
         Relation::equals, kBreakdownAllowance},
        lengths.col(k).minCoeff() / radius(betas[k]), 1.0);
  }
  for (int hundredths = 5; hundredths <= 1000; hundredths += hundredths < 100 ? 1 : 10) {
    evidence.add_row(kRadiusCurveFile, {hundredths / 100.0, radius(hundredths / 100.0)});
  }
  return std::move(evidence).results(injectivity_schemas());
}

}  // namespace
}  // namespace stiefel::audit

namespace stiefel::experiments {

harness::Experiment injectivity_experiment() {
  using harness::integer_key;
  return {
      .name = "injectivity",
      .summary =
          "Audits the injectivity radius under each metric, by a search for conjugate points.",
      .example = "--n 4 --p 2 --beta 0.5,1",
      .keys = {integer_key("n", "6", 2, 16, "the rows of St(n,p)"),
               integer_key("p", "3", 1, 16, "the columns of St(n,p)"),
               harness::real_key("beta", "0.1 0.2 0.3 0.4 0.5 0.55 0.6 0.75 1 2 3 5", 0.05, 10.0,
                                 "the metrics")
                   .list(),
               integer_key("samples", "1", 0, 10'000, "random directions for each metric"),
               integer_key("starts", "2", 0, 10'000, "searches for each metric"),
               integer_key("iterations", "100", 1, 1'000'000, "the most steps of one search")},
      .validate = harness::require_shape,
      .memory =
          [](const harness::Config& config, int /*threads*/) {
            return 4e3 * (config.real("samples") + config.real("starts") + 4.0) *
                   static_cast<double>(config.reals("beta").size());
          },
      .schemas = audit::injectivity_schemas(),
      .run = audit::run_injectivity,
      .report = {
          "The injectivity radius",
          "Every geodesic that is shorter than the injectivity radius is the only shortest "
          "curve between its ends. A geodesic is no longer shortest after a conjugate "
          "point, where the derivative of Exp is singular, or after half of a loop. The "
          "paper quotes only an upper bound for the canonical metric.",
          {{"injectivity-radius", "injectivity.gp", "The injectivity radius under each metric",
            "The line is the proven radius. No conjugate point or half loop may lie below "
            "it, and one must lie on it. Geodesics are followed at least to the length $1.6\\pi$.",
            6.0}}}};
}

}  // namespace stiefel::experiments
