#include <algorithm>
#include <iterator>

#include "stiefel/geometry/certificate.hpp"
#include "studies/audit/neighbourhoods/domains.hpp"
#include "studies/audit/search/survey.hpp"
#include "studies/chart_choice.hpp"
#include "studies/report_table.hpp"

namespace stiefel::audit {
namespace {

/// The metrics asked for, once each, and always the canonical one, which the theorems are about.
std::vector<double> audited_betas(const harness::Config& config) {
  std::vector<double> betas = config.reals("beta");
  betas.push_back(kCanonical);
  std::ranges::sort(betas);
  betas.erase(std::unique(betas.begin(), betas.end()), betas.end());
  return betas;
}

std::vector<harness::ReportTable> searched_radii(const harness::Tables& tables) {
  const harness::Table& rays = tables.at(kBreakdownSearchFile);
  experiments::ReportColumns columns{{"chart", experiments::text_of("chart")}};
  for (const std::string& beta : rays.distinct("beta")) {
    columns.emplace_back("β = " + beta, [=](const harness::Table& rows) {
      const std::vector<double> radii = rows.where("beta", beta).numbers("radius");
      return radii.empty() ? "none found" : harness::format_rounded(std::ranges::min(radii));
    });
  }
  return {
      {"The least $\\|\\xi\\|_2$ found at which each inverse fails to exist. The paper guarantees "
       "$\\pi/4=0.785$ for Cayley and $\\pi/6=0.524$ for polar-light, at $\\beta=0.5$.",
       experiments::grouped_table(rays, {"chart"}, columns)}};
}

harness::ReportSection neighbourhoods_report() {
  return {
      "Where the inverses exist",
      "The paper proves that the inverses exist on small balls under the canonical metric. "
      "Here geodesics of several metrics are followed from the anchor until each inverse "
      "really breaks down, in random directions and in those that an optimiser finds worst.",
      {{"neighbourhoods-example", "neighbourhoods_example.gp", "The example on St(4,2)",
        "Along the geodesic of Section 3.5: each chart's margin to the edge of its domain, and "
        "the size of the inverse where it exists. The curves of charts that agree here coincide.",
        9.0},
       {"neighbourhoods-radii", "neighbourhoods_radii.gp", "Where each inverse breaks down",
        "One mark for each geodesic that leaves the domain before $\\|\\xi\\|_2=3.5$, on every "
        "shape, in one line for each $\\beta$. Unless $p=1$ or $p\\ge n-1$, a random "
        "geodesic nearly always misses the edge of Cayley's domain.",
        7.5},
       {"neighbourhoods-bounds", "neighbourhoods_bounds.gp", "The bounds behind the radii",
        "(a) Lemma 3.15, with the step of its proof that fails close to $t=1$. (b, c) The "
        "least singular values, from "
        "the block $V_1$ at the end of geodesics of every $\\beta$ and shape.",
        9.0}},
      searched_radii};
}

}  // namespace

harness::Results audit_neighbourhoods(std::span<const ChartType> types,
                                      const std::vector<double>& betas, const Workload& workload,
                                      const harness::Workers& workers) {
  Claims claims;
  std::vector<Probe> probes = neighbourhood_probes(betas);
  std::ranges::move(injectivity_probes(), std::back_inserter(probes));
  for (const double beta : betas) {
    probes.push_back(certificate_probe(beta, [](const Matrix& tangent, double metric) {
      return certify_geodesic(identity_point(tangent.rows(), tangent.cols()), tangent, metric)
          .lower_bound;
    }));
  }
  harness::Results results = survey(probes, workload, workers, claims);
  audit_conjugate_points(claims);
  audit_radii(types, betas, workload, workers, claims, results);
  results.tables[kExampleFile] = audit_example(types, claims);
  results.tables[kClaimsFile] = claims.table();
  return results;
}

}  // namespace stiefel::audit

namespace stiefel::experiments {

harness::Experiment neighbourhoods_experiment() {
  std::vector<harness::Key> keys = audit::search_keys({40, 10}, 10);
  keys.push_back(harness::real_key("beta", "0.25 0.5 1 2", 0.01, 100.0,
                                   "the metrics of the geodesics; 0.5 is always among them")
                     .list());
  std::vector<harness::TableSchema> schemas = audit::radius_schemas();
  std::ranges::move(audit::survey_schemas(), std::back_inserter(schemas));
  schemas.push_back(audit::example_schema());
  schemas.push_back(audit::claims_schema());
  return {.name = "neighbourhoods",
          .summary =
              "Audits the balls on which the inverse retractions exist, and measures the radius "
              "at which\neach really breaks down.",
          .example = "--n 12 --p 4 --samples 4 --beta 0.5,1",
          .keys = keys,
          .validate = harness::require_shape,
          .memory = audit::sampling_memory,
          .schemas = schemas,
          .run =
              [](const harness::Config& config, const harness::Workers& workers) {
                return audit::audit_neighbourhoods(available_charts(config),
                                                   audit::audited_betas(config),
                                                   audit::read_search_workload(config), workers);
              },
          .report = audit::neighbourhoods_report()};
}

}  // namespace stiefel::experiments
