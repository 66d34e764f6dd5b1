#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "tools/compare/comparison.hpp"
#include "tools/compare/row_keys.hpp"

namespace stiefel::compare {
namespace {

using harness::Table;

struct RowMatch {
  std::string key;
  std::size_t before;
  std::size_t after;
  std::set<std::string> tighter_bounds;
};

bool has_nan(const harness::Row& row) {
  return std::any_of(row.begin(), row.end(), [](const harness::Cell& cell) {
    return std::isnan(harness::parse_number(cell.text).value_or(0.0));
  });
}

// The rows of one method that have moved, by their excess. Rows with the same numbers count once.
struct Movements {
  harness::Meaning meaning = harness::Meaning::error;
  std::map<std::pair<double, std::string>, Finding> rows;
};

// Rows that change by less than a percent are ties, which the sign test leaves out.
bool has_moved_freely(harness::Meaning meaning, const NumberPair& pair) {
  using enum harness::Meaning;
  return (meaning == error || meaning == rounding || meaning == score) &&
         std::abs(pair.excess) > 0.01 &&
         std::abs(pair.after - pair.before) > 0.01 * std::abs(pair.before);
}

class TableComparer {
 public:
  TableComparer(const std::string& folder, const harness::TableSchema& schema, const Table& before,
                const Table& after, Comparison& comparison)
      : folder_(folder), schema_(schema), before_(before), after_(after), comparison_(comparison) {}

  // Notes the columns that one side lacks, and returns whether rows can still be matched.
  bool match_columns() {
    bool has_keys = true;
    for (const harness::Column& column : schema_.columns) {
      if (!after_.has_column(column.name) && before_.has_column(column.name)) {
        note({folder_, schema_.file, column.name}, Outcome::missing);
        has_keys = has_keys && column.meaning != harness::Meaning::key;
      } else if (after_.has_column(column.name) && !before_.has_column(column.name)) {
        note({folder_, schema_.file, column.name}, Outcome::added);
      }
    }
    return has_keys;
  }

  // Of new rows that only a new key column tells apart, the first continues the old row.
  void match_rows(const RowKeys& keys) {
    std::unordered_map<std::string, std::size_t> partners;
    std::set<std::string> seen;
    std::set<std::size_t> unmatched;
    for (std::size_t row = 0; row < after_.size(); ++row) {
      const std::string key = keys.of_new(row);
      if (seen.insert(key + keys.further(row)).second) {
        partners.emplace(key, row);
        unmatched.insert(row);
      } else {
        note(at(after_, row, key), Outcome::repeated);
      }
    }
    seen.clear();
    for (std::size_t row = 0; row < before_.size(); ++row) {
      const std::string key = keys.of_old(row);
      if (!seen.insert(key).second) {
        throw harness::UsageError(before_.place(row) + ": a second row with the keys " + key);
      }
      if (const auto partner = partners.find(key); partner != partners.end()) {
        matches_.push_back({key, row, partner->second});
        unmatched.erase(partner->second);
      } else {
        const bool is_retired = schema_.is_retired && schema_.is_retired(before_, row);
        // A result that leaves the list of the undefined now exists.
        note(at(before_, row, key), schema_.file.ends_with("undefined.csv") ? Outcome::improved
                                    : is_retired                            ? Outcome::retired
                                                                            : Outcome::missing);
      }
    }
    for (const std::size_t row : unmatched) {
      note(at(after_, row, keys.of_new(row) + keys.further(row)),
           has_nan(after_.rows()[row]) ? Outcome::not_a_number : Outcome::added);
    }
  }

  // A bound must come before the columns that follow it.
  void compare_column(harness::Column column, const Tolerances& tolerances) {
    Quantity quantity;
    std::map<std::string, Movements> movements;  // by method
    Tolerance tolerance = tolerances.of(schema_.file, column);
    for (RowMatch& match : matches_) {
      if (column.noise_of_row) {
        column.noise = column.noise_of_row(before_, match.before);
        tolerance = tolerances.of(schema_.file, column);
      }
      if (column.meaning_of_row) {
        column.meaning = column.meaning_of_row(before_, match.before);
      }
      comparison_.cells += column.meaning == harness::Meaning::informative ? 0 : 1;
      const Judgement judgement = judge_cell(column, tolerance, match);
      const auto finding = [&] {
        return Finding{at(before_, match.before, match.key, column.name),
                       before_.text(match.before, column.name),
                       after_.text(match.after, column.name), judgement};
      };
      if (judgement.outcome != Outcome::same) {
        comparison_.findings.push_back(finding());
      }
      if (!std::isnan(judgement.excess)) {
        if (quantity.pairs.empty() || judgement.excess > quantity.nearest.judgement.excess) {
          quantity.nearest = finding();
        }
        quantity.pairs.push_back({before_.number(match.before, column.name),
                                  after_.number(match.after, column.name), judgement.excess});
        if (has_moved_freely(column.meaning, quantity.pairs.back())) {
          const Finding moved = finding();
          Movements& of_method = movements[method_of(moved.place.subject, match.before)];
          of_method.meaning = column.meaning;
          of_method.rows.emplace(std::pair(judgement.excess, moved.after), moved);
        }
      }
    }
    for (const auto& [method, moved] : movements) {
      judge_movements(method, moved);
    }
    if (!quantity.pairs.empty()) {
      comparison_.quantities.push_back(std::move(quantity));
    }
  }

 private:
  std::string method_of(const Subject& subject, std::size_t row) const {
    return before_.has_column("method") ? before_.text(row, "method") : subject.map;
  }

  void judge_movements(const std::string& method, const Movements& moved) {
    std::vector<double> excesses;
    excesses.reserve(moved.rows.size());
    for (const auto& entry : moved.rows) {
      excesses.push_back(entry.first.first);
    }
    // Skip this if a single row has already been reported.
    if (const auto together = judge_together(moved.meaning, excesses);
        together && excesses.back() <= 1) {
      Finding median = std::next(moved.rows.begin(), std::ssize(excesses) / 2)->second;
      median.place.row = fmt::format("{} rows{} together, such as {}", excesses.size(),
                                     method.empty() ? "" : " of " + method, median.place.row);
      median.judgement = *together;
      comparison_.findings.push_back(median);
    }
  }

  // With fewer undefined results, a summary covers different samples and is not comparable.
  bool has_fewer_undefined(const RowMatch& match) const {
    const auto count = [](const Table& table, std::size_t row) {
      return table.has_column("undefined")
                 ? harness::parse_number(table.text(row, "undefined")).value_or(NAN)
                 : NAN;
    };
    return count(after_, match.after) < count(before_, match.before);
  }

  Judgement judge_cell(const harness::Column& column, const Tolerance& tolerance,
                       RowMatch& match) const {
    const std::string& before = before_.text(match.before, column.name);
    const std::string& after = after_.text(match.after, column.name);
    const bool is_excused = match.tighter_bounds.contains(column.follows) && !after.empty();
    const Judgement judgement = judge(is_excused ? harness::Meaning::informative : column.meaning,
                                      tolerance, before, after);
    if (judgement.outcome == Outcome::changed && has_fewer_undefined(match)) {
      return {Outcome::improved, -judgement.excess};
    }
    if (!column.bounds.empty() && before_.has_column(column.bounds) &&
        judge(harness::Meaning::value, tolerance, before, after).outcome == Outcome::changed &&
        is_tighter(tolerance, before, after, before_.text(match.before, column.bounds))) {
      match.tighter_bounds.insert(column.name);
      if (is_regression(judgement.outcome)) {
        return {Outcome::improved, -judgement.excess};
      }
    }
    return judgement;
  }

  Place at(const Table& table, std::size_t row, const std::string& key,
           const std::string& column = "") const {
    return {folder_, schema_.file, column, key, subject_of(schema_, table, row)};
  }

  void note(Place place, Outcome outcome) {
    comparison_.findings.push_back({std::move(place), "", "", {outcome}});
  }

  const std::string& folder_;
  const harness::TableSchema& schema_;
  const Table& before_;
  const Table& after_;
  Comparison& comparison_;
  std::vector<RowMatch> matches_;
};

}  // namespace

void compare_tables(const std::string& folder, const harness::TableSchema& schema,
                    const Table& before, const Table& after, const Tolerances& tolerances,
                    Comparison& comparison, const std::vector<std::string>& varied) {
  TableComparer comparer(folder, schema, before, after, comparison);
  if (!comparer.match_columns()) {
    return;
  }
  std::vector<harness::Column> shared = schema.columns;
  std::erase_if(shared, [&](const harness::Column& column) {
    return !before.has_column(column.name) || !after.has_column(column.name);
  });
  if (shared.empty()) {
    throw harness::UsageError(before.source() + ": it has none of the columns of " + schema.file);
  }
  comparer.match_rows(RowKeys(schema, before, after, varied));
  std::stable_partition(shared.begin(), shared.end(),
                        [](const harness::Column& column) { return column.follows.empty(); });
  for (const harness::Column& column : shared) {
    if (column.meaning != harness::Meaning::key) {
      comparer.compare_column(column, tolerances);
    }
  }
}

}  // namespace stiefel::compare
