#include "tools/compare/speed.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdlib>

#include "harness/errors.hpp"
#include "harness/process.hpp"
#include "harness/statistics.hpp"
#include "tools/compare/comparison.hpp"

namespace stiefel::compare {
namespace {

// The round counts at which the sequential test is evaluated. The first is too small to prove a
// change, and only accepts cases that are clearly unchanged. The last outlasts a burst of noise,
// which can span dozens of short rounds.
constexpr std::array<std::size_t, 5> kLooks = {8, 24, 64, 160, 400};
constexpr double kFalseAlarmChance = 0.01;

// A ratio of times counts as a change only if it is significantly past this, or its reciprocal.
// Less than that can come from where the linker happened to put the code.
constexpr double kSpeedThreshold = 1.1;

// The times of one case.
struct Rounds {
  std::vector<double> before;
  std::vector<double> after;
  std::vector<double> ratios;
  std::optional<double> low;
  std::optional<double> high;
  std::string outcome = "unclear";

  void judge(double chance) {
    if (const auto interval = harness::median_interval(ratios, chance); interval.chance <= chance) {
      low = interval.low;
      high = interval.high;
    }
    // The median of a few rounds is rough, so it must be nearer to 1 to clear a case.
    const double reach = std::log(kSpeedThreshold) / (ratios.size() <= kLooks.front() ? 2 : 1);
    const double change = std::abs(std::log(harness::quantile(ratios, 0.5)));
    outcome = low.value_or(0.0) > kSpeedThreshold             ? "slower"
              : high.value_or(HUGE_VAL) < 1 / kSpeedThreshold ? "faster"
              : change <= reach                               ? "same"
                                                              : "unclear";
  }
};

// Alternate which build runs first, to cancel any effect of the order.
void time_round(const Timer& before, const Timer& after, std::size_t round,
                const std::vector<std::string>& names, std::map<std::string, Rounds>& cases) {
  const Timings early = round % 2 == 0 ? before(names) : Timings();
  const Timings new_times = after(names);
  const Timings old_times = round % 2 == 0 ? early : before(names);
  for (const auto& [name, seconds] : old_times) {
    cases[name].before.push_back(seconds);
  }
  for (const auto& [name, seconds] : new_times) {
    cases[name].after.push_back(seconds);
    if (old_times.contains(name)) {
      cases[name].ratios.push_back(seconds / old_times.at(name));
    }
  }
}

std::optional<double> median_if_any(const std::vector<double>& values) {
  return values.empty() ? std::nullopt : std::optional(harness::quantile(values, 0.5));
}

Timings parse_timings(const std::string& text, const std::string& program) {
  Timings timings;
  for (const std::string& line : harness::split(text, "\n")) {
    const std::vector<std::string> words = harness::split(line, " ");
    const double seconds = words.size() == 2 ? harness::parse_number(words[1]).value_or(0) : 0;
    if (!std::isfinite(seconds) || seconds <= 0 || harness::split(words[0], "/").size() != 4) {
      throw harness::UsageError(
          fmt::format("'{}' printed '{}', which is no timing", program, line));
    }
    timings[words[0]] = seconds;
  }
  return timings;
}

}  // namespace

Timer timer_in(const std::filesystem::path& folder, bool quick) {
  // The timer inherits these. Idle threads of the BLAS would spin beside it.
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
  setenv("OMP_NUM_THREADS", "1", 1);
  return [program = std::filesystem::absolute(folder / "stiefel-timer").string(),
          quick](const std::vector<std::string>& cases) {
    std::vector<std::string> command = {program};
    if (quick) {
      command.emplace_back("--quick");
    }
    command.insert(command.end(), cases.begin(), cases.end());
    const harness::ProcessResult result = harness::run_process(command);
    if (result.exit_code != 0) {
      throw harness::UsageError(fmt::format("'{}' failed with exit code {}: {}", program,
                                            result.exit_code, harness::trim(result.err)));
    }
    return parse_timings(result.out, program);
  };
}

harness::Table compare_speed(const Timer& before, const Timer& after, Selection only) {
  std::map<std::string, Rounds> cases;
  time_round(before, after, 0, {}, cases);
  std::erase_if(cases, [&](const auto& entry) {
    return !only.takes(harness::split(entry.first, "/").front());
  });
  only.require_all_found();
  std::vector<std::string> open;
  for (auto& [name, rounds] : cases) {
    if (rounds.ratios.empty()) {
      rounds.outcome = rounds.before.empty() ? "added" : "missing";
    } else {
      open.push_back(name);
    }
  }
  if (open.empty()) {
    throw harness::UsageError("there is nothing that both builds can time");
  }
  // Bonferroni correction over all cases and interim tests.
  const double chance = kFalseAlarmChance / static_cast<double>(open.size() * kLooks.size());
  std::size_t round = 1;
  for (const std::size_t look : kLooks) {
    for (; round < look && !open.empty(); ++round) {
      time_round(before, after, round, open, cases);
    }
    std::erase_if(open, [&](const std::string& name) {
      cases[name].judge(chance);
      return cases[name].outcome != "unclear";
    });
  }
  harness::Table table({"map", "operation", "n", "p", "old_seconds", "new_seconds", "ratio", "low",
                        "high", "rounds", "outcome"});
  for (const auto& [name, rounds] : cases) {
    const std::vector<std::string> parts = harness::split(name, "/");
    table.add_row({parts.at(0), parts.at(1), parts.at(2), parts.at(3), median_if_any(rounds.before),
                   median_if_any(rounds.after), median_if_any(rounds.ratios), rounds.low,
                   rounds.high, rounds.ratios.size(), rounds.outcome});
  }
  return table;
}

std::string speed_summary(const harness::Table& speeds) {
  harness::Table shown(speeds.columns());
  for (const char* outcome : {"slower", "unclear", "missing", "faster"}) {
    for (const harness::Table part = speeds.where("outcome", outcome);
         harness::Row row : part.rows()) {
      for (const char* column : {"old_seconds", "new_seconds", "ratio", "low", "high"}) {
        harness::Cell& cell = row[speeds.column_index(column)];
        const std::optional<double> number = harness::parse_number(cell.text);
        cell = number ? harness::format_rounded(*number, 3) : "";
      }
      shown.add_row(row);
    }
  }
  const auto count = [&](const char* outcome) { return speeds.where("outcome", outcome).size(); };
  return fmt::format("{}{}: {} in {}; {} faster, {} unclear\n",
                     shown.size() == 0 ? "" : to_text(shown) + '\n',
                     count("slower") == 0 ? "PASS" : "FAIL", counted(count("slower"), "slowdown"),
                     counted(speeds.size(), "case"), count("faster"), count("unclear"));
}

}  // namespace stiefel::compare
