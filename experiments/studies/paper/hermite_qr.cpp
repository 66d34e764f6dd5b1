// Figure 2: Hermite interpolation of the Q factor of a cubic matrix curve.

#include <fmt/format.h>

#include <algorithm>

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

/// Turns the errors on one curve into rows.
struct CurveRows {
  const harness::Config& config;
  Index n;
  const Arc& arc;
  harness::Tables& tables;

  void add(const char* file, harness::Row row) const {
    row.insert(row.begin(), {n, config.integer("p"), config.seed()});
    tables.at(file).add_row(std::move(row));
  }

  void note(std::string_view method, const std::string& quantity,
            const std::optional<Undefined>& undefined) const {
    if (undefined) {
      add(kUndefinedFile, {method, quantity, undefined->reason, undefined->message});
    }
  }

  void add_end_distances() const {
    const NamedDistances ends = end_distances(arc);
    for (std::size_t metric = 0; metric < ends.size(); ++metric) {
      const std::string name = kNamedMetrics[metric].name;
      add(kEndpointsFile, {name, ends[metric].value, config.text("curve")});
      note("", name + " distance between the end points", ends[metric].undefined);
    }
  }

  void add_errors(std::string_view method, const HermiteErrors& errors) const {
    note(method, "interpolant", errors.undefined);
    for (std::size_t step = 0; step < errors.frobenius.size(); ++step) {
      const double t = step_time(config, step, arc.length);
      harness::Row row = {method, t, errors.frobenius[step]};
      for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
        const MeasuredDistance& error = errors.distances[step][metric];
        row.emplace_back(error.value);
        note(method,
             fmt::format("error_{} at t = {}", kNamedMetrics[metric].name,
                         harness::format_number(t)),
             error.undefined);
      }
      add(kHermiteErrorsFile, std::move(row));
    }
  }

  void add_anchored(Anchor anchor, std::string_view method, const HermiteErrors& errors) const {
    for (std::int64_t step = 0; step <= config.integer("steps"); ++step) {
      add(kAnchorsFile, {anchor_name(anchor), method, step_time(config, step, arc.length),
                         errors.undefined ? std::nullopt : std::optional(errors.frobenius[step]),
                         anchor == chosen_anchor(config) ? "yes" : "no"});
    }
  }
};

harness::Results run_hermite_qr(const harness::Config& config, const harness::Workers& workers) {
  harness::Results results = empty_results(hermite_qr_schemas());
  audit::Claims claims;
  const Index p = config.integer("p");
  const double length = config.real("interval");
  // One step meets only the end points, where every method is exact.
  const bool as_in_paper = config.integer("steps") > 1 && length == QrCurve::kEnd &&
                           chosen_anchor(config) == Anchor::start;
  const HermiteMethods methods = hermite_methods(config);
  for (const std::int64_t n : config.integers("n")) {
    const ChosenCurve curve(config, config.seed(), n, p, length);
    const Arc arc{curve, 0.0, length};
    const CurveRows rows{config, n, arc, results.tables};
    const std::vector<HermiteErrors> errors = hermite_errors(config, methods, arc, workers, true);
    rows.add_end_distances();
    std::map<std::string, double> largest;
    for (std::size_t m = 0; m < methods.size(); ++m) {
      rows.add_errors(methods[m].name, errors[m]);
      largest[methods[m].name] = errors[m].largest();
    }
    check_ranking(claims, "largest Frobenius errors in Figure 2", n, p,
                  as_in_paper ? paper_methods(largest) : std::nullopt);
    for (const Anchor anchor : kAnchors) {
      const HermiteMethods in_charts = chart_methods(config, anchor);
      const std::vector<HermiteErrors> anchored =
          anchor == chosen_anchor(config) ? errors
                                          : hermite_errors(config, in_charts, arc, workers);
      for (std::size_t m = 0; m < in_charts.size(); ++m) {
        rows.add_anchored(anchor, in_charts[m].name, anchored[m]);
      }
    }
  }
  results.tables[audit::kClaimsFile] = claims_on_curve(config, claims);
  return results;
}

}  // namespace

harness::Experiment hermite_qr_experiment() {
  harness::Experiment experiment;
  experiment.name = "hermite-qr";
  experiment.summary =
      "Figure 2: the error of cubic Hermite interpolation of a curve of Q factors in each chart,\n"
      "and the distances between the curve's end points.";
  experiment.example = "--n 20 200 --p 10 --steps 20 --seed 1";
  experiment.keys = hermite_keys("50");
  experiment.keys.push_back(harness::real_key(
      "interval", "2", 1e-3, 10.0, "the step length: the curve is sampled at t = 0 and here"));
  experiment.validate = validate_hermite;
  experiment.memory = [](const harness::Config& config, int threads) {
    const auto series =
        static_cast<double>(config.texts("n").size() * hermite_methods(config).size());
    // The threads share the interpolants, and each needs about a third of that again.
    return hermite_curve_bytes(config) * (1.0 + threads / 3.0) +
           3000.0 * series * config.real("steps");
  };
  experiment.schemas = hermite_qr_schemas();
  experiment.run = run_hermite_qr;
  experiment.report = hermite_qr_report();
  return with_hermite_timing(experiment, kHermiteErrorsFile, "error_frobenius",
                             "largest Frobenius error");
}

}  // namespace stiefel::experiments
