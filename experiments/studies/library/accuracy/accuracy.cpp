#include "studies/library/accuracy/accuracy.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "plugins/failure.hpp"
#include "plugins/plugins.hpp"
#include "stiefel/geometry/logarithm.hpp"
#include "stiefel/linalg/errors.hpp"
#include "studies/claims/claims.hpp"
#include "studies/library/accuracy/reference.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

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
  using enum harness::Meaning;
  const harness::Column worst{.name = "worst",
                              .meaning = rounding,
                              .relative_noise = kWorstSampleNoise,
                              .noise_of_row = noise_of_worst};
  return {kAccuracyFile,
          keyed_by({"map", "beta", "n", "p", "input", "operation", "measure"},
                   {{"samples"}, {"failures", error}, {"error", rounding}, worst}),
          {{.quantity = "error", .series = {"input"}, .logarithmic = true}}};
}

Trials all_trials(std::span<const ChartType> charts, Index n, Index p, double margin) {
  Trials trials;
  // The library takes other paths when there is less room normal to the point than within it.
  for (const Index rows : std::set<Index, std::greater<>>{n, std::min(n, p + p / 2), p}) {
    for (const ChartType& type : charts) {
      add_chart_trials(trials, type, rows, p, margin, Calls::single);
    }
    add_geodesic_trials(trials, rows, p);
    add_factor_trials(trials, rows, p, margin);
  }
  add_rotation_trials(trials, p, margin);
  // Batches have code of their own on small shapes only, so theirs are fixed.
  for (const ChartType& type : charts) {
    if (type.implements.empty() && precise_retraction(type.name) != nullptr) {
      add_chart_trials(trials, type, 3, 3, margin, Calls::batches);
      add_chart_trials(trials, type, 7, 4, margin, Calls::batches);
      add_input_trials(trials, type, 6, 6);
      add_input_trials(trials, type, 14, 6);
    }
  }
  return trials;
}

// One sample's error is its condition number times a rounding that differs by any factor from one
// compiler to the next. In the ratio of two geometric means the condition numbers cancel and the
// roundings average out, where a root mean square would follow the worst-conditioned sample.
harness::Row error_cells(std::vector<double> errors) {
  const std::size_t samples = errors.size();
  const std::size_t failures = std::erase_if(errors, [](double e) { return !std::isfinite(e); });
  if (errors.empty()) {
    return {samples, failures, {}, {}};
  }
  const Eigen::Map<const Eigen::ArrayXd> all(errors.data(), std::ssize(errors));
  return {samples, failures, std::exp(all.max(kLuckiestError).log().mean()), all.maxCoeff()};
}

std::vector<harness::ReportTable> accuracy_overview(const harness::Tables& tables) {
  const harness::Table& all = tables.at(kAccuracyFile);
  auto columns = experiments::columns_by(all, "input", [](const harness::Table& rows) {
    const auto largest = experiments::largest_in_column(rows, "error");
    return largest ? harness::format_rounded(*largest, 2) : "";
  });
  columns.emplace_back("failures", experiments::total_of("failures"));
  return {experiments::summary_table(
      "The largest mean relative error of each map, over its operations and shapes.", all, {"map"},
      columns)};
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

void Readings::take(const std::string& operation, const char* measure,
                    const std::function<double()>& error) {
  try {
    const double value = error();
    errors[{operation, measure}].push_back(value);
  } catch (const plugins::NotImplemented&) {
    return;
  } catch (const Error&) {
    errors[{operation, measure}].push_back(NAN);
  }
}

harness::Results measure_accuracy(std::span<const ChartType> charts, const harness::Config& config,
                                  const harness::Workers& workers) {
  if (std::numeric_limits<long double>::digits < 64) {
    throw std::runtime_error("the reference needs a long double of 64 bits or more");
  }
  const Trials trials =
      all_trials(charts, config.integer("n"), config.integer("p"), config.real("margin"));
  audit::Evidence evidence;
  evidence.gather(
      workers, "accuracy", trials.size(), [&](std::size_t index, audit::Evidence& found) {
        const auto& [map, beta, input, n, p, sample] = trials[index];
        Readings readings;
        for (std::int64_t k = 0; k < config.integer("samples"); ++k) {
          // Every trial has the same streams, so a new chart changes no other row.
          Random random(config.seed(), k);
          try {
            sample(random, readings);
          } catch (const Error&) {
            readings.errors[{"any", "refusal"}].push_back(NAN);
          }
        }
        for (const auto& [what, errors] : readings.errors) {
          found.add_row(kAccuracyFile, joined({map, beta, n, p, input, what.first, what.second},
                                              error_cells(errors)));
        }
      });
  return std::move(evidence).results({accuracy_schema()});
}

}  // namespace stiefel::accuracy

namespace stiefel::experiments {

harness::Experiment accuracy_experiment() {
  using harness::Config;
  return {
      .name = "accuracy",
      .summary = "Measures the rounding errors of every map against extended precision.",
      .example = "--n 12 --p 4",
      .keys = {harness::integer_key("n", "40", 2, 1000, "rows of the tallest shape"),
               harness::integer_key("p", "12", 2, 1000, "columns"),
               harness::integer_key("samples", "32", 1, 10000, "random inputs behind each row"),
               harness::real_key("margin", "1e-4", 1e-7, 0.1,
                                 "how close the hard inputs are to the edge of a domain")},
      .validate = harness::require_shape,
      .memory = [](const Config& c,
                   int threads) { return 400.0 * threads * std::pow(c.real("n"), 2); },
      .schemas = {accuracy::accuracy_schema()},
      .run =
          [](const Config& config, const harness::Workers& workers) {
            return accuracy::measure_accuracy(accuracy::measured_charts(config), config, workers);
          },
      .report =
          {.title = "Accuracy of the library",
           .introduction = "Each map is compared with its plain definition in extended precision. "
                           "An inverse is given the rounded image of a known argument, so its "
                           "error includes what that rounding costs: most of it near the anchor, "
                           "where the argument is 1e-6 long, and at the edge of the domain.",
           .figures =
               {{.name = "accuracy",
                 .script = "accuracy.gp",
                 .title = "Rounding errors of every map",
                 .caption =
                     "One mark for each operation, measure and shape: the geometric mean of the "
                     "relative error over the samples. The dotted line is the unit roundoff.",
                 .width = 7.5}},
           .tables = accuracy::accuracy_overview,
           .is_about_library = true}};
}

}  // namespace stiefel::experiments
