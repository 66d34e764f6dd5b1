// Figure 2 over many seeds: what is typical, and what is the luck of one draw.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"
#include "studies/curves/figure_2.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/paper/hermite_reports.hpp"

namespace stiefel::experiments {
namespace {

std::vector<harness::TableSchema> ensemble_schemas() {
  using harness::Meaning;
  using Summary = harness::SweepPlot::Summary;
  const harness::Column n{"n", Meaning::key};
  const harness::Column p{"p", Meaning::key};
  const harness::Column seed{"curve_seed", Meaning::key};
  const harness::Column method{"method", Meaning::key};
  const harness::Column metric{"metric", Meaning::key};
  const harness::Column anchor{"anchor", Meaning::key};
  const auto band_columns = [](std::vector<harness::Column> columns) {
    columns.insert(columns.end(), {{"t", Meaning::key},
                                   error_column("q05"),
                                   error_column("median"),
                                   error_column("q95"),
                                   harness::Column{"undefined"}.added_later()});
    return columns;
  };
  std::vector<harness::Column> by_anchor = summary_columns({n, p, anchor, method});
  by_anchor.push_back({"chosen"});
  return {{kEnsembleErrorsFile, {n, p, seed, method, error_column("largest_error")}},
          {kEnsembleEndpointsFile, {n, p, seed, metric, {"distance"}}},
          undefined_schema(kEnsembleUndefinedFile, "curve_seed"),
          {kEnsembleBandsFile, band_columns({n, p, method})},
          {kEnsembleMethodsFile,
           summary_columns({n, p, method}),
           {{"median", {"n", "method"}, Summary::maximum, true}}},
          {kEnsembleRankingsFile, {n, p, {"ranking", Meaning::key}, {"curves"}, {"share"}}},
          {kEnsembleDistancesFile,
           {n,
            p,
            metric,
            {"least"},
            harness::Column{"mean"}.labelled("mean distance between the samples"),
            {"largest"},
            {"deviation"},
            {"paper"},
            {"share_below_paper"},
            harness::Column{"curve"}.added_later()},
           {{"mean", {"n", "metric"}}}},
          {.file = kEnsembleAnchorsFile, .columns = by_anchor, .may_be_absent = true},
          {.file = kEnsembleAnchorBandsFile,
           .columns = band_columns({n, p, anchor, method}),
           .may_be_absent = true},
          audit::claims_schema()};
}

/// Every method runs at the chosen anchor. At the other, only those that have an anchor do.
HermiteMethods methods_at(const harness::Config& config, Anchor anchor) {
  return anchor == chosen_anchor(config) ? hermite_methods(config) : chart_methods(config, anchor);
}

struct CurveOutcome {
  std::map<Anchor, std::vector<HermiteErrors>> errors;  // by method
  NamedDistances distances;
};

CurveOutcome study_curve(const harness::Config& config, Index n, std::uint32_t seed, int threads) {
  const ChosenCurve curve(config, seed, n, config.integer("p"));
  CurveOutcome outcome{.distances = end_distances({curve})};
  for (const Anchor anchor : kAnchors) {
    outcome.errors[anchor] =
        hermite_errors(config, methods_at(config, anchor), {curve}, harness::Workers(threads));
  }
  return outcome;
}

std::optional<double> quantile_if_any(const std::vector<double>& values, double level) {
  return values.empty() ? std::nullopt : std::optional(harness::quantile(values, level));
}

audit::Check& published_distance_check(audit::Claims& claims, std::int64_t n, const char* metric) {
  return claims.check({kFigure2Claim, fmt::format("St({},{}), the printed {} distance: standard "
                                                  "deviations from the ensemble's mean",
                                                  n, kFigure2Columns, metric)});
}

/// Of each curve, by the method's name; infinite where the method is undefined.
using LargestErrors = std::vector<std::map<std::string, double>>;

/// Turns the curves of one shape into rows and checks.
struct EnsembleSummary {
  const harness::Config& config;
  Index n;
  Index p;
  const std::vector<CurveOutcome>& curves;
  harness::Tables& tables;
  audit::Claims& claims;

  /// The methods at the chosen anchor fill the main tables. Those that have an anchor also fill
  /// the tables that compare the anchors.
  LargestErrors add_methods(Anchor anchor) const {
    const bool is_chosen = anchor == chosen_anchor(config);
    const HermiteMethods methods = methods_at(config, anchor);
    const std::size_t anchored = chart_methods(config, anchor).size();
    LargestErrors largest(curves.size());
    for (std::size_t m = 0; m < methods.size(); ++m) {
      const auto add = [&](const char* of_chosen, const char* of_all, harness::Row row) {
        if (is_chosen) {
          tables.at(of_chosen).add_row(row);
        }
        row.emplace(row.begin() + 2, anchor_name(anchor));
        if (tables.at(of_all).has_column("chosen")) {
          row.emplace_back(is_chosen ? "yes" : "no");
        }
        if (m < anchored) {
          tables.at(of_all).add_row(row);
        }
      };
      const std::string& name = methods[m].name;
      std::vector<std::vector<double>> by_step(config.integer("steps") + 1);
      std::vector<double> maxima;
      for (std::size_t curve = 0; curve < curves.size(); ++curve) {
        const HermiteErrors& errors = curves[curve].errors.at(anchor)[m];
        for (std::size_t step = 0; step < by_step.size(); ++step) {
          by_step[step].push_back(errors.undefined ? HUGE_VAL : errors.frobenius[step]);
        }
        maxima.push_back(largest[curve][name] = errors.largest());
        if (is_chosen) {
          tables.at(kEnsembleErrorsFile)
              .add_row({n, p, config.seed() + curve, name,
                        errors.undefined ? std::nullopt : std::optional(maxima.back())});
        }
      }
      const auto undefined = std::ranges::count(maxima, HUGE_VAL);
      for (std::size_t step = 0; step < by_step.size() && undefined < std::ssize(maxima); ++step) {
        harness::Row row = with_band({n, p, name, step_time(config, step)}, by_step[step]);
        row.emplace_back(undefined);
        add(kEnsembleBandsFile, kEnsembleAnchorBandsFile, row);
      }
      add(kEnsembleMethodsFile, kEnsembleAnchorsFile, summary_row({n, p, name}, maxima));
    }
    return largest;
  }

  void add_undefined() const {
    const HermiteMethods methods = hermite_methods(config);
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      const auto note = [&](std::string_view method, const std::string& quantity,
                            const std::optional<Undefined>& why) {
        if (why) {
          tables.at(kEnsembleUndefinedFile)
              .add_row({n, p, config.seed() + curve, method, quantity, why->reason, why->message});
        }
      };
      for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
        note("", std::string(kNamedMetrics[metric].name) + " distance between the end points",
             curves[curve].distances[metric].undefined);
      }
      for (std::size_t m = 0; m < methods.size(); ++m) {
        note(methods[m].name, "interpolant",
             curves[curve].errors.at(chosen_anchor(config))[m].undefined);
      }
    }
  }

  /// On the shape where the paper finds PL worst.
  void check_midpoint(const LargestErrors& at_start, const LargestErrors& at_midpoint) const {
    constexpr const char* kPl = "polar-light-cayley";
    audit::Check& exists =
        claims.check({"midpoint-anchor", "St(80,40), PL exists at the midpoint anchor (1 if so)",
                      audit::Relation::equals});
    audit::Check& gains =
        claims.check({"midpoint-anchor",
                      "St(80,40), PL's largest error at the midpoint anchor over that at Q(0)"});
    if (n != 80 || p != kFigure2Columns || config.integer("steps") == 1 ||
        !at_start.front().contains(kPl)) {
      return;
    }
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      const double error = at_midpoint[curve].at(kPl);
      exists.add(std::isfinite(error) ? 1.0 : 0.0, 1.0);
      if (std::isfinite(error)) {
        gains.add(error / at_start[curve].at(kPl), 1.0);
      }
    }
  }

  void add_rankings(const LargestErrors& largest) const {
    constexpr const char* kUnranked = "unranked";
    std::map<std::string, std::size_t> counts = {{kUnranked, 0}};
    std::array places = {1.0, 2.0, 3.0};
    do {
      counts[ranking_text({places[0], places[1], places[2]})] = 0;
    } while (std::next_permutation(places.begin(), places.end()));
    for (const auto& by_chart : largest) {
      // One step meets only the end points, where every method is exact.
      const auto errors = config.integer("steps") > 1 ? paper_methods(by_chart) : std::nullopt;
      ++counts[errors ? ranking_text(*errors) : kUnranked];
      check_ranking(claims, "largest Frobenius errors on every curve of the ensemble", n, p,
                    chosen_anchor(config) == Anchor::start ? errors : std::nullopt);
    }
    for (const auto& [ranking, count] : counts) {
      tables.at(kEnsembleRankingsFile)
          .add_row({n, p, ranking, count,
                    static_cast<double>(count) / static_cast<double>(curves.size())});
    }
  }

  void add_distances(std::size_t metric) const {
    const char* const name = kNamedMetrics[metric].name;
    const std::optional<double> paper =
        config.text("curve") == kPaperCurve ? published_distance(n, p, name) : std::nullopt;
    std::vector<double> distances;
    std::vector<double> below_paper;
    for (std::size_t curve = 0; curve < curves.size(); ++curve) {
      const std::optional<double> value = curves[curve].distances[metric].value;
      tables.at(kEnsembleEndpointsFile).add_row({n, p, config.seed() + curve, name, value});
      if (value) {
        distances.push_back(*value);
      }
      if (value && paper) {
        below_paper.push_back(*value < *paper ? 1.0 : 0.0);
      }
    }
    const std::optional<double> mean = harness::mean(distances);
    const std::optional<double> deviation = harness::standard_deviation(distances);
    tables.at(kEnsembleDistancesFile)
        .add_row({n, p, name, quantile_if_any(distances, 0.0), mean,
                  quantile_if_any(distances, 1.0), deviation, paper, harness::mean(below_paper),
                  config.text("curve")});

    // The paper's seed is unknown, so all that can be asked is that its curve is a likely draw.
    constexpr std::size_t kFewestCurves = 10;
    constexpr double kLikelyDeviations = 3.0;
    if (paper && distances.size() >= kFewestCurves) {
      published_distance_check(claims, n, name)
          .add(std::abs(*paper - *mean) / *deviation, kLikelyDeviations);
    }
  }
};

harness::Results run_hermite_ensemble(const harness::Config& config,
                                      const harness::Workers& workers) {
  harness::Results results = empty_results(ensemble_schemas());
  audit::Claims claims;
  for (const PublishedDistance& published : kPublishedDistances) {
    published_distance_check(claims, published.n, published.metric);
  }
  for (const std::int64_t n : config.integers("n")) {
    const std::vector<CurveOutcome> curves = workers.map(
        fmt::format("hermite-ensemble, n = {}", n), config.integer("curves"),
        [&](std::size_t curve) {
          return study_curve(config, n, static_cast<std::uint32_t>(config.seed() + curve),
                             workers.threads());
        });
    const EnsembleSummary summary{config, n, config.integer("p"), curves, results.tables, claims};
    const LargestErrors at_start = summary.add_methods(Anchor::start);
    const LargestErrors at_midpoint = summary.add_methods(Anchor::midpoint);
    summary.add_rankings(chosen_anchor(config) == Anchor::start ? at_start : at_midpoint);
    summary.check_midpoint(at_start, at_midpoint);
    for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
      summary.add_distances(metric);
    }
    summary.add_undefined();
  }
  results.tables[audit::kClaimsFile] = claims_on_curve(config, claims);
  return results;
}

}  // namespace

harness::Experiment hermite_ensemble_experiment() {
  harness::Experiment experiment;
  experiment.name = "hermite-ensemble";
  experiment.summary =
      "Figure 2 over many seeds: bands of the error, how often each ranking occurs or a method is\n"
      "undefined, and where the paper's four distances fall.";
  experiment.example = "--n 20 200 --p 10 --curves 30";
  experiment.keys = hermite_keys("20");
  experiment.keys.push_back(curves_key());
  experiment.validate = validate_ensemble;
  experiment.memory = ensemble_bytes;
  experiment.schemas = ensemble_schemas();
  experiment.run = run_hermite_ensemble;
  experiment.report = hermite_ensemble_report();
  return with_hermite_timing(experiment, kEnsembleMethodsFile, "median", "median Frobenius error");
}

}  // namespace stiefel::experiments
