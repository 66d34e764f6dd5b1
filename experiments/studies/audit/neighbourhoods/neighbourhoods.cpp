#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/certificate.hpp"
#include "stiefel/geometry/exponential.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/polar.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/claims/catalogue.hpp"
#include "studies/curves/undefined.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::audit {
namespace {

using std::numbers::pi;

constexpr const char* kExampleFile = "example.csv";

std::vector<harness::TableSchema> neighbourhoods_schemas() {
  using enum harness::Meaning;
  const auto rays = keyed_by({"chart", "beta", "n", "p"}, {});
  const auto ray_columns = [&](const char* index, const harness::Column& radius) {
    return joined(rays, keyed_by({index, "claim"}, {radius, {"paper_radius"}, {"sharp_radius"}}));
  };
  const auto radius =
      harness::Column{"radius", value, 1e-8}.labelled("radius at which the inverse breaks down");
  const std::vector<harness::TableSchema> own = {
      {kBreakdownFile,
       ray_columns("sample", radius),
       {{"radius", {"chart", "beta"}, harness::SweepPlot::Summary::minimum}}},
      {kBreakdownSearchFile,
       joined(ray_columns("start", {"radius", informative}), {{"witness", informative}})},
      {kExampleFile,
       keyed_by({"chart", "step", "claim"},
                {{"t"}, {"margin", value, 1e-12}, {"coordinate_norm", value, 1e-12}})}};
  return joined(own, survey_schemas());
}

constexpr int kExampleSteps = 96;

/// y(t), as the paper prints it.
Matrix example_point(double t) {
  return Matrix{{std::cos(t), 0}, {0, 1}, {std::sin(t), 0}, {0, 0}};
}

std::optional<double> inverse_norm(const Chart& chart, double t) {
  std::optional<double> length;
  experiments::why_undefined([&] { length = chart.inverse(example_point(t)).norm(); });
  return length;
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

/// Follows the geodesic of Section 3.5 on St(4,2).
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

/// The injectivity radii that Section 4.3 quotes, from above.
void audit_conjugate_points(Evidence& evidence) {
  constexpr double kPrinted = 0.913;
  constexpr double kHalfOfLastDigit = 0.0005;
  const auto length = [](Index rank, double beta) {
    return cut_lengths(tilt_direction(4, 2, rank), beta).conjugate_point.value_or(HUGE_VAL) / pi;
  };
  const std::string quantity = "length / π to a conjugate point on St(4,2), ";
  evidence.judge(
      {"injectivity-radii", quantity + "Euclidean", Relation::equals, kBreakdownAllowance},
      length(1, kEuclidean), 1.0);
  evidence.judge(
      {"injectivity-radii", quantity + "canonical", Relation::at_most, kHalfOfLastDigit / kPrinted},
      length(2, kCanonical), kPrinted);
}

harness::Results run_neighbourhoods(const harness::Config& config,
                                    const harness::Workers& workers) {
  const std::vector<double> given = config.reals("beta");
  std::set<double> betas(given.begin(), given.end());
  betas.insert(kCanonical);  // which the theorems are about
  return audit_neighbourhoods(plugins::Plugins::of(config).all_charts(),
                              {betas.begin(), betas.end()}, read_workload(config), workers);
}

std::vector<harness::ReportTable> searched_radii(const harness::Tables& tables) {
  const harness::Table& rays = tables.at(kBreakdownSearchFile);
  const auto least = [](const harness::Table& rows) {
    const std::vector<double> radii = rows.numbers("radius");
    return radii.empty() ? "none found" : harness::format_rounded(std::ranges::min(radii));
  };
  return {experiments::summary_table(
      "The least $\\|\\xi\\|_2$ found at which each inverse fails to exist. The paper guarantees "
      "$\\pi/4=0.785$ for Cayley and $\\pi/6=0.524$ for polar-light, at $\\beta=0.5$.",
      rays, {"chart"}, experiments::columns_by(rays, "beta", least, "β = "))};
}

harness::ReportSection neighbourhoods_report() {
  return {
      "Where the inverses exist",
      "The paper proves that the inverses exist on small balls under the canonical metric. "
      "Here geodesics of several metrics are followed from the anchor until each inverse "
      "really breaks down, in random directions and in those that an optimiser finds worst.",
      {{"neighbourhoods-example", "neighbourhoods_example.gp", "The example on St(4,2)",
        "Along the geodesic of Section 3.5: each chart's margin to the edge of its domain, and "
        "the size of the inverse where it exists. The curves of charts that agree here coincide."},
       {"neighbourhoods-radii", "neighbourhoods_radii.gp", "Where each inverse breaks down",
        "One mark for each geodesic that leaves the domain before $\\|\\xi\\|_2=3.5$, on every "
        "shape, in one line for each $\\beta$. Unless $p=1$ or $p\\ge n-1$, a random "
        "geodesic nearly always misses the edge of Cayley's domain.",
        7.5},
       {"neighbourhoods-bounds", "neighbourhoods_bounds.gp", "The bounds behind the radii",
        "(a) Lemma 3.15, with the step of its proof that fails close to $t=1$. (b, c) The "
        "least singular values, from the block $V_1$ at the end of geodesics of every $\\beta$ and "
        "shape."}},
      searched_radii};
}

}  // namespace

harness::Results audit_neighbourhoods(std::span<const ChartType> types,
                                      const std::vector<double>& betas, const Workload& workload,
                                      const harness::Workers& workers) {
  std::vector<Probe> probes = neighbourhood_probes(betas);
  for (const double beta : betas) {
    probes.push_back(certificate_probe(beta, [](const Matrix& tangent, double metric) {
      return certify_geodesic(identity_like(tangent), tangent, metric).lower_bound;
    }));
  }
  Evidence evidence = survey(probes, workload, workers);
  audit_conjugate_points(evidence);
  audit_radii(types, betas, workload, workers, evidence);
  audit_example(types, evidence);
  return std::move(evidence).results(neighbourhoods_schemas());
}

}  // namespace stiefel::audit

namespace stiefel::experiments {

harness::Experiment neighbourhoods_experiment() {
  std::vector<harness::Key> keys = audit::workload_keys({40, 10}, 10, /*with_searches=*/true);
  keys.push_back(harness::real_key("beta", "0.25 0.5 1 2", 0.01, 100.0,
                                   "the metrics of the geodesics; 0.5 is always among them")
                     .list());
  return {.name = "neighbourhoods",
          .summary =
              "Audits the balls on which the inverse retractions exist, and measures the radius "
              "at which\neach really breaks down.",
          .example = "--n 12 --p 4 --samples 4 --beta 0.5,1",
          .keys = keys,
          .validate = harness::require_shape,
          .memory = audit::sampling_memory,
          .schemas = audit::neighbourhoods_schemas(),
          .run = audit::run_neighbourhoods,
          .report = audit::neighbourhoods_report()};
}

}  // namespace stiefel::experiments
