#include "studies/paper/hermite_experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "harness/statistics.hpp"
#include "studies/chart_choice.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {
namespace {

/// The value of a key that only some of the studies have.
double value_or(const harness::Config& config, const std::string& key, double fallback) {
  return std::ranges::count(config.keys(), key, &harness::Key::name) > 0 ? config.real(key)
                                                                         : fallback;
}

harness::Row time_hermite_method(const harness::Config& config, Index n,
                                 const HermiteMethod& method) {
  const double length = value_or(config, "interval", kPaperInterval);
  const auto curves = static_cast<std::size_t>(value_or(config, "curves", 1.0));
  std::optional<harness::Row> timing;
  for (std::size_t k = 0; k < curves && !timing; ++k) {
    why_undefined([&] {
      const KnownCurve curve = chosen_curve(config, k, n, config.integer("p"), length);
      timing = time_stages([&, data = Arc{curve, 0.0, length}.data()] {
        return [interpolant = method.make(data)] { interpolant(0.4); };
      });
    });
  }
  return timing.value_or(harness::Row(3));
}

std::vector<harness::Key> hermite_keys(const std::string& default_steps) {
  return {harness::integer_key("n", "80 800", 2, 1'000'000'000, "the rows of St(n,p); one or more")
              .list(),
          harness::integer_key("p", "40", 1, 1'000'000'000, "the columns of St(n,p)"),
          harness::integer_key(
              "steps", default_steps, 1, 1'000'000,
              "the equal steps between the two samples; errors are taken at their ends"),
          harness::real_key(
              "beta", "1", 0.1, 5.0,
              "the metric of riemann (RN) and the twisted charts: 1 Euclidean, 0.5 canonical"),
          charts_key(),
          harness::choice_key("interpolators", "chart",
                              {"all", "chart", "de-casteljau", "projection", "rational"},
                              "the interpolators to run, also those of the plugins; chart (the "
                              "paper's) and de-casteljau run in each of the charts")
              .list()
              .open(),
          harness::choice_key("anchor", "start", {"start", "midpoint"},
                              "where the interpolator chart is anchored: at the first sample, as "
                              "in the paper, or between the two samples"),
          curve_key()};
}

void validate_hermite(const harness::Config& config) {
  require_curve_columns(config.text("curve"), config.integer("p"));
  require_seeds(config, std::llround(value_or(config, "curves", 1.0)));
  harness::require_shape(config);
  const std::vector<std::int64_t> sizes = config.integers("n");
  for (const std::int64_t n : sizes) {
    if (std::ranges::count(sizes, n) > 1) {
      throw harness::UsageError(fmt::format("n = {} is listed twice", n));
    }
  }
  const std::vector<HermiteMethod> methods = hermite_methods(config, HermiteMethods::chosen);
  for (const HermiteMethod& method : methods) {
    if (std::ranges::count(methods, method.name, &InterpolatorType::name) > 1) {
      throw harness::UsageError(fmt::format(
          "two methods are named '{}'; rename the plugin's, or leave one out", method.name));
    }
  }
}

double hermite_bytes(const harness::Config& config, int threads) {
  const double n = std::ranges::max(config.reals("n"));
  const double p = config.real("p");
  const double curves = value_or(config, "curves", 1.0);
  const double steps = config.real("steps");
  const auto sizes = static_cast<double>(config.texts("n").size());
  double matrices = config.text("curve") == kPaperCurve ? 24.0 : 120.0;
  double tables = 0.0;
  for (const HermiteMethod& method : hermite_methods(config, HermiteMethods::at_both_anchors)) {
    matrices += method.anchor.empty() ? 16.0 : 4.0;
    tables += 32.0 * curves * steps + sizes * (400.0 * curves + 2000.0 * steps);
  }
  // Threads that share one curve each need about a third of its memory again.
  const double copies = std::max(std::min<double>(threads, curves), 1.0 + threads / 3.0);
  return 8.0 * copies * (matrices * n * p + 400.0 * p * p) + tables;
}

}  // namespace

harness::Experiment hermite_experiment(harness::Experiment study, const std::string& default_steps,
                                       const char* file, const std::string& column) {
  study.keys = joined(hermite_keys(default_steps), study.keys);
  study.run = [run = study.run](const harness::Config& config, const harness::Workers& workers) {
    harness::Results results = run(config, workers);
    if (config.text("curve") != kPaperCurve && results.tables.contains(audit::kClaimsFile)) {
      results.tables[audit::kClaimsFile] = audit::claims_schema().empty_table();
    }
    return results;
  };
  study.validate = validate_hermite;
  study.memory = hermite_bytes;
  return with_timing(
      std::move(study), column == "median" ? "median Frobenius error" : "largest Frobenius error",
      [=](const harness::Config& config, const harness::Tables& tables, harness::Table& timings) {
        for (const std::int64_t n : config.integers("n")) {
          const harness::Table rows = tables.at(file).where("n", n);
          for (const HermiteMethod& method : hermite_methods(config, HermiteMethods::unguarded)) {
            const auto error = largest_in_column(rows.where("method", method.name), column.c_str());
            const bool is_defined = std::isfinite(error.value_or(HUGE_VAL));
            const auto timing =
                is_defined ? time_hermite_method(config, n, method) : harness::Row(3);
            timings.add_row(joined({n, config.integer("p"), method.name}, timing, {error}));
          }
        }
      });
}

std::optional<double> published_distance(std::int64_t n, std::int64_t p, std::string_view metric) {
  for (const PublishedDistance& published : kPublishedDistances) {
    if (published.n == n && p == kPaperColumns && published.metric == metric) {
      return published.distance;
    }
  }
  return std::nullopt;
}

PaperErrors paper_errors(const CurveErrors& errors) {
  PaperErrors largest;
  int undefined = 0;
  for (const HermiteErrors& own : errors) {
    const auto paper = std::ranges::find(kPaperMethods, own.method->name, &PaperMethod::chart);
    if (paper != kPaperMethods.end() && own.method->is_chosen && own.frobenius.size() > 2) {
      largest[paper->label] = own.frobenius.maxCoeff();
      undefined += own.undefined ? 1 : 0;
    }
  }
  return largest.size() == kPaperMethods.size() && undefined < 2 ? largest : PaperErrors();
}

void check_ranking(audit::Evidence& evidence, const std::string& scope,
                   const harness::Config& config, std::int64_t n, const PaperErrors& errors) {
  const bool is_judged =
      !errors.empty() && config.integer("p") == kPaperColumns && config.text("anchor") == "start";
  // Each ratio is at most 1 where the remark is true.
  const auto remark = [&](std::int64_t rows, const char* wording, double ratio) {
    evidence.judge(
        {"figure-2", fmt::format("St({},{}), {}, {}", rows, kPaperColumns, wording, scope)}, ratio,
        is_judged && rows == n ? std::optional(1.0) : std::nullopt);
  };
  const auto error = [&](const char* label) { return is_judged ? errors.at(label) : 1.0; };
  const double pl = error("PL");
  const double cay = error("Cay");
  const double rn = error("RN");
  remark(80, "Cay is best: Cay / min(PL, RN)", cay / std::min(pl, rn));
  remark(80, "PL is worst: max(Cay, RN) / PL", std::max(cay, rn) / pl);
  remark(80, "RN is not the best: min(PL, Cay) / RN", std::min(pl, cay) / rn);
  remark(800, "PL is best: PL / min(Cay, RN)", pl / std::min(cay, rn));
  remark(800, "RN is not the best: min(PL, Cay) / RN", std::min(pl, cay) / rn);
}

harness::Key curves_key() {
  return harness::integer_key("curves", "100", 1, 1'000'000,
                              "the number of curves, with the seeds seed, seed + 1, ...");
}

harness::Column error_column(const char* name) {
  return {name, harness::Meaning::fixed_error, 1e-10};
}

harness::TableSchema undefined_schema(const char* file, const char* seed) {
  return {file, keyed_by({"n", "p", seed, "method", "quantity"},
                         {{"reason"}, {"message", harness::Meaning::informative}})};
}

void add_undefined_rows(audit::Evidence& evidence, const char* file, const harness::Row& keys,
                        const harness::Config& config, const NamedDistances& ends,
                        const CurveErrors& errors) {
  const auto note = [&](const std::string& method, const std::string& quantity,
                        const std::optional<Undefined>& why) {
    if (why) {
      evidence.add_row(file, joined(keys, {method, quantity, why->reason, why->message}));
    }
  };
  for (std::size_t k = 0; k < ends.size(); ++k) {
    note("", fmt::format("{} distance between the end points", kNamedMetrics[k].name),
         ends[k].undefined);
  }
  const double length = value_or(config, "interval", kPaperInterval);
  for (const HermiteErrors& own : errors) {
    note(own.method->name, "interpolant", own.method->is_chosen ? own.undefined : std::nullopt);
    for (std::size_t step = 0; step < own.distances.size(); ++step) {
      const std::string t = harness::format_number(step_time(config, step, length));
      for (std::size_t k = 0; k < kNamedMetrics.size(); ++k) {
        note(own.method->name, fmt::format("error_{} at t = {}", kNamedMetrics[k].name, t),
             own.distances[step][k].undefined);
      }
    }
  }
}

std::vector<harness::Column> summary_columns() {
  return keyed_by({"method"},
                  {{"curves"},
                   {"undefined"},
                   error_column("q05"),
                   error_column("median").labelled("median error in the Frobenius norm"),
                   error_column("q95")});
}

harness::Row summary_cells(const std::vector<CurveErrors>& curves, std::size_t method) {
  std::vector<double> largest(curves.size());
  std::ranges::transform(curves, largest.begin(),
                         [&](auto& curve) { return curve[method].frobenius.maxCoeff(); });
  return joined(
      {curves[0][method].method->name, curves.size(), std::ranges::count(largest, HUGE_VAL)},
      quantile_cells(largest));
}

harness::Row quantile_cells(const std::vector<double>& errors) {
  return {harness::quantile(errors, 0.05), harness::quantile(errors, 0.5),
          harness::quantile(errors, 0.95)};
}

}  // namespace stiefel::experiments
