#include <chrono>

#include "benchmarks/suite.hpp"
#include "plugins/python_plugin.hpp"

namespace stiefel::bench {
namespace {

/// Our cases that a plugin's chart is timed beside: those of the chart that it implements, or else
/// Cayley's. A derivative that it lacks is left out, as that would time our finite differences.
std::vector<Case> cases_beside(const plugins::PluginChart& chart) {
  const ChartType& type = chart.unguarded;
  const bool is_canonical = type.follows_metric && plugins::implemented_beta(type) == kCanonical;
  std::vector<Case> cases = all_cases();
  std::erase_if(cases, [&](const Case& c) {
    return c.chart != (type.implements.empty() ? "cayley" : type.implements) ||
           c.beta != (is_canonical ? kCanonical : kEuclidean) || c.is_tall() || c.input.is_wide() ||
           c.operation == "log-far" ||
           (chart.missing.retract_derivative && c.operation == "retract-derivative") ||
           (chart.missing.inverse_derivative && c.operands.back() == "velocity");
  });
  return cases;
}

std::string plugin_case_name(Case c, const ChartType& type) {
  c.beta = plugins::implemented_beta(type);
  if (type.implements.empty()) {
    c.chart = type.name;
  }
  return c.name() + "/" + std::string(type.implements.empty() ? "plugin" : type.name);
}

/// Of a Python plugin, the time in its own methods counts, and the rest is a counter.
void time_plugin_case(benchmark::State& state, const plugins::PluginChart* chart, Case c) try {
  c.beta = plugins::implemented_beta(chart->unguarded);
  // One call is checked, so that nobody times a wrong answer. The timed ones are not.
  const Matrix result = c.prepare(plugins::guarded(*chart, plugins::Scrutiny::strict))();
  if (!chart->unguarded.implements.empty()) {
    const Matrix ours = c.prepare()();
    state.counters["error"] = (result - ours).norm() / ours.norm();
  }
  const Call call = c.prepare(chart->unguarded);
  const double before = plugins::seconds_in_python();
  const auto start = std::chrono::steady_clock::now();
  time_calls(state, call);
  const std::chrono::duration<double> all = std::chrono::steady_clock::now() - start;
  if (chart->is_python) {
    const double inside = plugins::seconds_in_python() - before;
    state.SetIterationTime(inside);
    state.counters["harness_seconds"] = {all.count() - inside, benchmark::Counter::kAvgIterations};
  }
} catch (const std::exception& error) {
  state.SkipWithError(error.what());
}

}  // namespace

void register_plugin_cases(const plugins::Plugins& loaded) {
  for (const plugins::PluginChart& chart : loaded.charts()) {
    for (const Case& c : cases_beside(chart)) {
      auto* timed = benchmark::RegisterBenchmark(plugin_case_name(c, chart.unguarded).c_str(),
                                                 time_plugin_case, &chart, c);
      if (chart.is_python) {
        timed->UseManualTime();
      }
    }
  }
}

harness::Table plugin_ratios(const plugins::Plugins& loaded, const Timings& timings) {
  harness::Table table({"plugin", "operation", "n", "p", "seconds", "beside", "its_seconds",
                        "ratio", "difference", "harness_seconds"});
  for (const plugins::PluginChart& chart : loaded.charts()) {
    for (const Case& c : cases_beside(chart)) {
      const std::string theirs = plugin_case_name(c, chart.unguarded), ours = c.name() + "/stiefel";
      if (timings.seconds(theirs)) {
        table.add_row({chart.unguarded.name, c.operation, c.input.n, c.input.p,
                       timings.seconds(theirs), c.chart, timings.seconds(ours),
                       timings.ratio(theirs, ours), timings.counter(theirs, "error"),
                       timings.counter(theirs, "harness_seconds")});
      }
    }
  }
  return table;
}

}  // namespace stiefel::bench
