#include "studies/timing.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>

#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "plugins/python_plugin.hpp"
#include "stiefel/linalg/threads.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"

namespace stiefel::experiments {
namespace {

using harness::kTimingsFile;

constexpr const char* kCommunication = "communication";

struct LeastTimeReporter : benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration) {
        const double total = run.real_accumulated_time - run.counters.at(kCommunication);
        least = std::min(least, total / static_cast<double>(run.iterations));
      }
    }
  }

  double least = HUGE_VAL;
};

}  // namespace

harness::Key timing_key() {
  return harness::flag_key("timing", "also time each method, and write timings.csv");
}

std::optional<double> seconds_per_call(const std::function<void()>& call) {
  // The least of several short repetitions escapes most interruptions.
  constexpr double kLeastSeconds = 0.001;
  constexpr int kRepetitions = 5;
  const auto repeat = [&](benchmark::State& state) {
    const double before = plugins::seconds_in_communication();
    while (state.KeepRunning()) {
      call();
    }
    state.counters[kCommunication] = plugins::seconds_in_communication() - before;
  };
  set_thread_count(1);  // Workers set it anew for each of their loops.
  benchmark::ClearRegisteredBenchmarks();
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): Google Benchmark owns it.
  benchmark::RegisterBenchmark("call", repeat)
      ->UseRealTime()
      ->MinTime(kLeastSeconds)
      ->Repetitions(kRepetitions);
  try {
    LeastTimeReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter, "call");
    return reporter.least;
  } catch (const harness::Accident&) {
    throw;
  } catch (const std::exception&) {
    return std::nullopt;  // The run itself has recorded why the method fails.
  }
}

const ChartType& unguarded(const harness::Config& config, const ChartType& type) {
  for (const plugins::PluginChart& chart : plugins::Plugins::of(config).charts()) {
    if (chart.unguarded.name == type.name) {
      return chart.unguarded;
    }
  }
  return type;
}

std::optional<harness::Row> time_stages(const std::function<std::function<void()>()>& set_up) {
  std::function<void()> evaluate;
  const std::optional<double> setup = seconds_per_call([&] { evaluate = set_up(); });
  const std::optional<double> evaluation = setup ? seconds_per_call(evaluate) : std::nullopt;
  return evaluation ? std::optional(harness::Row{*setup + *evaluation, setup, evaluation})
                    : std::nullopt;
}

harness::Experiment with_timing(harness::Experiment experiment, const std::string& error_label,
                                const TimeMethods& time_methods) {
  using enum harness::Meaning;
  const harness::TableSchema schema{
      .file = kTimingsFile,
      .columns = keyed_by(
          {"n", "p", "method"},
          {harness::Column{"seconds", informative}.labelled("seconds, setup and evaluation"),
           {"setup_seconds", informative},
           {"evaluation_seconds", informative},
           harness::Column{"error", informative}.labelled(error_label)}),
      .may_be_absent = true};
  experiment.keys.push_back(timing_key());
  experiment.schemas.push_back(schema);
  experiment.run = [=, run = experiment.run](const harness::Config& config,
                                             const harness::Workers& workers) {
    harness::Results results = run(config, workers);
    results.tables[kTimingsFile] = schema.empty_table();
    if (config.flag("timing")) {
      time_methods(config, results.tables, results.tables.at(kTimingsFile));
    }
    return results;
  };
  experiment.report.figures.push_back(
      {.name = experiment.name + "-timings",
       .script = "work_precision.gp",
       .title = "Error against time",
       .caption = "A work–precision diagram: better methods lie further left and lower. The line "
                  "starts at the time of one evaluation, and the marker adds the setup. A method "
                  "whose error is zero or undefined is not drawn.",
       .variables = {{"error_name", error_label}},
       .needs = kTimingsFile});
  experiment.report.tables = [=, tables = experiment.report.tables](const harness::Tables& data) {
    std::vector<harness::ReportTable> shown = tables(data);
    shown.push_back(
        summary_table("The time of each method on one thread. An undefined method has none.",
                      data.at(kTimingsFile), {"n", "method"},
                      {{"setup (ms)", largest_of("setup_seconds", {}, 1e3)},
                       {"evaluation (ms)", largest_of("evaluation_seconds", {}, 1e3)},
                       {error_label, largest_of("error")}}));
    return shown;
  };
  return experiment;
}

}  // namespace stiefel::experiments
