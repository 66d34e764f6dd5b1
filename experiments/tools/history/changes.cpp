#include "tools/history/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "studies/registry.hpp"
#include "tools/compare/comparison.hpp"

namespace stiefel::history {
namespace {

// One for each map and direction, with the factor and the detail of its largest change.
std::vector<Change> merged_by_map(std::vector<Change> changes) {
  const auto size = [](const Change& c) {
    return std::isnan(c.factor) ? 0 : std::abs(std::log(c.factor));
  };
  std::stable_sort(changes.begin(), changes.end(),
                   [&](const Change& a, const Change& b) { return size(a) > size(b); });
  std::vector<Change> merged;
  for (const Change& change : changes) {
    const auto same = std::find_if(merged.begin(), merged.end(), [&](const Change& other) {
      return other.map == change.map && other.is_worse == change.is_worse;
    });
    if (same == merged.end()) {
      merged.push_back(change);
    } else if (std::count(same->operations.begin(), same->operations.end(), change.operations[0]) ==
               0) {
      same->operations.push_back(change.operations[0]);
    }
  }
  return merged;
}

}  // namespace

std::vector<Change> error_changes(const harness::Table& before, const harness::Table& after) {
  const harness::Experiment& accuracy = experiments::find_experiment("accuracy");
  compare::Comparison comparison;
  compare::compare_tables(accuracy.name, accuracy.schemas.front(), before, after, {}, comparison);
  std::vector<Change> changes;
  for (const auto& [place, first, second, judgement] : comparison.findings) {
    const bool is_worse = compare::is_regression(judgement.outcome);
    if (!is_worse && judgement.outcome != compare::Outcome::improved) {
      continue;
    }
    const double factor =
        harness::parse_number(second).value_or(NAN) / harness::parse_number(first).value_or(NAN);
    changes.push_back({place.subject.map,
                       is_worse,
                       {place.subject.operation},
                       std::isnormal(factor) ? factor : NAN,
                       fmt::format("{} {} at {}", place.column.empty() ? "row" : place.column,
                                   compare::outcome_name(judgement.outcome), place.row)});
  }
  return merged_by_map(changes);
}

std::vector<Change> time_changes(const harness::Table& speeds) {
  std::vector<Change> changes;
  for (std::size_t row = 0; row < speeds.size(); ++row) {
    const std::string& outcome = speeds.text(row, "outcome");
    if (outcome == "slower" || outcome == "faster") {
      changes.push_back(
          {speeds.text(row, "map"),
           outcome == "slower",
           {speeds.text(row, "operation")},
           speeds.number(row, "ratio"),
           fmt::format("{} on St({},{})", outcome, speeds.text(row, "n"), speeds.text(row, "p"))});
    }
  }
  return merged_by_map(changes);
}

}  // namespace stiefel::history
