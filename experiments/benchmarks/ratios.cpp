#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "benchmarks/suite.hpp"
#include "harness/text.hpp"
#include "studies/report_table.hpp"

namespace stiefel::bench {
namespace {

/// Google Benchmark renamed these members in version 1.8.
template <typename Run>
std::optional<std::string> why_skipped(const Run& run) {
  if constexpr (requires { run.skip_message; }) {
    return run.skipped ? std::optional(run.skip_message) : std::nullopt;
  } else {
    return run.error_occurred ? std::optional(run.error_message) : std::nullopt;
  }
}

/// The peer with the least time on a case; empty if none was timed.
std::string fastest_peer(const Timings& timings, const Case& c, const std::string& ending = "") {
  const auto seconds = [&](const std::string& peer) {
    return timings.seconds(c.name() + "/" + peer + ending).value_or(HUGE_VAL);
  };
  const std::vector<std::string> peers{"", "authors", "geomstats", "numpy", "jax"};
  return *std::ranges::min_element(peers, {}, seconds);
}

}  // namespace

bool Timings::ReportContext(const Context& context) {
  PrintBasicContext(&std::cerr, context);
  return true;
}

void Timings::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.run_type != Run::RT_Iteration) {
      continue;
    }
    const benchmark::BenchmarkName& name = run.run_name;
    const auto [entry, is_new] =
        best_.try_emplace(name.function_name + (name.args.empty() ? "" : "/" + name.args));
    if (is_new) {
      std::cerr << "measured " << entry->first << '\n';
    }
    const double seconds =
        (name.time_type.empty() ? run.cpu_accumulated_time : run.real_accumulated_time) /
        static_cast<double>(run.iterations);
    if (const std::optional<std::string> failure = why_skipped(run)) {
      entry->second.note = *failure;
    } else if (seconds < entry->second.seconds.value_or(HUGE_VAL)) {
      entry->second = {seconds, run.counters, run.report_label};
    }
  }
}

std::optional<double> Timings::seconds(const std::string& name) const {
  return best_.contains(name) ? best_.at(name).seconds : std::nullopt;
}

std::optional<double> Timings::ratio(const std::string& above, const std::string& below) const {
  const std::optional<double> a = seconds(above), b = seconds(below);
  return a && b ? std::optional(*a / *b) : std::nullopt;
}

std::optional<double> Timings::counter(const std::string& name, const std::string& which) const {
  const bool is_known = seconds(name) && best_.at(name).counters.contains(which);
  return is_known ? std::optional(best_.at(name).counters.at(which).value) : std::nullopt;
}

harness::Table Timings::table() const {
  harness::Table table({"benchmark", "seconds", "counter", "value", "note"});
  for (const auto& [name, best] : best_) {
    if (best.counters.empty()) {
      table.add_row({name, best.seconds, "", "", best.note});
    }
    for (const auto& [which, value] : best.counters) {
      table.add_row({name, best.seconds, which, value.value, best.note});
    }
  }
  return table;
}

harness::Table chart_ratios(const Timings& timings) {
  harness::Table table({"operation", "chart", "beta", "n", "p", "seconds", "floor_ratio", "peer",
                        "peer_seconds", "speed_up", "peer_difference", "two_thread_gain",
                        "two_thread_speed_up"});
  for (const Case& c : all_cases()) {
    const std::string of = c.name() + "/", ours = of + "stiefel", peer = fastest_peer(timings, c);
    if (!c.input.is_wide() && timings.seconds(ours)) {
      table.add_row({c.operation, c.chart, c.beta, c.input.n, c.input.p, timings.seconds(ours),
                     timings.ratio(ours, of + "floor"), peer, timings.seconds(of + peer),
                     timings.ratio(of + peer, ours), timings.counter(of + peer, "error"),
                     timings.ratio(ours, ours + kTwoThreads),
                     timings.ratio(of + fastest_peer(timings, c, kTwoThreads) + kTwoThreads,
                                   ours + kTwoThreads)});
    }
  }
  return table;
}

harness::Table wide_ratios(const Timings& timings) {
  harness::Table table({"operation", "input", "peer", "peer_seconds", "from_python", "from_cpp"});
  for (const Case& c : all_cases()) {
    const std::string of = c.name() + "/", peer = fastest_peer(timings, c);
    const std::optional<double> python = timings.ratio(of + peer, of + "package");
    const std::optional<double> cpp = timings.ratio(of + peer, of + "stiefel");
    if (python && cpp) {
      table.add_row({c.label(), c.input.name(), peer, timings.seconds(of + peer), python, cpp});
    }
  }
  return table;
}

harness::Table wide_summary(const harness::Table& ratios) {
  harness::Table table({"input", "geometric mean, Python", "geometric mean, C++", "worst, Python",
                        "worst, C++", "cases that lose from Python"});
  const auto add = [&](const std::string& input, const harness::Table& cases) {
    Eigen::ArrayX2d logarithms(cases.size(), 2);
    std::vector<std::string> losses;
    for (std::size_t i = 0; i < cases.size(); ++i) {
      const double ratio = cases.number(i, "from_python");
      logarithms.row(static_cast<Index>(i)) << std::log(ratio),
          std::log(cases.number(i, "from_cpp"));
      if (ratio < 1.0) {
        losses.push_back("`" + cases.text(i, "operation") + "` " +
                         harness::format_rounded(ratio, 2));
      }
    }
    const Eigen::Array2d mean = logarithms.colwise().mean().exp();
    const Eigen::Array2d worst = logarithms.colwise().minCoeff().exp();
    table.add_row({input, mean[0], mean[1], worst[0], worst[1],
                   &cases == &ratios ? fmt::format("{} of {}", losses.size(), cases.size())
                                     : harness::join(losses, ", ")});
  };
  std::vector<std::string> inputs = ratios.distinct("input");
  std::ranges::sort(inputs);
  for (const std::string& input : inputs) {
    add(input, ratios.where("input", input));
  }
  if (!inputs.empty()) {
    add("all", ratios);
  }
  return table;
}

harness::Table authors_summary(const Timings& timings) {
  const std::string heading = "times faster than the authors' code";
  harness::Table all({heading, "shape", "ratio"});
  for (const Case& c : all_cases()) {
    if (const auto speed_up = timings.ratio(c.name() + "/authors", c.name() + "/stiefel")) {
      all.add_row({fmt::format("{}, `{}`, β = {}", c.operation, c.chart, c.beta),
                   fmt::format("St({},{})", c.input.n, c.input.p), speed_up});
    }
  }
  const auto shapes = experiments::columns_by(all, "shape", experiments::text_of("ratio"));
  return experiments::summary_table("", all, {heading}, shapes).table;
}

}  // namespace stiefel::bench
