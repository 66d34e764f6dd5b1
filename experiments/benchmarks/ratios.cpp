#include "benchmarks/ratios.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <optional>

#include "benchmarks/cases.hpp"
#include "harness/text.hpp"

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

}  // namespace

bool RatioReporter::ReportContext(const Context& context) {
  PrintBasicContext(&std::cerr, context);
  return true;
}

void RatioReporter::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    if (run.run_type != Run::RT_Iteration) {
      continue;
    }
    const std::optional<std::string> failure = why_skipped(run);
    const Best result = failure
                            ? Best{HUGE_VAL, {}, *failure}
                            : Best{run.real_accumulated_time / static_cast<double>(run.iterations),
                                   run.counters, run.report_label};
    const std::string& arguments = run.run_name.args;
    const auto [entry, is_new] = best_.try_emplace(
        run.run_name.function_name + (arguments.empty() ? "" : "/" + arguments), result);
    if (result.seconds < entry->second.seconds) {
      entry->second = result;
    }
    if (is_new) {
      std::cerr << "measured " << entry->first << '\n';
    }
  }
}

harness::Table RatioReporter::timings() const {
  harness::Table table({"benchmark", "seconds", "counter", "value", "note"});
  for (const auto& [name, best] : best_) {
    const harness::Cell seconds = std::isinf(best.seconds) ? harness::Cell() : best.seconds;
    if (best.counters.empty()) {
      table.add_row({name, seconds, "", "", best.note});
    }
    for (const auto& [counter, value] : best.counters) {
      table.add_row({name, seconds, counter, value.value, best.note});
    }
  }
  return table;
}

harness::Table RatioReporter::ratios() const {
  harness::Table table({"operation", "chart", "beta", "n", "p", "seconds", "floor_ratio", "peer",
                        "peer_seconds", "speed_up", "peer_difference", "two_thread_gain",
                        "two_thread_speed_up"});
  for (const Case& c : all_cases()) {
    const auto find = [&](const std::string& implementation) {
      const auto entry = best_.find(c.name() + "/" + implementation);
      return entry == best_.end() || std::isinf(entry->second.seconds) ? nullptr : &entry->second;
    };
    const auto fastest_peer = [&](const char* ending) {
      std::string fastest;
      for (const std::string peer : {"authors", "geomstats", "numpy"}) {
        const Best* time = find(peer + ending);
        if (time != nullptr && (fastest.empty() || time->seconds < find(fastest)->seconds)) {
          fastest = peer + ending;
        }
      }
      return fastest;
    };
    const auto ratio = [](const Best* a, const Best* b) {
      return a != nullptr && b != nullptr ? a->seconds / b->seconds : harness::Cell();
    };
    const Best* ours = find("stiefel");
    if (ours == nullptr) {
      continue;
    }
    const std::string peer_name = fastest_peer("");
    const Best* peer = find(peer_name);
    const Best* shared = find(std::string("stiefel") + kTwoThreads);
    table.add_row({c.operation, c.chart, c.beta, c.shape.n, c.shape.p, ours->seconds,
                   ratio(ours, find("floor")), peer_name,
                   peer != nullptr ? peer->seconds : harness::Cell(), ratio(peer, ours),
                   peer != nullptr ? peer->counters.at("error").value : harness::Cell(),
                   ratio(ours, shared), ratio(find(fastest_peer(kTwoThreads)), shared)});
  }
  return table;
}

harness::Table RatioReporter::wide_ratios() const {
  harness::Table table({"operation", "input", "peer", "peer_seconds", "from_python", "from_cpp"});
  for (const auto& [name, package] : best_) {
    const std::vector<std::string> parts = harness::split(name, "/");
    if (parts.front() != "wide" || parts.back() != "package") {
      continue;
    }
    const auto seconds = [&](const char* contender) {
      const auto found = best_.find("wide/" + parts[1] + "/" + parts[2] + "/" + contender);
      return found == best_.end() ? HUGE_VAL : found->second.seconds;
    };
    const char* peer = seconds("jax") < seconds("numpy") ? "jax" : "numpy";
    if (!std::isinf(seconds(peer) + seconds("stiefel"))) {
      table.add_row({parts[1], parts[2], peer, seconds(peer), seconds(peer) / package.seconds,
                     seconds(peer) / seconds("stiefel")});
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
  add("all", ratios);
  return table;
}

harness::Table peer_summary(const harness::Table& ratios) {
  const harness::Table timed = ratios.where("peer", "authors");
  std::map<std::string, std::map<std::string, std::string>> speed_ups;
  std::vector<std::string> columns{"times faster than the authors' code"};
  for (std::size_t i = 0; i < timed.size(); ++i) {
    const std::string shape = fmt::format("St({},{})", timed.text(i, "n"), timed.text(i, "p"));
    if (std::ranges::count(columns, shape) == 0) {
      columns.push_back(shape);
    }
    speed_ups[fmt::format("{}, `{}`, β = {}", timed.text(i, "operation"), timed.text(i, "chart"),
                          timed.text(i, "beta"))][shape] = timed.text(i, "speed_up");
  }
  harness::Table table(columns);
  for (auto& [operation, by_shape] : speed_ups) {
    harness::Row row{operation};
    for (std::size_t k = 1; k < columns.size(); ++k) {
      row.emplace_back(by_shape[columns[k]]);
    }
    table.add_row(row);
  }
  return table;
}

}  // namespace stiefel::bench
