#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "stiefel/geometry/certificate.hpp"
#include "studies/audit/neighbourhoods/breakdown.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/chart_choice.hpp"
#include "studies/report_table.hpp"

namespace stiefel::audit {
namespace {

std::vector<harness::TableSchema> neighbourhoods_schemas() {
  using enum harness::Meaning;
  const auto ray_columns = [](const char* index, const harness::Column& radius) {
    return std::vector<harness::Column>{{"chart", key}, {"beta", key},    {"n", key},
                                        {"p", key},     {index, key},     {"claim", key},
                                        radius,         {"paper_radius"}, {"sharp_radius"}};
  };
  const auto radius =
      harness::Column{"radius", value, 1e-8}.labelled("radius at which the inverse breaks down");
  const harness::TableSchema sampled{
      kBreakdownFile,
      ray_columns("sample", radius),
      {{"radius", {"chart", "beta"}, harness::SweepPlot::Summary::minimum}}};
  harness::TableSchema searched{kBreakdownSearchFile,
                                ray_columns("start", {"radius", informative})};
  searched.columns.push_back({"witness", informative});
  const harness::TableSchema example{kExampleFile,
                                     {{"chart", key},
                                      {"step", key},
                                      {"claim", key},
                                      {"t"},
                                      {"margin", value, 1e-12},
                                      {"coordinate_norm", value, 1e-12}}};
  std::vector<harness::TableSchema> schemas = survey_schemas();
  schemas.insert(schemas.begin(), {sampled, searched});
  schemas.insert(schemas.end() - 1, example);
  return schemas;
}

/// The injectivity radii that Section 4.3 quotes, from above.
void audit_conjugate_points(Evidence& evidence) {
  constexpr double kPrinted = 0.913;
  constexpr double kHalfOfLastDigit = 0.0005;
  const auto length = [](Index rank, double beta) {
    return cut_lengths(tilt_direction(4, 2, rank), beta).conjugate_point.value_or(HUGE_VAL) /
           std::numbers::pi;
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
  return audit_neighbourhoods(experiments::available_charts(config), {betas.begin(), betas.end()},
                              read_workload(config), workers);
}

std::vector<harness::ReportTable> searched_radii(const harness::Tables& tables) {
  const harness::Table& rays = tables.at(kBreakdownSearchFile);
  experiments::ReportColumns columns;
  for (const std::string& beta : rays.distinct("beta")) {
    columns.emplace_back("β = " + beta, [=](const harness::Table& rows) {
      const std::vector<double> radii = rows.where("beta", beta).numbers("radius");
      return radii.empty() ? "none found" : harness::format_rounded(std::ranges::min(radii));
    });
  }
  return {experiments::summary_table(
      "The least $\\|\\xi\\|_2$ found at which each inverse fails to exist. The paper guarantees "
      "$\\pi/4=0.785$ for Cayley and $\\pi/6=0.524$ for polar-light, at $\\beta=0.5$.",
      rays, {"chart"}, columns)};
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
      return certify_geodesic(identity_point(tangent.rows(), tangent.cols()), tangent, metric)
          .lower_bound;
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
