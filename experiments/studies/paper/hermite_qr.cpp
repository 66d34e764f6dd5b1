// Figure 2: Hermite interpolation of the Q factor of a cubic matrix curve.

#include "studies/curves/figure_2.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/paper/hermite_reports.hpp"

namespace stiefel::experiments {
namespace {

std::vector<harness::TableSchema> hermite_qr_schemas() {
  using enum harness::Meaning;
  const auto on_curve = [](std::initializer_list<harness::Column> rest) {
    std::vector<harness::Column> columns = {{"n", key}, {"p", key}, {"seed", key}};
    columns.insert(columns.end(), rest);
    return columns;
  };
  const harness::Column frobenius =
      error_column("error_frobenius").labelled("error in the Frobenius norm");
  return {
      {.file = kHermiteErrorsFile,
       .columns =
           on_curve({{"method", key},
                     {"t", key},
                     frobenius,
                     error_column("error_canonical").labelled("error as a canonical distance"),
                     error_column("error_euclidean").labelled("error as a Euclidean distance")}),
       .sweep_plots =
           {{"error_frobenius", {"n", "method"}, harness::SweepPlot::Summary::maximum, true}},
       .undefined_in = kUndefinedFile},
      {kEndpointsFile,
       on_curve({{"metric", key},
                 harness::Column{"distance"}.labelled("distance between the samples"),
                 harness::Column{"curve"}.added_later()}),
       {{"distance", {"n", "metric"}}}},
      undefined_schema(kUndefinedFile, "seed"),
      {.file = kAnchorsFile,
       .columns = on_curve({{"anchor", key}, {"method", key}, {"t", key}, frobenius, {"chosen"}}),
       .may_be_absent = true},
      audit::claims_schema()};
}

void add_curve_rows(const harness::Config& config, Index n, const CurveStudy& study,
                    harness::Tables& tables) {
  const auto add = [&](const char* file, const std::vector<harness::Row>& rows) {
    add_rows(tables.at(file), {n, config.integer("p"), config.seed()}, rows);
  };
  const double length = config.real("interval");
  add(kUndefinedFile, study.undefined);
  for (std::size_t k = 0; k < kNamedMetrics.size(); ++k) {
    add(kEndpointsFile, {{kNamedMetrics[k].name, study.ends[k].value, config.text("curve")}});
  }
  for (const HermiteErrors& errors : study.errors) {
    for (std::size_t step = 0; step < errors.frobenius.size(); ++step) {
      const auto& [canonical, euclidean] = errors.distances[step];
      add(kHermiteErrorsFile, {{errors.method, step_time(config, step, length),
                                errors.frobenius[step], canonical.value, euclidean.value}});
    }
  }
  for (const auto& [anchor, methods] : study.anchored) {
    for (const HermiteErrors& errors : methods) {
      for (std::int64_t step = 0; step <= config.integer("steps"); ++step) {
        add(kAnchorsFile, {{anchor_name(anchor), errors.method, step_time(config, step, length),
                            errors.undefined ? harness::Cell() : errors.frobenius[step],
                            anchor == chosen_anchor(config) ? "yes" : "no"}});
      }
    }
  }
}

harness::Results run_hermite_qr(const harness::Config& config, const harness::Workers& workers) {
  harness::Results results = empty_results(hermite_qr_schemas());
  audit::Claims claims;
  const Index p = config.integer("p");
  const double length = config.real("interval");
  // One step meets only the end points, where every method is exact.
  const bool as_in_paper = config.integer("steps") > 1 && length == QrCurve::kEnd &&
                           chosen_anchor(config) == Anchor::start;
  for (const std::int64_t n : config.integers("n")) {
    const KnownCurve curve = chosen_curve(config, config.seed(), n, p, length);
    const CurveStudy study(config, {curve, 0.0, length}, workers, true);
    add_curve_rows(config, n, study, results.tables);
    check_ranking(claims, "largest Frobenius errors in Figure 2", n, p,
                  as_in_paper ? paper_methods(largest_errors(study.errors)) : std::nullopt);
  }
  results.tables[audit::kClaimsFile] = claims_on_curve(config, claims);
  return results;
}

}  // namespace

harness::Experiment hermite_qr_experiment() {
  return hermite_experiment(
      {.name = "hermite-qr",
       .summary = "Figure 2: the error of cubic Hermite interpolation of a curve of Q factors in "
                  "each chart,\nand the distances between the curve's end points.",
       .example = "--n 20 200 --p 10 --steps 20 --seed 1",
       .keys = {harness::real_key("interval", "2", 1e-3, 10.0,
                                  "the step length: the curve is sampled at t = 0 and here")},
       .schemas = hermite_qr_schemas(),
       .run = run_hermite_qr,
       .report = hermite_qr_report()},
      "50", kHermiteErrorsFile, "error_frobenius");
}

}  // namespace stiefel::experiments
