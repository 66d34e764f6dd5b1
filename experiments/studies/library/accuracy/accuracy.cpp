#include "studies/library/accuracy/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "plugins/plugins.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/library/accuracy/trial.hpp"
#include "studies/report_table.hpp"

namespace stiefel::accuracy {
namespace {

constexpr const char* kAccuracyFile = "accuracy.csv";

// The worst sample may grow fiftyfold: it is there to catch a fault that few inputs meet.
constexpr double kWorstSampleNoise = 49.0;

// A sample that is exact by luck must not wipe out a geometric mean.
constexpr double kLuckiestError = 0x1p-56;

// Log may stop anywhere below its tolerance, and rounding decides whether a sample takes one step
// more. The mean hardly feels that, but the worst sample does.
double noise_of_worst(const harness::Table& table, std::size_t row) {
  const std::string& map = table.text(row, "map");
  const std::string& operation = table.text(row, "operation");
  const bool solves_log = (map == "geodesic" && !operation.starts_with("exp")) ||
                          (map == "riemann" && operation.starts_with("inverse"));
  return solves_log ? LogOptions{}.tolerance : 0.0;
}

harness::TableSchema accuracy_schema() {
  using harness::Meaning;
  return {kAccuracyFile,
          {{"map", Meaning::key},
           {"beta", Meaning::key},
           {"n", Meaning::key},
           {"p", Meaning::key},
           {"input", Meaning::key},
           {"operation", Meaning::key},
           {"measure", Meaning::key},
           {"samples"},
           {"failures", Meaning::error},
           {"error", Meaning::rounding},
           {.name = "worst",
            .meaning = Meaning::rounding,
            .relative_noise = kWorstSampleNoise,
            .noise_of_row = noise_of_worst}},
          {{.quantity = "error", .series = {"input"}, .logarithmic = true}}};
}

std::vector<Trial> all_trials(std::span<const ChartType> charts, const harness::Config& config) {
  const Index n = config.integer("n");
  const Index p = config.integer("p");
  const double margin = config.real("margin");
  std::vector<Trial> trials;
  const auto add = [&](const std::vector<Trial>& more) {
    trials.insert(trials.end(), more.begin(), more.end());
  };
  // The library takes other paths when there is less room normal to the point than within it.
  for (const Index rows : std::set<Index, std::greater<>>{n, std::min(n, p + p / 2), p}) {
    add(chart_trials(charts, rows, p, margin));
    add(geodesic_trials(rows, p));
    add(factor_trials(rows, p, margin));
  }
  add(rotation_trials(p, margin));
  // Batches have code of their own on small shapes only, so theirs are fixed.
  for (const auto& [rows, columns] : {std::pair<Index, Index>{3, 3}, {7, 4}}) {
    add(chart_trials(charts, rows, columns, margin, Calls::batches));
  }
  for (const Index rows : {6, 14}) {
    add(input_trials(charts, rows, 6));
  }
  return trials;
}

Readings take_sample(const Trial& trial, Random random) {
  Readings readings;
  try {
    trial.sample(random, readings);
  } catch (const Error&) {
    readings.all.push_back({"any", "refusal", std::nullopt});
  }
  return readings;
}

// One sample's error is its condition number times a rounding that differs by any factor from one
// compiler to the next. In the ratio of two geometric means the condition numbers cancel and the
// roundings average out, where a root mean square would follow the worst-conditioned sample.
void add_trial_rows(const Trial& trial, std::span<const Readings> samples, harness::Table& table) {
  struct Tally {
    int count = 0;
    int failures = 0;
    double logarithms = 0.0;
    std::optional<double> worst;
  };
  std::map<std::pair<std::string, std::string>, Tally> tallies;
  for (const Readings& sample : samples) {
    for (const Reading& reading : sample.all) {
      Tally& tally = tallies[{reading.operation, reading.measure}];
      ++tally.count;
      if (reading.error) {
        tally.logarithms += std::log(std::max(*reading.error, kLuckiestError));
        tally.worst = std::max(tally.worst, reading.error);
      } else {
        ++tally.failures;
      }
    }
  }
  for (const auto& [what, tally] : tallies) {
    const int answers = tally.count - tally.failures;
    table.add_row({trial.map, trial.beta, trial.n, trial.p, trial.input, what.first, what.second,
                   tally.count, tally.failures,
                   answers > 0 ? std::optional(std::exp(tally.logarithms / answers)) : std::nullopt,
                   tally.worst});
  }
}

std::vector<harness::ReportTable> accuracy_overview(const harness::Tables& tables) {
  const harness::Table& all = tables.at(kAccuracyFile);
  experiments::ReportColumns columns{{"map", experiments::text_of("map")}};
  for (const std::string& input : all.distinct("input")) {
    columns.emplace_back(input, [=](const harness::Table& rows) {
      const auto largest = experiments::largest_in_column(rows.where("input", input), "error");
      return largest ? harness::format_rounded(*largest, 2) : "";
    });
  }
  columns.emplace_back("failures", experiments::total_of("failures"));
  return {{"The largest mean relative error of each map, over its operations and shapes.",
           experiments::grouped_table(all, {"map"}, columns)}};
}

std::vector<ChartType> measured_charts(const harness::Config& config) {
  std::vector<ChartType> charts(chart_types().begin(), chart_types().end());
  const plugins::Plugins& loaded = plugins::Plugins::of(config);
  std::set<double> betas{kEuclidean};
  for (const plugins::PluginChart& chart : loaded.charts()) {
    const ChartType& type = chart.unguarded;
    // Another's Exp and Log stand beside ours under the same metric.
    if (type.follows_metric && betas.insert(plugins::implemented_beta(type)).second) {
      ChartType& ours = charts.emplace_back(chart_type(type.implements));
      ours.implements = ours.name;
      ours.second_order_beta = type.second_order_beta;
    }
    charts.push_back(loaded.guard(chart, plugins::Scrutiny::own_code));
  }
  return charts;
}

}  // namespace

harness::Results measure_accuracy(std::span<const ChartType> charts, const harness::Config& config,
                                  const harness::Workers& workers) {
  if (std::numeric_limits<long double>::digits < 64) {
    throw std::runtime_error("the reference needs a long double of 64 bits or more");
  }
  const std::vector<Trial> trials = all_trials(charts, config);
  const auto samples = static_cast<std::size_t>(config.integer("samples"));
  // Every trial has the same streams, so a new chart changes no other row.
  const std::vector<Readings> readings =
      workers.map("accuracy", trials.size() * samples, [&](std::size_t index) {
        return take_sample(trials[index / samples], Random(config.seed(), index % samples));
      });
  harness::Table table = accuracy_schema().empty_table();
  for (std::size_t i = 0; i < trials.size(); ++i) {
    add_trial_rows(trials[i], std::span(readings).subspan(i * samples, samples), table);
  }
  return {{{kAccuracyFile, table}}};
}

}  // namespace stiefel::accuracy

namespace stiefel::experiments {

harness::Experiment accuracy_experiment() {
  using harness::Config;
  return {.name = "accuracy",
          .summary = "Measures the rounding errors of every map against extended precision.",
          .example = "--n 12 --p 4",
          .keys = {harness::integer_key("n", "40", 2, 1000, "rows of the tallest shape"),
                   harness::integer_key("p", "12", 2, 1000, "columns"),
                   harness::integer_key("samples", "32", 1, 10000, "random inputs behind each row"),
                   harness::real_key("margin", "1e-4", 1e-7, 0.1,
                                     "how close the hard inputs are to the edge of a domain")},
          .validate = harness::require_shape,
          .memory =
              [](const Config& c, int threads) {
                return 400.0 * threads * std::pow(c.integer("n"), 2) +
                       2e5 * static_cast<double>(c.integer("samples"));
              },
          .schemas = {accuracy::accuracy_schema()},
          .run =
              [](const Config& config, const harness::Workers& workers) {
                return accuracy::measure_accuracy(accuracy::measured_charts(config), config,
                                                  workers);
              },
          .report = {.title = "Accuracy of the library",
                     .introduction =
                         "Each map is compared with its plain definition in extended precision. An "
                         "inverse is given the rounded image of a known argument, so its error "
                         "includes what that rounding costs: most of it near the anchor, where the "
                         "argument is 1e-6 long, and at the edge of the domain.",
                     .figures = {{.name = "accuracy",
                                  .script = "accuracy.gp",
                                  .title = "Rounding errors of every map",
                                  .caption = "One mark for each operation, measure and shape: the "
                                             "geometric mean of the relative error over the "
                                             "samples. The dotted line is the unit roundoff.",
                                  .width = 7.5}},
                     .tables = accuracy::accuracy_overview,
                     .is_about_library = true}};
}

}  // namespace stiefel::experiments
