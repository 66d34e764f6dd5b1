// How often Log succeeds, against the distance and β, and on the end points of Figure 2.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "harness/experiment.hpp"
#include "harness/statistics.hpp"
#include "studies/claims/claims.hpp"
#include "studies/curves/hermite_study.hpp"
#include "studies/curves/study_curves.hpp"
#include "studies/library/logarithm/trials.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

using audit::Evidence;

constexpr const char* kLogSuccessFile = "log_success.csv";
constexpr const char* kLogFlipsFile = "log_flips.csv";
constexpr const char* kLogEndpointsFile = "log_endpoints.csv";

std::vector<harness::TableSchema> log_success_schemas() {
  using enum harness::Meaning;
  const std::vector<harness::Column> counts = {{"samples"}, {"failed", error}, {"longer", error}};
  const std::vector<harness::Column> of_geodesics = {{"uncertified", error},
                                                     {"shorter", score},
                                                     {"success_rate", score},
                                                     {"median_iterations", informative}};
  const std::vector<harness::Column> of_endpoints = {
      {"distance"}, {"known_length"}, {"outcome", informative}, {"iterations", informative}};
  return {{kLogSuccessFile,
           keyed_by({"direction", "beta", "length"}, joined(counts, of_geodesics)),
           {{"success_rate", {"direction"}, harness::SweepPlot::Summary::mean}}},
          {kLogEndpointsFile, keyed_by({"n", "seed", "metric"}, of_endpoints)},
          {.file = kLogFlipsFile,
           .columns = keyed_by({"flipped", "beta", "perturbation"}, counts),
           .may_be_absent = true}};
}

/// The cells samples, failed and longer.
harness::Row outcome_counts(const std::vector<LogTrial>& trials) {
  return {trials.size(), std::ranges::count_if(trials, [](auto& trial) { return !trial.length; }),
          std::ranges::count_if(trials, &LogTrial::is_longer)};
}

harness::Row geodesic_cells(const std::vector<LogTrial>& trials) {
  std::vector<double> iterations;
  double failures = 0;
  for (const LogTrial& trial : trials) {
    if (trial.length) {
      iterations.push_back(trial.iterations);
    }
    failures += !trial.length || trial.is_longer() ? 1 : 0;
  }
  return joined(outcome_counts(trials),
                {std::ranges::count(trials, false, &LogTrial::certified),
                 std::ranges::count_if(trials, &LogTrial::is_shorter),
                 1.0 - failures / static_cast<double>(trials.size()),
                 iterations.empty() ? harness::Cell() : harness::quantile(iterations, 0.5)});
}

void add_geodesic_rows(const harness::Config& config, const harness::Workers& workers,
                       Evidence& evidence) {
  const Index p = config.integer("p");
  const std::vector<double> betas = config.reals("beta");
  const auto steps = static_cast<std::size_t>(config.integer("steps"));
  const auto measure = [&](std::size_t row, Evidence& found) {
    const bool is_generic = row < betas.size() * steps;
    const double beta = betas[row / steps % betas.size()];
    const double length =
        config.real("length") * static_cast<double>(row % steps + 1) / config.real("steps");
    std::vector<LogTrial> trials(config.integer("samples"));
    for (std::size_t k = 0; k < trials.size(); ++k) {
      Random random(config.seed(), row * trials.size() + k);
      trials[k] = trial_on_geodesic(random, config.integer("n"), p,
                                    is_generic ? p : std::min<Index>(2, p), length, beta);
    }
    found.add_row(kLogSuccessFile, joined({is_generic ? "generic" : "two-columns", beta, length},
                                          geodesic_cells(trials)));
  };
  evidence.gather(workers, "log-success, geodesics", 2 * betas.size() * steps, measure);
}

void add_flip_rows(const harness::Config& config, const harness::Workers& workers,
                   Evidence& evidence) {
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
  evidence.gather(
      workers, "log-success, flips", settings.size(), [&](std::size_t row, Evidence& found) {
        const auto [flipped, beta, perturbation] = settings[row];
        Random random(config.seed(), row);
        std::vector<LogTrial> trials((config.integer("samples") + 4) / 5);
        for (LogTrial& trial : trials) {
          trial = trial_on_flip(random, n, p, flipped, perturbation, beta);
        }
        found.add_row(kLogFlipsFile, joined({flipped, beta, perturbation}, outcome_counts(trials)));
      });
}

harness::Results run_log_success(const harness::Config& config, const harness::Workers& workers) {
  Evidence evidence;
  add_geodesic_rows(config, workers, evidence);
  add_flip_rows(config, workers, evidence);
  for (const Index n : {80, 800}) {
    const auto measure = [&](std::size_t k, Evidence& found) {
      for (std::size_t metric = 0;
           const LogTrial& trial : trials_on_curve(chosen_curve(config, k, n, kPaperColumns))) {
        found.add_row(kLogEndpointsFile,
                      {n, config.seed() + k, kNamedMetrics.at(metric++).name, trial.length,
                       std::isinf(trial.known_length) ? harness::Cell() : trial.known_length,
                       trial.outcome(), trial.iterations});
      }
    };
    evidence.gather(workers, fmt::format("log-success, Figure 2 with n = {}", n),
                    config.integer("curves"), measure);
  }
  return std::move(evidence).results(log_success_schemas());
}

std::vector<harness::ReportTable> log_success_tables(const harness::Tables& tables) {
  const auto count_of = [](const char* outcome) -> CellOf {
    return [=](const harness::Table& rows) { return rows.where("outcome", outcome).size(); };
  };
  const auto certified_share = [](const harness::Table& rows) {
    return fmt::format("{:.0f}%", 100.0 - 100.0 * static_cast<double>(total(rows, "uncertified")) /
                                              static_cast<double>(total(rows, "samples")));
  };
  const ReportColumns totals = {{"trials", total_of("samples")},
                                {"failed", total_of("failed")},
                                {"longer", total_of("longer")}};
  return {
      summary_table(
          "Log between the end points of the curve, by default Figure 2's, on St(n,40). A result "
          "is longer if a retraction's curve or the other metric's geodesic beats it.",
          tables.at(kLogEndpointsFile), {"n", "metric"},
          {{"seeds", &harness::Table::size},
           {"certified", count_of("certified")},
           {"shortest found", count_of("shortest-found")},
           {"longer", count_of("longer")},
           {"failed", count_of("failed")}}),
      summary_table(
          "Log to a basis with flipped columns, exact or perturbed by 1e-2 to 1e-14, under each β.",
          tables.at(kLogFlipsFile), {"flipped"}, totals),
      summary_table("Log between the ends of random geodesics, of both kinds and all lengths.",
                    tables.at(kLogSuccessFile), {"beta"},
                    joined(totals, {{"certified", certified_share}}))};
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
    require_seeds(config, config.integer("curves"));
    require_curve_columns(config.text("curve"), kPaperColumns);
  };
  experiment.memory = [](const harness::Config& config, int threads) {
    const double p = config.real("p");
    const double matrices = 8.0 * (12.0 * config.real("n") * p + 6000.0 * p * p);
    return threads * (matrices + 50.0 * config.real("samples")) + 2000.0 * config.real("curves");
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
