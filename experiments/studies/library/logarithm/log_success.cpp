// How often Log succeeds, against the distance and β, and on the end points of Figure 2.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/experiment.hpp"
#include "harness/statistics.hpp"
#include "studies/curves/figure_2.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/library/logarithm/trials.hpp"
#include "studies/report_table.hpp"

namespace stiefel::experiments {
namespace {

constexpr const char* kLogSuccessFile = "log_success.csv";
constexpr const char* kLogFlipsFile = "log_flips.csv";
constexpr const char* kLogEndpointsFile = "log_endpoints.csv";

std::vector<harness::TableSchema> log_success_schemas() {
  using harness::Meaning;
  using Summary = harness::SweepPlot::Summary;
  return {{kLogSuccessFile,
           {{"direction", Meaning::key},
            {"beta", Meaning::key},
            {"length", Meaning::key},
            {"samples"},
            {"failed", Meaning::error},
            {"longer", Meaning::error},
            {"uncertified", Meaning::error},
            {"shorter", Meaning::score},
            {"success_rate", Meaning::score},
            {"median_iterations", Meaning::informative}},
           {{"success_rate", {"direction"}, Summary::mean}}},
          {kLogEndpointsFile,
           {{"n", Meaning::key},
            {"seed", Meaning::key},
            {"metric", Meaning::key},
            {"distance"},
            {"known_length"},
            {"outcome", Meaning::informative},
            {"iterations", Meaning::informative}},
           {}},
          {.file = kLogFlipsFile,
           .columns = {{"flipped", Meaning::key},
                       {"beta", Meaning::key},
                       {"perturbation", Meaning::key},
                       {"samples"},
                       {"failed", Meaning::error},
                       {"longer", Meaning::error}},
           .may_be_absent = true}};
}

/// One row of log_success.csv.
struct LogSetting {
  const char* direction;
  Index moving;
  double beta;
  double length;
};

std::vector<LogSetting> log_settings(const harness::Config& config) {
  const Index p = config.integer("p");
  std::vector<LogSetting> settings;
  for (const auto& [direction, moving] :
       {std::pair{"generic", p}, {"two-columns", std::min<Index>(2, p)}}) {
    for (const double beta : config.reals("beta")) {
      for (std::int64_t step = 1; step <= config.integer("steps"); ++step) {
        settings.push_back(
            {direction, moving, beta,
             config.real("length") * static_cast<double>(step) / config.real("steps")});
      }
    }
  }
  return settings;
}

harness::Row log_success_row(const LogSetting& setting, std::span<const LogTrial> trials) {
  const auto count = [&](auto is) { return std::ranges::count_if(trials, is); };
  const auto failed = count([](const LogTrial& trial) { return !trial.length; });
  const auto longer = count(&LogTrial::is_longer);
  std::vector<double> iterations;
  for (const LogTrial& trial : trials) {
    if (trial.length) {
      iterations.push_back(trial.iterations);
    }
  }
  return {setting.direction,
          setting.beta,
          setting.length,
          trials.size(),
          failed,
          longer,
          count([](const LogTrial& trial) { return !trial.certified; }),
          count(&LogTrial::is_shorter),
          1.0 - static_cast<double>(failed + longer) / static_cast<double>(trials.size()),
          iterations.empty() ? harness::Cell() : harness::quantile(iterations, 0.5)};
}

void add_geodesic_rows(harness::Table& table, const harness::Config& config,
                       const harness::Workers& workers) {
  const std::vector<LogSetting> settings = log_settings(config);
  const auto samples = static_cast<std::size_t>(config.integer("samples"));
  const std::vector<LogTrial> trials =
      workers.map("log-success, geodesics", settings.size() * samples, [&](std::size_t index) {
        const LogSetting& setting = settings[index / samples];
        Random random(config.seed(), index);
        return trial_on_geodesic(random, config.integer("n"), config.integer("p"), setting.moving,
                                 setting.length, setting.beta);
      });
  for (std::size_t i = 0; i < settings.size(); ++i) {
    table.add_row(log_success_row(settings[i], std::span(trials).subspan(i * samples, samples)));
  }
}

void add_flip_rows(harness::Table& table, const harness::Config& config,
                   const harness::Workers& workers) {
  const Index n = config.integer("n");
  const Index p = config.integer("p");
  std::vector<std::tuple<Index, double, double>> settings;
  for (const Index flipped : std::set<Index>{1, 2, 3, p}) {
    for (const double beta : config.reals("beta")) {
      for (const double perturbation : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 0.0}) {
        if (flipped <= p && (p < n || flipped % 2 == 0)) {
          settings.emplace_back(flipped, beta, perturbation);
        }
      }
    }
  }
  const std::int64_t samples = (config.integer("samples") + 4) / 5;
  for (harness::Row& row : workers.map("log-success, flips", settings.size(), [&](std::size_t k) {
         const auto [flipped, beta, perturbation] = settings[k];
         Random random(config.seed(), k);
         int failed = 0;
         int longer = 0;
         for (std::int64_t sample = 0; sample < samples; ++sample) {
           const LogTrial trial = trial_on_flip(random, n, p, flipped, perturbation, beta);
           failed += trial.length ? 0 : 1;
           longer += trial.is_longer() ? 1 : 0;
         }
         return harness::Row{flipped, beta, perturbation, samples, failed, longer};
       })) {
    table.add_row(std::move(row));
  }
}

void add_endpoint_rows(harness::Table& table, const harness::Config& config,
                       const harness::Workers& workers, std::int64_t n) {
  const auto seed = [&](std::size_t curve) {
    return static_cast<std::uint32_t>(config.seed() + curve);
  };
  const auto curves =
      workers.map("log-success, Figure 2 with n = " + std::to_string(n), config.integer("curves"),
                  [&](std::size_t curve) {
                    return trials_on_curve(chosen_curve(config, seed(curve), n, kFigure2Columns));
                  });
  for (std::size_t curve = 0; curve < curves.size(); ++curve) {
    for (std::size_t metric = 0; metric < kNamedMetrics.size(); ++metric) {
      const LogTrial& trial = curves[curve].at(metric);
      table.add_row({n, seed(curve), kNamedMetrics.at(metric).name, trial.length,
                     std::isinf(trial.known_length) ? harness::Cell() : trial.known_length,
                     trial.outcome(), trial.iterations});
    }
  }
}

harness::Results run_log_success(const harness::Config& config, const harness::Workers& workers) {
  harness::Results results = empty_results(log_success_schemas());
  add_geodesic_rows(results.tables.at(kLogSuccessFile), config, workers);
  add_flip_rows(results.tables.at(kLogFlipsFile), config, workers);
  for (const std::int64_t n : {80, 800}) {
    add_endpoint_rows(results.tables.at(kLogEndpointsFile), config, workers, n);
  }
  return results;
}

std::vector<harness::ReportTable> log_success_tables(const harness::Tables& tables) {
  const auto count_of = [](const char* outcome) -> CellOf {
    return [=](const harness::Table& rows) { return rows.where("outcome", outcome).size(); };
  };
  const auto certified_share = [](const harness::Table& rows) {
    return fmt::format("{:.0f}%", 100.0 - 100.0 * static_cast<double>(total(rows, "uncertified")) /
                                              static_cast<double>(total(rows, "samples")));
  };
  return {
      {"Log between the end points of the curve, by default Figure 2's, on St(n,40). A result is "
       "longer if a retraction's curve or the other metric's geodesic beats it.",
       grouped_table(tables.at(kLogEndpointsFile), {"n", "metric"},
                     {{"n", text_of("n")},
                      {"metric", text_of("metric")},
                      {"seeds", &harness::Table::size},
                      {"certified", count_of("certified")},
                      {"shortest found", count_of("shortest-found")},
                      {"longer", count_of("longer")},
                      {"failed", count_of("failed")}})},
      {"Log to a basis with flipped columns, exact or perturbed by 1e-2 to 1e-14, under each β.",
       grouped_table(tables.at(kLogFlipsFile), {"flipped"},
                     {{"flipped columns", text_of("flipped")},
                      {"trials", total_of("samples")},
                      {"failed", total_of("failed")},
                      {"longer", total_of("longer")}})},
      {"Log between the ends of random geodesics, of both kinds and all lengths.",
       grouped_table(tables.at(kLogSuccessFile), {"beta"},
                     {{"β", text_of("beta")},
                      {"geodesics", total_of("samples")},
                      {"failed", total_of("failed")},
                      {"longer", total_of("longer")},
                      {"certified", certified_share}})}};
}

}  // namespace

harness::Experiment log_success_experiment() {
  harness::Experiment experiment;
  experiment.name = "log-success";
  experiment.summary =
      "How often Log finds a geodesic that is no longer than a known one: against the distance\n"
      "and β, and between the end points of Figure 2.";
  experiment.example = "--n 8 --p 3 --beta 0.5 1 --curves 5";
  experiment.keys = {
      harness::integer_key("n", "12", 2, 1'000'000'000, "the rows of St(n,p)"),
      harness::integer_key("p", "4", 1, 1'000'000'000, "the columns of St(n,p)"),
      harness::real_key("beta", "0.1 0.25 0.5 1 2 5", 0.1, 5.0, "the metrics").list(),
      harness::real_key("length", "6", 1e-6, 1000.0, "the length of the longest geodesics"),
      harness::integer_key("steps", "12", 1, 1000, "equal steps up to that length"),
      harness::integer_key("samples", "25", 1, 1'000'000, "geodesics for each β and length"),
      harness::integer_key("curves", "200", 0, 1'000'000,
                           "curves of Figure 2 at its own sizes, from seed, seed + 1, ..."),
      curve_key()};
  experiment.validate = [](const harness::Config& config) {
    harness::require_shape(config);
    require_seeds_for_curves(config);
    require_curve_columns(config, kFigure2Columns);
  };
  experiment.memory = [](const harness::Config& config, int threads) {
    const double p = config.real("p");
    const auto trials = static_cast<double>(log_settings(config).size()) * config.real("samples");
    return threads * 8.0 * (12.0 * config.real("n") * p + 6000.0 * p * p) + 50.0 * trials +
           2000.0 * config.real("curves");
  };
  experiment.schemas = log_success_schemas();
  experiment.run = run_log_success;
  experiment.report = {
      "How far Log can be trusted",
      "Log gets the two ends of a random geodesic. It succeeds if Exp confirms its tangent, and "
      "that is no longer than the geodesic. Past the cut locus it must find a shorter one.",
      {{"log-success", "log_success.gp", "Log against the distance and β",
        "Left: geodesics in generic directions. Right: geodesics that move only two columns, and "
        "meet the cut locus early. A result that is not certified is the shortest that was found. "
        "The iterations are medians.",
        7.5}},
      log_success_tables};
  experiment.report.is_about_library = true;
  return experiment;
}

}  // namespace stiefel::experiments
