// The audit of the injectivity radius. Conjugate points and geodesic loops are found from Exp and
// its derivative alone, so they test the proof in docs/injectivity-radius.md.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "stiefel/geometry/exponential.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "studies/audit/derivatives/linear_map.hpp"
#include "studies/audit/neighbourhoods/breakdown.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/audit/search/optimiser.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::audit {
namespace {

constexpr const char* kRadiusCurveFile = "radius.csv";
constexpr const char* kConjugatePointsFile = "conjugate_points.csv";
constexpr const char* kInjectivityClaim = "injectivity-radii";

Matrix anchor_for(const Matrix& tangent) { return identity_point(tangent.rows(), tangent.cols()); }

double euclidean_length(const Inputs& in) { return in[0].norm(); }

Matrix draw_short_tangent(Shape shape, Parameters& draw) {
  const double length = std::numbers::pi * draw.setting(0.5, 0.99, 0.95);
  return length * draw.tangent(shape).normalized();
}

/// Log is not told ξ, so it is free to find a rival. Until it does, a search has no slope to climb.
Probe rival_geodesic_probe() {
  return {
      .name = "shortest-geodesic",
      .input_names = {"tangent"},
      .shape = with_tangents,
      .draw = [](Shape shape, Parameters& draw) { return Inputs{draw_short_tangent(shape, draw)}; },
      .measure =
          [](const Inputs& in) {
            const Matrix anchor = anchor_for(in[0]);
            return distance(anchor, exponential(anchor, in[0])) / euclidean_length(in);
          },
      .argument = euclidean_length,
      .limits = {{{kInjectivityClaim, "dist_E(E, Exp(ξ)) / ‖ξ‖_F for ‖ξ‖_F < π",
                   Relation::at_least},
                  constant_bound(1.0)}},
      .search = Probe::Search::none};
}

/// The Euclidean metric's sectional curvature is at most 1, so by Rauch's theorem dExp shrinks no
/// more than on the unit sphere. That rules out a conjugate point before π.
Probe conjugate_point_probe() {
  return {.name = "exp-shrinking",
          .input_names = {"tangent", "direction"},
          .shape = with_tangents,
          .draw =
              [](Shape shape, Parameters& draw) {
                return Inputs{draw_short_tangent(shape, draw), draw.tangent(shape).normalized()};
              },
          .measure =
              [](const Inputs& in) {
                return exponential_derivative(anchor_for(in[0]), in[0], in[1]).norm();
              },
          .argument = euclidean_length,
          .limits = {{{kInjectivityClaim, "‖dExp[δ]‖_F against sin r / r, for r = ‖ξ‖_F < π",
                       Relation::at_least},
                      [](const Inputs& in) { return std::sin(in[0].norm()) / in[0].norm(); }}}};
}

/// A geodesic from E, and the lengths at which it has certainly stopped being the shortest curve.
struct FollowedGeodesic {
  double beta = kEuclidean;
  std::string kind;
  std::int64_t index = 0;
  Matrix direction;
  std::optional<double> conjugate_length;
  std::optional<double> half_loop;
};

FollowedGeodesic tilt_geodesic(const Matrix& anchor, Index rank, double beta) {
  FollowedGeodesic geodesic{beta, "tilt", rank, 0.0 * anchor};
  geodesic.direction.block(anchor.cols(), 0, rank, rank).setIdentity();
  return geodesic;
}

/// A tangent at which dExp comes closest to singular, just inside the claimed radius.
Matrix most_shrinking_direction(const Matrix& anchor, double beta, Random random, int iterations) {
  const Index p = anchor.cols();
  const double length = 0.99 * injectivity_radius_bound(anchor.rows(), p, beta);
  const auto tangent = [&](const Vector& both, Index first_column) {
    return project_to_tangent(anchor,
                              both.reshaped(anchor.rows(), 2 * p).middleCols(first_column, p));
  };
  const auto objective = [&](const Vector& both) {
    const Matrix xi = tangent(both, 0);
    const Matrix scaled = length / norm(anchor, xi, beta) * xi;
    return -exponential_derivative(anchor, scaled, tangent(both, p).normalized(), beta).norm();
  };
  return tangent(maximise({objective}, random.normal(2 * anchor.size(), 1), iterations).argument,
                 0);
}

void follow_geodesic(const Matrix& anchor, FollowedGeodesic& geodesic) {
  const double beta = geodesic.beta;
  const Index p = anchor.cols();
  const Index dimension = anchor.size() - p * (p + 1) / 2;
  // first_edge stops at kFollowedRadius, which is to stand for the length 1.6·max(π, radius).
  const double unit = 1.6 / kFollowedRadius *
                      std::max(std::numbers::pi, injectivity_radius_bound(anchor.rows(), p, beta));
  const Matrix step = unit / norm(anchor, geodesic.direction, beta) * geodesic.direction;
  const auto length_to_zero = [unit](const MarginAlongRay& margin) {
    const std::optional<double> radius = first_edge(margin);
    return radius ? std::optional(unit * *radius) : std::nullopt;
  };
  geodesic.conjugate_length = length_to_zero([&](double r) {
    const LinearMap map{
        anchor.rows(), p, [&](const Matrix& v) { return project_to_tangent(anchor, v); },
        [&](const Matrix& v) { return exponential_derivative(anchor, r * step, v, beta); }};
    return singular_values(dense_jacobian(map))(dimension - 1);
  });
  geodesic.half_loop = length_to_zero([&](double r) {
    return (exponential(anchor, 2.0 * r * step, beta) - anchor).norm() / (2.0 * r * step.norm());
  });
}

/// For each β: the directions of the proof's upper bounds, random ones, and those to be searched.
std::vector<FollowedGeodesic> plan_geodesics(const harness::Config& config, const Matrix& anchor) {
  const Index p = anchor.cols();
  std::vector<FollowedGeodesic> planned;
  const std::vector<double> betas = config.reals("beta");
  for (const double beta : std::set(betas.begin(), betas.end())) {
    for (Index rank = 1; rank <= std::min<Index>({3, p, anchor.rows() - p}); ++rank) {
      planned.push_back(tilt_geodesic(anchor, rank, beta));
    }
    if (p > 1) {
      planned.push_back({beta, "turn", 0, 0.0 * anchor});
      planned.back().direction.topLeftCorner(2, 2) << 0.0, -1.0, 1.0, 0.0;
    }
    for (std::int64_t k = 0; k < config.integer("samples"); ++k) {
      Random random(config.seed(), 2 * k);
      planned.push_back({beta, "random", k, random_tangent(random, anchor, 1.0)});
    }
    for (std::int64_t k = 0; k < config.integer("starts"); ++k) {
      planned.push_back({beta, "search", k});
    }
  }
  return planned;
}

/// The share of the Frobenius norm that the best approximation of that rank misses.
double share_beyond_rank(const Matrix& direction, Index rank) {
  const Vector values = singular_values(direction);
  return values.tail(std::max<Index>(values.size() - rank, 0)).norm() / values.norm();
}

/// Between these two metrics, a computer checks one step of the proof.
std::string radius_claim(double beta) {
  return beta > kCanonical && beta < 2.0 / 3.0 ? "exact-radius-checked" : "exact-radius";
}

void judge_geodesic(const FollowedGeodesic& geodesic, double radius, Claims& claims) {
  constexpr double kShareOfLowRank = 0.05;
  const double beta = geodesic.beta;
  const std::string suffix(geodesic.kind == "search" ? kShortSearch : "");
  if (geodesic.conjugate_length) {
    claims
        .check({radius_claim(beta), "length to a conjugate point / the radius" + suffix,
                Relation::at_least, kBreakdownAllowance})
        .add(*geodesic.conjugate_length / radius, 1.0);
  }
  if (geodesic.kind == "search" && (beta == kCanonical || beta == kEuclidean) &&
      geodesic.conjugate_length.value_or(HUGE_VAL) < (1.0 + kBreakdownAllowance) * radius) {
    claims.check({"low-rank-directions", "share of a direction outside that rank" + suffix})
        .add(share_beyond_rank(geodesic.direction, beta == kCanonical ? 2 : 1), kShareOfLowRank);
  }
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
  std::vector<FollowedGeodesic> geodesics = plan_geodesics(config, anchor);
  workers.for_each("conjugate points", geodesics.size(), [&](std::size_t k) {
    FollowedGeodesic& geodesic = geodesics[k];
    if (geodesic.kind == "search") {
      geodesic.direction = most_shrinking_direction(anchor, geodesic.beta,
                                                    Random(config.seed(), 2 * geodesic.index + 1),
                                                    static_cast<int>(config.integer("iterations")));
    }
    follow_geodesic(anchor, geodesic);
  });

  harness::Results results = empty_results(injectivity_schemas());
  Claims claims;
  std::map<double, double> earliest;  // by β, without the searches
  for (const FollowedGeodesic& geodesic : geodesics) {
    results.tables[kConjugatePointsFile].add_row({geodesic.beta, geodesic.kind, geodesic.index,
                                                  geodesic.conjugate_length, geodesic.half_loop,
                                                  share_beyond_rank(geodesic.direction, 2)});
    judge_geodesic(geodesic, radius(geodesic.beta), claims);
    if (geodesic.kind != "search") {
      double& least = earliest.try_emplace(geodesic.beta, HUGE_VAL).first->second;
      least = std::min(
          {least, geodesic.conjugate_length.value_or(least), geodesic.half_loop.value_or(least)});
    }
  }
  for (const auto& [beta, length] : earliest) {
    claims
        .check({radius_claim(beta), "the earliest conjugate point or half loop / the radius",
                Relation::equals, kBreakdownAllowance})
        .add(length / radius(beta), 1.0);
  }
  for (int hundredths = 5; hundredths <= 1000; hundredths += hundredths < 100 ? 1 : 10) {
    results.tables[kRadiusCurveFile].add_row({hundredths / 100.0, radius(hundredths / 100.0)});
  }
  results.tables[kClaimsFile] = claims.table();
  return results;
}

}  // namespace

std::vector<Probe> injectivity_probes() {
  return {rival_geodesic_probe(), conjugate_point_probe()};
}

void audit_conjugate_points(Claims& claims) {
  const auto conjugate_length = [](Index rank, double beta) {
    FollowedGeodesic geodesic = tilt_geodesic(identity_point(4, 2), rank, beta);
    follow_geodesic(identity_point(4, 2), geodesic);
    return geodesic.conjugate_length.value_or(HUGE_VAL) / std::numbers::pi;
  };
  constexpr double kPrinted = 0.913;
  constexpr double kHalfOfLastDigit = 0.0005;
  claims
      .check({kInjectivityClaim, "length / π to a conjugate point on St(4,2), Euclidean",
              Relation::equals, kBreakdownAllowance})
      .add(conjugate_length(1, kEuclidean), 1.0);
  claims
      .check({kInjectivityClaim, "length / π to a conjugate point on St(4,2), canonical",
              Relation::at_most, kHalfOfLastDigit / kPrinted})
      .add(conjugate_length(2, kCanonical), kPrinted);
}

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
