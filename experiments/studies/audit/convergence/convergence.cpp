
#include "harness/statistics.hpp"
#include "studies/audit/convergence/orders.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::audit {
namespace {

std::vector<harness::TableSchema> convergence_schemas() {
  using enum harness::Meaning;
  constexpr double kErrorNoise = 1e-12;  // of Log, in the chart riemann
  constexpr double kOrderNoise = 1e-3;   // the same, against errors down to 1e-9
  const auto columns = [](const std::vector<harness::Column>& rest) {
    return keyed_by({"method", "chart", "n", "p", "sample"}, rest);
  };
  return {
      {kOrdersFile,
       columns({{"claim", key},
                harness::Column{"order", value, kOrderNoise}.labelled("fitted order"),
                {"settled", informative},
                {"expected"}}),
       {{"order", {"method", "chart"}, harness::SweepPlot::Summary::mean}}},
      {kRetractionErrorsFile, columns({{"step", key}, {"error", value, kErrorNoise}})},
      {kInterpolationErrorsFile,
       columns({{"step", key},
                {"claim", key},
                {"coordinate_error", value, kErrorNoise},
                {"error", value, kErrorNoise},
                {"paper_bound", value, kErrorNoise},
                harness::Column{"sharp_bound", value, kErrorNoise}.bounding("error")})},
      {.file = kCurveBoundsFile,
       .columns = columns({{"step", key},
                           {"claim", key},
                           {"error", value, kErrorNoise},
                           // A bound rests on angles near 0, which keep half their digits.
                           harness::Column{"bound", value, kErrorNoise, 1e-6}.bounding("error")}),
       .may_be_absent = true},
      claims_schema()};
}

harness::Cell median_order(const harness::Table& fits) {
  const std::vector<double> orders = fits.numbers("order");
  return orders.empty() ? "" : harness::format_rounded(harness::quantile(orders, 0.5), 3);
}

std::vector<harness::ReportTable> median_orders(const harness::Tables& tables) {
  const harness::Table& all = tables.at(kOrdersFile);
  if (all.size() == 0) {
    return {};
  }
  const std::string n = all.text(all.size() - 1, "n");
  const std::string p = all.text(all.size() - 1, "p");
  const harness::Table fits = all.where("n", n).where("p", p);
  return {experiments::summary_table(
      "Median fitted orders on St(" + n + "," + p +
          "). A column that starts with exp compares the retraction with that metric's Exp.",
      fits, {"chart"}, experiments::columns_by(fits, "method", median_order))};
}

harness::ReportSection convergence_report() {
  return {"Orders of convergence, and bounds on the interpolation error",
          "A second-order retraction deviates from the geodesic like $t^3$, but only under its own "
          "metric; a twisted chart does so under whichever it is given. Interpolation in any chart "
          "keeps the order of its scheme.",
          {{"convergence-retractions", "convergence_retractions.gp", "Retractions against Exp",
            "The gap between $R(t\\xi)$ and $\\mathrm{Exp}(t\\xi)$ for the first sample of the "
            "largest shape, with $\\|\\xi\\|_2=1$. The dotted guides have slopes 2 and 3."},
           {"convergence-interpolation", "convergence_interpolation.gp",
            "Interpolation errors under the bound of Corollary 3.7",
            "The Euclidean distance from the true curve, half way between two nodes that are $h$ "
            "apart, for the first sample of the largest shape. These bounds need the error in the "
            "coordinates."},
           {.name = "convergence-curve-bound",
            .script = "convergence_curve_bound.gp",
            .title = "Interpolation errors under the bound from the curve alone",
            .caption = "The same error on a helix $\\exp(tK)V_0\\exp(tS)$. This bound needs only "
                       "the norms of the curve's derivatives, and how far it is from the anchor.",
            .needs = kCurveBoundsFile}},
          median_orders};
}

harness::Results run_convergence(const harness::Config& config, const harness::Workers& workers) {
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  return audit_orders(loaded.all_charts(), loaded, read_workload(config), workers)
      .results(convergence_schemas());
}

}  // namespace
}  // namespace stiefel::audit

namespace stiefel::experiments {

harness::Experiment convergence_experiment() {
  return {.name = "convergence",
          .summary =
              "Fits the order of each retraction against Exp, and of linear and Hermite "
              "interpolation,\nand audits the bounds on the interpolation error.",
          .example = "--n 30 --p 6 --samples 2",
          .keys = audit::workload_keys({100, 20}, 4, /*with_searches=*/false),
          .validate = harness::require_shape,
          .memory = audit::sampling_memory,
          .schemas = audit::convergence_schemas(),
          .run = audit::run_convergence,
          .report = audit::convergence_report()};
}

}  // namespace stiefel::experiments
