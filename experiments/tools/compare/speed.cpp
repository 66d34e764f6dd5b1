#include "tools/compare/speed.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdlib>

#include "harness/errors.hpp"
#include "harness/process.hpp"
#include "harness/statistics.hpp"
#include "tools/compare/output.hpp"

namespace stiefel::compare {
namespace {

// The round counts at which the sequential test is evaluated. The first is too small to prove a
// change, and only accepts cases that are clearly unchanged. The last outlasts a burst of noise,
// which can span dozens of short rounds.
constexpr std::array<std::size_t, 5> kLooks = {8, 24, 64, 160, 400};
constexpr double kFalseAlarmChance = 0.01;

struct Rounds {
  std::vector<double> before;
  std::vector<double> after;
  std::vector<double> ratios;
};

struct SpeedVerdict {
  double ratio = 1.0;
  std::optional<double> low;
  std::optional<double> high;
  std::string outcome;
};

SpeedVerdict judge_ratios(const std::vector<double>& ratios, double chance) {
  SpeedVerdict verdict{harness::quantile(ratios, 0.5)};
  if (const auto interval = harness::median_interval(ratios, chance); interval.chance <= chance) {
    verdict.low = interval.low;
    verdict.high = interval.high;
  }
  // The median of a few rounds is rough, so it must be nearer to 1 to clear a case.
  const double reach = std::log(kSpeedThreshold) / (ratios.size() <= kLooks.front() ? 2 : 1);
  verdict.outcome = verdict.low.value_or(0.0) > kSpeedThreshold             ? "slower"
                    : verdict.high.value_or(HUGE_VAL) < 1 / kSpeedThreshold ? "faster"
                    : std::abs(std::log(verdict.ratio)) <= reach            ? "same"
                                                                            : "unclear";
  return verdict;
}

// Alternate which build runs first, to cancel any effect of the order.
void time_round(const Timer& before, const Timer& after, std::size_t round,
                const std::vector<std::string>& names, std::map<std::string, Rounds>& cases) {
  const bool is_old_first = round % 2 == 0;
  const Timings first = (is_old_first ? before : after)(names);
  const Timings second = (is_old_first ? after : before)(names);
  for (const auto& [name, seconds] : is_old_first ? first : second) {
    cases[name].before.push_back(seconds);
  }
  for (const auto& [name, seconds] : is_old_first ? second : first) {
    Rounds& rounds = cases[name];
    rounds.after.push_back(seconds);
    if (rounds.before.size() == rounds.after.size()) {
      rounds.ratios.push_back(seconds / rounds.before.back());
    }
  }
}

harness::Row speed_row(const std::string& name, const Rounds& rounds, double chance) {
  const auto median = [](const std::vector<double>& values) {
    return values.empty() ? std::nullopt : std::optional(harness::quantile(values, 0.5));
  };
  const std::vector<std::string> parts = harness::split(name, "/");
  const SpeedVerdict verdict =
      rounds.ratios.empty() ? SpeedVerdict{.outcome = rounds.before.empty() ? "added" : "missing"}
                            : judge_ratios(rounds.ratios, chance);
  return {parts.at(0),           parts.at(1),          parts.at(2),           parts.at(3),
          median(rounds.before), median(rounds.after), median(rounds.ratios), verdict.low,
          verdict.high,          rounds.ratios.size(), verdict.outcome};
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
  for (const auto& [name, rounds] : cases) {
    if (!rounds.ratios.empty()) {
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
      return judge_ratios(cases[name].ratios, chance).outcome != "unclear";
    });
  }
  harness::Table table({"map", "operation", "n", "p", "old_seconds", "new_seconds", "ratio", "low",
                        "high", "rounds", "outcome"});
  for (const auto& [name, rounds] : cases) {
    table.add_row(speed_row(name, rounds, chance));
  }
  return table;
}

std::string speed_summary(const harness::Table& speeds) {
  harness::Table shown(
      {"outcome", "map", "operation", "shape", "old us", "new us", "ratio", "interval"});
  for (const char* outcome : {"slower", "unclear", "missing", "faster"}) {
    const harness::Table part = speeds.where("outcome", outcome);
    for (std::size_t row = 0; row < part.size(); ++row) {
      const auto rounded = [&](const char* column, double unit, int digits) {
        const std::optional<double> value = part.optional_number(row, column);
        return value ? harness::format_rounded(*value * unit, digits) : "";
      };
      const std::string low = rounded("low", 1, 3);
      shown.add_row({outcome, part.text(row, "map"), part.text(row, "operation"),
                     fmt::format("St({},{})", part.text(row, "n"), part.text(row, "p")),
                     rounded("old_seconds", 1e6, 4), rounded("new_seconds", 1e6, 4),
                     rounded("ratio", 1, 3),
                     low.empty() ? "" : low + " to " + rounded("high", 1, 3)});
    }
  }
  const auto count = [&](const char* outcome) { return speeds.where("outcome", outcome).size(); };
  return fmt::format("{}{}: {} in {}; {} faster, {} unclear\n",
                     shown.size() == 0 ? "" : to_text(shown) + '\n',
                     count("slower") == 0 ? "PASS" : "FAIL", counted(count("slower"), "slowdown"),
                     counted(speeds.size(), "case"), count("faster"), count("unclear"));
}

}  // namespace stiefel::compare
