// Figure 2: Hermite interpolation of the Q factor of a cubic matrix curve.

#include "studies/curves/study_curves.hpp"
#include "studies/paper/hermite_experiment.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

std::vector<harness::TableSchema> hermite_qr_schemas() {
  using harness::Column;
  const Column frobenius = error_column("error_frobenius").labelled("error in the Frobenius norm");
  const Column canonical =
      error_column("error_canonical").labelled("error as a canonical distance");
  const Column euclidean =
      error_column("error_euclidean").labelled("error as a Euclidean distance");
  const auto maximum = harness::SweepPlot::Summary::maximum;
  return {
      {.file = kHermiteErrorsFile,
       .columns = keyed_by({"n", "p", "seed", "method", "t"}, {frobenius, canonical, euclidean}),
       .sweep_plots = {{"error_frobenius", {"n", "method"}, maximum, true}},
       .undefined_in = kUndefinedFile},
      {kEndpointsFile,
       keyed_by({"n", "p", "seed", "metric"},
                {Column{"distance"}.labelled("distance between the samples"),
                 Column{"curve"}.added_later()}),
       {{"distance", {"n", "metric"}}}},
      undefined_schema(kUndefinedFile, "seed"),
      {.file = kAnchorsFile,
       .columns = keyed_by({"n", "p", "seed", "anchor", "method", "t"}, {frobenius, {"chosen"}}),
       .may_be_absent = true},
      audit::claims_schema()};
}

void add_curve_rows(const harness::Config& config, Index n, const NamedDistances& ends,
                    const CurveErrors& errors, audit::Evidence& evidence) {
  const harness::Row keys = {n, config.integer("p"), config.seed()};
  const auto add = [&](const char* file, const harness::Row& cells) {
    evidence.add_row(file, joined(keys, cells));
  };
  add_undefined_rows(evidence, kUndefinedFile, keys, config, ends, errors);
  for (std::size_t k = 0; k < kNamedMetrics.size(); ++k) {
    add(kEndpointsFile, {kNamedMetrics[k].name, ends[k].value, config.text("curve")});
  }
  for (const auto& [method, frobenius, distances, undefined] : errors) {
    for (Index step = 0; step < frobenius.size(); ++step) {
      const double t = step_time(config, step, config.real("interval"));
      if (!distances.empty()) {
        const auto& [canonical, euclidean] = distances[step];
        add(kHermiteErrorsFile,
            {method->name, t, frobenius[step], canonical.value, euclidean.value});
      }
      if (!method->anchor.empty()) {
        add(kAnchorsFile,
            {method->anchor, method->name, t, undefined ? harness::Cell() : frobenius[step],
             method->is_chosen ? "yes" : "no"});
      }
    }
  }
}

harness::Results run_hermite_qr(const harness::Config& config, const harness::Workers& workers) {
  audit::Evidence evidence;
  const double length = config.real("interval");
  const auto methods = hermite_methods(config, HermiteMethods::at_both_anchors);
  for (const std::int64_t n : config.integers("n")) {
    const KnownCurve curve = chosen_curve(config, 0, n, config.integer("p"), length);
    const Arc arc{curve, 0.0, length};
    const CurveErrors errors = hermite_errors(config, methods, arc, workers, true);
    add_curve_rows(config, n, arc.distances_between_ends(), errors, evidence);
    check_ranking(evidence, "largest Frobenius errors in Figure 2", config, n,
                  length == kPaperInterval ? paper_errors(errors) : PaperErrors());
  }
  return std::move(evidence).results(hermite_qr_schemas());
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
