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
  std::vector<harness::Column> by_anchor = summary_columns({n, p, anchor});
  by_anchor.push_back({"chosen"});
  return {{kEnsembleErrorsFile, {n, p, seed, method, error_column("largest_error")}},
          {kEnsembleEndpointsFile, {n, p, seed, metric, {"distance"}}},
          undefined_schema(kEnsembleUndefinedFile, "curve_seed"),
          {kEnsembleBandsFile, band_columns({n, p, method})},
          {kEnsembleMethodsFile,
           summary_columns({n, p}),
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

/// For each method that is defined anywhere, and each t: the method, t, the three quantiles, and
/// the number of curves on which it is undefined.
std::vector<harness::Row> band_rows(const harness::Config& config, const Ensemble& curves) {
  std::vector<harness::Row> rows;
  std::vector<double> values(curves.size());
  for (std::size_t m = 0; m < curves.front().size(); ++m) {
    for (std::int64_t step = 0; step <= config.integer("steps"); ++step) {
      std::ranges::transform(curves, values.begin(), [&](const CurveErrors& curve) {
        return curve[m].undefined ? HUGE_VAL : curve[m].frobenius[step];
      });
      if (const auto undefined = std::ranges::count(values, HUGE_VAL);
          undefined < std::ssize(values)) {
        rows.push_back({curves.front()[m].method, step_time(config, step),
                        harness::quantile(values, 0.05), harness::quantile(values, 0.5),
                        harness::quantile(values, 0.95), undefined});
      }
    }
  }
  return rows;
}

std::optional<double> quantile_if_any(const std::vector<double>& values, double level) {
  return values.empty() ? std::nullopt : std::optional(harness::quantile(values, level));
}

audit::Check& published_distance_check(audit::Claims& claims, std::int64_t n, const char* metric) {
  return claims.check({kFigure2Claim, fmt::format("St({},{}), the printed {} distance: standard "
                                                  "deviations from the ensemble's mean",
                                                  n, kFigure2Columns, metric)});
}

/// Turns the curves of one shape into rows and checks.
struct EnsembleSummary {
  const harness::Config& config;
  Index n;
  Index p;
  const std::vector<CurveStudy>& curves;
  harness::Tables& tables;
  audit::Claims& claims;

  void add_errors() const {
    Ensemble chosen;
    std::map<Anchor, Ensemble> anchored;
    for (const CurveStudy& curve : curves) {
      add_rows(tables.at(kEnsembleUndefinedFile), {n, p, config.seed() + chosen.size()},
               curve.undefined);
      chosen.push_back(curve.errors);
      for (const Anchor anchor : kAnchors) {
        anchored[anchor].push_back(curve.anchored.at(anchor));
      }
    }
    for (std::size_t m = 0; m < chosen.front().size(); ++m) {
      for (std::size_t curve = 0; curve < chosen.size(); ++curve) {
        const HermiteErrors& errors = chosen[curve][m];
        tables.at(kEnsembleErrorsFile)
            .add_row({n, p, config.seed() + curve, errors.method,
                      errors.undefined ? harness::Cell() : errors.largest()});
      }
    }
    add_rows(tables.at(kEnsembleBandsFile), {n, p}, band_rows(config, chosen));
    add_rows(tables.at(kEnsembleMethodsFile), {n, p}, summary_rows(chosen));
    for (const auto& [anchor, ensemble] : anchored) {
      const harness::Row keys = {n, p, anchor_name(anchor)};
      add_rows(tables.at(kEnsembleAnchorBandsFile), keys, band_rows(config, ensemble));
      add_rows(tables.at(kEnsembleAnchorsFile), keys, summary_rows(ensemble),
               {anchor == chosen_anchor(config) ? "yes" : "no"});
    }
  }

  /// On the shape where the paper finds PL worst.
  void check_midpoint() const {
    constexpr const char* kPl = "polar-light-cayley";
    audit::Check& exists =
        claims.check({"midpoint-anchor", "St(80,40), PL exists at the midpoint anchor (1 if so)",
                      audit::Relation::equals});
    audit::Check& gains =
        claims.check({"midpoint-anchor",
                      "St(80,40), PL's largest error at the midpoint anchor over that at Q(0)"});
    if (n != 80 || p != kFigure2Columns || config.integer("steps") == 1 ||
        !largest_errors(curves.front().anchored.at(Anchor::start)).contains(kPl)) {
      return;
    }
    for (const CurveStudy& curve : curves) {
      const double error = largest_errors(curve.anchored.at(Anchor::midpoint)).at(kPl);
      exists.add(std::isfinite(error) ? 1.0 : 0.0, 1.0);
      if (std::isfinite(error)) {
        gains.add(error / largest_errors(curve.anchored.at(Anchor::start)).at(kPl), 1.0);
      }
    }
  }

  void add_rankings() const {
    constexpr const char* kUnranked = "unranked";
    std::map<std::string, std::size_t> counts = {{kUnranked, 0}};
    std::array places = {1.0, 2.0, 3.0};
    do {
      counts[ranking_text({places[0], places[1], places[2]})] = 0;
    } while (std::next_permutation(places.begin(), places.end()));
    for (const CurveStudy& curve : curves) {
      // One step meets only the end points, where every method is exact.
      const auto errors =
          config.integer("steps") > 1 ? paper_methods(largest_errors(curve.errors)) : std::nullopt;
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
      const std::optional<double> value = curves[curve].ends[metric].value;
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
    const Index p = config.integer("p");
    const std::vector<CurveStudy> curves = workers.map(
        fmt::format("hermite-ensemble, n = {}", n), config.integer("curves"), [&](std::size_t k) {
          const KnownCurve curve =
              chosen_curve(config, static_cast<std::uint32_t>(config.seed() + k), n, p);
          return CurveStudy(config, {curve}, harness::Workers(workers.threads()), false);
        });
    const EnsembleSummary summary{config, n, p, curves, results.tables, claims};
    summary.add_errors();
    summary.add_rankings();
    summary.check_midpoint();
    for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
      summary.add_distances(metric);
    }
  }
  results.tables[audit::kClaimsFile] = claims_on_curve(config, claims);
  return results;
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
