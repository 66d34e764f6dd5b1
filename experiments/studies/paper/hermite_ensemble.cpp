// Figure 2 over many seeds: what is typical, and what is the luck of one draw.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/paper/hermite_experiment.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

std::vector<harness::TableSchema> ensemble_schemas() {
  using harness::Column;
  const std::vector<Column> band = {error_column("q05"), error_column("median"),
                                    error_column("q95"), Column{"undefined"}.added_later()};
  const std::vector<Column> distances = {
      {"least"},
      Column{"mean"}.labelled("mean distance between the samples"),
      {"largest"},
      {"deviation"},
      {"paper"},
      {"share_below_paper"},
      Column{"curve"}.added_later()};
  return {{kEnsembleErrorsFile,
           keyed_by({"n", "p", "curve_seed", "method"}, {error_column("largest_error")})},
          {kEnsembleEndpointsFile, keyed_by({"n", "p", "curve_seed", "metric"}, {{"distance"}})},
          undefined_schema(kEnsembleUndefinedFile, "curve_seed"),
          {kEnsembleBandsFile, keyed_by({"n", "p", "method", "t"}, band)},
          {kEnsembleMethodsFile,
           keyed_by({"n", "p"}, summary_columns()),
           {{"median", {"n", "method"}, harness::SweepPlot::Summary::maximum, true}}},
          {kEnsembleRankingsFile, keyed_by({"n", "p", "ranking"}, {{"curves"}, {"share"}})},
          {kEnsembleDistancesFile,
           keyed_by({"n", "p", "metric"}, distances),
           {{"mean", {"n", "metric"}}}},
          {.file = kEnsembleAnchorsFile,
           .columns = keyed_by({"n", "p", "anchor"}, joined(summary_columns(), {{"chosen"}})),
           .may_be_absent = true},
          {.file = kEnsembleAnchorBandsFile,
           .columns = keyed_by({"n", "p", "anchor", "method", "t"}, band),
           .may_be_absent = true},
          audit::claims_schema()};
}

audit::Part published_distance_part(std::int64_t n, const char* metric) {
  return {"figure-2",
          fmt::format(
              "St({},{}), the printed {} distance: standard deviations from the ensemble's mean", n,
              kPaperColumns, metric)};
}

/// The curves of one shape, and how they become rows and checks.
struct Ensemble {
  const harness::Config& config;
  Index n;
  Index p;
  audit::Evidence& evidence;
  std::vector<CurveErrors> curves;
  std::vector<NamedDistances> ends;

  void add(const char* file, const harness::Row& cells) const {
    evidence.add_row(file, joined({n, p}, cells));
  }

  void add_method(std::size_t m) const {
    const HermiteMethod& method = *curves[0][m].method;
    const auto add_to = [&](const char* file, const char* anchors_file, const harness::Row& cells,
                            const harness::Row& after) {
      if (method.is_chosen) {
        add(file, cells);
      }
      if (!method.anchor.empty()) {
        add(anchors_file, joined({method.anchor}, cells, after));
      }
    };
    add_to(kEnsembleMethodsFile, kEnsembleAnchorsFile, summary_cells(curves, m),
           {method.is_chosen ? "yes" : "no"});
    for (Index step = 0; step <= config.integer("steps"); ++step) {
      std::vector<double> errors(curves.size());
      std::ranges::transform(curves, errors.begin(),
                             [&](const CurveErrors& curve) { return curve[m].frobenius[step]; });
      const auto undefined = std::ranges::count(errors, HUGE_VAL);
      if (undefined < std::ssize(curves)) {
        add_to(kEnsembleBandsFile, kEnsembleAnchorBandsFile,
               joined({method.name, step_time(config, step)}, quantile_cells(errors), {undefined}),
               {});
      }
    }
    for (std::size_t k = 0; k < curves.size() && method.is_chosen; ++k) {
      const HermiteErrors& own = curves[k][m];
      add(kEnsembleErrorsFile, {config.seed() + k, method.name,
                                own.undefined ? harness::Cell() : own.frobenius.maxCoeff()});
    }
  }

  /// On the shape where the paper finds PL worst.
  void check_midpoint() const {
    const audit::Part exists{"midpoint-anchor",
                             "St(80,40), PL exists at the midpoint anchor (1 if so)",
                             audit::Relation::equals};
    const audit::Part gains{
        "midpoint-anchor",
        "St(80,40), PL's largest error at the midpoint anchor over that at Q(0)"};
    const bool is_judged = n == 80 && p == kPaperColumns && config.integer("steps") > 1;
    evidence.judge(exists, 0.0, std::nullopt);
    evidence.judge(gains, 0.0, std::nullopt);
    for (std::size_t k = 0; k < curves.size() && is_judged; ++k) {
      double at_start = 0.0;  // which comes first
      for (const auto& [method, frobenius, distances, undefined] : curves[k]) {
        if (method->name == kPaperMethods[0].chart && method->anchor == "start") {
          at_start = frobenius.maxCoeff();
        } else if (method->name == kPaperMethods[0].chart) {
          evidence.judge(exists, undefined ? 0.0 : 1.0, 1.0);
          evidence.judge(gains, frobenius.maxCoeff() / at_start,
                         undefined ? std::nullopt : std::optional(1.0));
        }
      }
    }
  }

  void add_rankings() const {
    std::map<std::string, int> counts = {{"unranked", 0}};
    std::vector<std::string> labels = {"Cay", "PL", "RN"};
    do {
      counts[harness::join(labels, " < ")] = 0;
    } while (std::ranges::next_permutation(labels).found);
    for (const CurveErrors& curve : curves) {
      PaperErrors errors = paper_errors(curve);
      check_ranking(evidence, "largest Frobenius errors on every curve of the ensemble", config, n,
                    errors);
      if (errors.empty()) {
        ++counts["unranked"];
        continue;
      }
      std::ranges::sort(labels, {}, [&](auto& label) { return std::pair(errors[label], label); });
      ++counts[harness::join(labels, " < ")];
    }
    for (const auto& [ranking, count] : counts) {
      add(kEnsembleRankingsFile, {ranking, count, count / config.real("curves")});
    }
  }

  void add_distances(std::size_t metric) const {
    const char* const name = kNamedMetrics[metric].name;
    const std::optional<double> paper =
        config.text("curve") == kPaperCurve ? published_distance(n, p, name) : std::nullopt;
    std::vector<double> distances;
    std::vector<double> below_paper;
    for (std::size_t k = 0; k < ends.size(); ++k) {
      const std::optional<double> value = ends[k][metric].value;
      add(kEnsembleEndpointsFile, {config.seed() + k, name, value});
      if (value) {
        distances.push_back(*value);
      }
      if (value && paper) {
        below_paper.push_back(*value < *paper ? 1.0 : 0.0);
      }
    }
    const std::optional<double> mean = harness::mean(distances);
    const std::optional<double> deviation = harness::standard_deviation(distances);
    add(kEnsembleDistancesFile, {name, mean ? std::ranges::min(distances) : harness::Cell(), mean,
                                 mean ? std::ranges::max(distances) : harness::Cell(), deviation,
                                 paper, harness::mean(below_paper), config.text("curve")});

    // The paper's seed is unknown, so all that can be asked is that its curve is a likely draw.
    constexpr std::size_t kMinCurves = 10;
    constexpr double kLikelyDeviations = 3.0;
    if (paper && distances.size() >= kMinCurves) {
      evidence.judge(published_distance_part(n, name), std::abs(*paper - *mean) / *deviation,
                     kLikelyDeviations);
    }
  }
};

harness::Results run_hermite_ensemble(const harness::Config& config,
                                      const harness::Workers& workers) {
  audit::Evidence evidence;
  for (const PublishedDistance& published : kPublishedDistances) {
    evidence.judge(published_distance_part(published.n, published.metric), 0.0, std::nullopt);
  }
  const auto methods = hermite_methods(config, HermiteMethods::at_both_anchors);
  const Index p = config.integer("p");
  for (const std::int64_t n : config.integers("n")) {
    Ensemble ensemble{config, n, p, evidence};
    ensemble.ends.resize(config.integer("curves"));
    ensemble.curves = workers.map(
        fmt::format("hermite-ensemble, n = {}", n), ensemble.ends.size(), [&](std::size_t k) {
          const KnownCurve curve = chosen_curve(config, k, n, p);
          ensemble.ends[k] = Arc{curve}.distances_between_ends();
          return hermite_errors(config, methods, {curve}, harness::Workers(workers.threads()));
        });
    for (std::size_t k = 0; k < ensemble.curves.size(); ++k) {
      add_undefined_rows(evidence, kEnsembleUndefinedFile, {n, p, config.seed() + k}, config,
                         ensemble.ends[k], ensemble.curves[k]);
    }
    for (std::size_t m = 0; m < methods.size(); ++m) {
      ensemble.add_method(m);
    }
    ensemble.add_rankings();
    ensemble.check_midpoint();
    for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
      ensemble.add_distances(metric);
    }
  }
  return std::move(evidence).results(ensemble_schemas());
}

}  // namespace

harness::Experiment hermite_ensemble_experiment() {
  return hermite_experiment(
      {.name = "hermite-ensemble",
       .summary = "Figure 2 over many seeds: bands of the error, how often each ranking occurs or "
                  "a method is\nundefined, and where the paper's four distances fall.",
       .example = "--n 20 200 --p 10 --curves 30",
       .keys = {curves_key()},
       .schemas = ensemble_schemas(),
       .run = run_hermite_ensemble,
       .report = hermite_ensemble_report()},
      "20", kEnsembleMethodsFile, "median");
}

}  // namespace stiefel::experiments
