#include "tools/history/history.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <tuple>

#include "harness/csv.hpp"
#include "harness/statistics.hpp"
#include "studies/registry.hpp"
#include "tools/compare/comparison.hpp"
#include "tools/history/steps.hpp"

namespace stiefel::history {
namespace {

using harness::Table;

// Keeps one change for each map and direction, with the factor and the detail of its largest.
void add_change(Changes& changes, const std::string& map, bool is_worse,
                const std::string& operation, double factor, const std::string& detail) {
  Change& change = changes[{map, is_worse}];
  change.operations.insert(operation);
  if (std::isnan(change.factor) || std::abs(std::log(factor)) > std::abs(std::log(change.factor))) {
    change.factor = factor;
    change.detail = detail;
  }
}

// Between two versions of accuracy.csv, by the rules of stiefel-compare.
Changes error_changes(const Table& before, const Table& after) {
  const harness::Experiment& accuracy = experiments::find_experiment("accuracy");
  compare::Comparison comparison;
  compare::compare_tables({accuracy.name, accuracy.schemas.front(), before, after}, {}, comparison);
  Changes changes;
  for (const compare::Finding& f : comparison.findings) {
    const double factor = harness::parse_number(f.after).value_or(NAN) /
                          harness::parse_number(f.before).value_or(NAN);
    if (is_regression(f.outcome) || f.outcome == compare::Outcome::improved) {
      add_change(changes, f.map, is_regression(f.outcome), f.operation,
                 std::isnormal(factor) ? factor : NAN,
                 fmt::format("{} {} at {}", f.column.empty() ? "row" : f.column,
                             outcome_name(f.outcome), f.row));
    }
  }
  return changes;
}

Changes time_changes(const Table& speeds) {
  Changes changes;
  for (std::size_t row = 0; row < speeds.size(); ++row) {
    const auto cell = [&](const char* column) { return speeds.text(row, column); };
    if (const std::string outcome = cell("outcome"); outcome == "slower" || outcome == "faster") {
      add_change(changes, cell("map"), outcome == "slower", cell("operation"),
                 speeds.number(row, "ratio"),
                 fmt::format("{} on St({},{})", outcome, cell("n"), cell("p")));
    }
  }
  return changes;
}

void add_values(const std::vector<Commit>& commits, const std::set<std::size_t>& built,
                const Trace& times, Store& store, Table& values) {
  // By quantity, place, map and operation.
  std::map<std::tuple<std::string, std::size_t, std::string, std::string>, std::vector<double>>
      logs;
  const auto add = [&](const char* quantity, std::size_t place, const Table& table, std::size_t row,
                       double value) {
    if (value > 0) {
      logs[{quantity, place, table.text(row, "map"), table.text(row, "operation")}].push_back(
          std::log(value));
    }
  };
  for (const std::size_t place : built) {
    const Table table = store.has_errors(commits[place]) ? store.errors(commits[place]) : Table();
    for (std::size_t row = 0; row < table.size(); ++row) {
      add("error", place, table, row, table.optional_number(row, "error").value_or(0.0));
    }
  }
  std::map<std::string, double> carried;  // by case
  for (std::size_t i = 1; i < times.points.size(); ++i) {
    const Table speeds = store.speeds(commits[times.points[i - 1]], commits[times.points[i]]);
    const Table cases = speeds.select({"map", "operation", "n", "p"});
    for (std::size_t row = 0; row < speeds.size(); ++row) {
      const auto number = [&](const char* name) {
        return speeds.optional_number(row, name).value_or(0);
      };
      double& time = carried[to_csv(cases.rows()[row])];
      if (i == 1) {
        time = number("old_seconds");
        add("time", times.points[0], speeds, row, time);
      }
      time = time * number("ratio") > 0 ? time * number("ratio") : number("new_seconds");
      add("time", times.points[i], speeds, row, time);
    }
  }
  for (const auto& [curve, all] : logs) {
    const auto& [quantity, place, map, operation] = curve;
    values.add_row({place, commits[place].short_hash(), map, operation, quantity,
                    std::exp(harness::mean(all).value_or(NAN))});
  }
}

// Only a step between neighbours is one commit's; for any other the range is named, as git would.
harness::Row step_row(const std::vector<Commit>& commits, const Step& step, const char* quantity) {
  const std::size_t count = step.after - step.before;
  const Commit& last = commits[step.after];
  const Change& change = step.change;
  return {step.after,
          (count == 1 ? "" : commits[step.before].short_hash() + "..") + last.short_hash(),
          count == 1        ? last.subject
          : step.is_gradual ? fmt::format("(gradually, over {} commits)", count)
                            : fmt::format("(one of {} commits, with gaps among them)", count),
          step.kind.first,
          quantity,
          step.kind.second ? "worse" : "better",
          std::isnan(change.factor) ? "" : harness::format_rounded(change.factor, 3),
          harness::join({change.operations.begin(), change.operations.end()}, ", "),
          change.detail};
}

}  // namespace

History measure_history(const Range& range, std::size_t samples, Store& store) {
  const std::vector<Commit>& commits = range.commits;
  std::set<std::size_t> built;
  const auto visit = [&](std::size_t place) { return commits[*built.insert(place).first]; };
  const Trace errors = trace_steps(
      {[&](std::size_t place) { return store.has_errors(visit(place)); },
       [&](std::size_t before, std::size_t after) {
         return error_changes(store.errors(commits[before]), store.errors(commits[after]));
       }},
      even_sample(commits.size(), range.depth, samples));
  // The commits that the first search added are built already, so they are timed as well.
  const Trace times =
      trace_steps({[&](std::size_t place) { return store.has_timer(visit(place)); },
                   [&](std::size_t before, std::size_t after) {
                     return time_changes(store.speeds(commits[before], commits[after]));
                   }},
                  {built.begin(), built.end()});
  if (errors.points.size() < 2 && times.points.size() < 2) {
    throw std::runtime_error("fewer than two of the commits could be measured; see " +
                             store.log(commits.back()).string() +
                             " in the output folder, and add --retry once the cause is mended");
  }
  History history{commits.size()};
  add_values(commits, built, times, store, history.values);
  for (const std::size_t place : built) {
    const Commit& commit = commits[place];
    std::vector<std::string> gaps = {store.has_errors(commit) ? "" : "error",
                                     store.has_timer(commit) ? "" : "time"};
    std::erase(gaps, "");
    history.commits.add_row({place, commit.short_hash(), commit.date, commit.subject,
                             harness::join(gaps, " and "), store.log(commit).string()});
    for (const Trace* trace : {&errors, &times}) {
      for (const Step& step : trace->steps) {
        if (step.after == place) {
          history.steps.add_row(step_row(commits, step, trace == &errors ? "error" : "time"));
        }
      }
    }
  }
  return history;
}

}  // namespace stiefel::history
