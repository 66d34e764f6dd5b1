#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "harness/mapped.hpp"
#include "tools/compare/comparison.hpp"

namespace stiefel::compare {
namespace {

using harness::Meaning;
using harness::Table;

// A key's value, ordered by its number. Words have an infinite one.
using KeyValue = std::pair<double, std::string>;

// A number becomes the nearest known one, if they agree to nine digits. Whole numbers stay.
KeyValue canonical_key(const std::string& text, const std::set<KeyValue>& known) {
  const double number = harness::parse_number(text).value_or(NAN);
  if (!std::isfinite(number)) {
    return {HUGE_VAL, text == "TRUE" || text == "FALSE" ? harness::lower_case(text) : text};
  }
  double reach = std::abs(number) >= 1e8 ? 0.0 : 1e-9 * std::abs(number);
  double nearest = number + 0.0;
  for (auto at = known.lower_bound({number - reach, ""});
       at != known.end() && at->first <= number + reach; ++at) {
    nearest = at->first;
    reach = std::abs(nearest - number);
  }
  return {nearest, harness::format_number(nearest)};
}

std::vector<KeyValue> key_values(const Table& table, const std::string& column,
                                 const std::set<KeyValue>& known = {}) {
  return harness::mapped(table.rows(), [&, index = table.column_index(column)](const auto& row) {
    return canonical_key(row[index].text, known);
  });
}

void append_keys(std::vector<std::string>& keys, const std::string& column,
                 const std::vector<KeyValue>& values) {
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (!values[row].second.empty()) {
      keys[row] += (keys[row].empty() ? "" : " ") + column + '=' + values[row].second;
    }
  }
}

/// The keys of each row, as in "n=80 method=cayley". Both tables get the old one's spelling, so
/// 80 matches 80.0, and 0.30000000000000004 matches the 0.3 that a spreadsheet makes of it.
struct RowKeys {
  std::vector<std::string> before;
  std::vector<std::string> after;
  std::vector<std::string> further;  ///< of new rows, in key columns that the old table lacks
};

/// Runs that differ in the `varied` keys of their configs have other numbers in their key columns
/// too. Where a column has as many on each side, they are paired in ascending order.
RowKeys row_keys(const harness::TableSchema& schema, const Table& before, const Table& after,
                 const std::vector<std::string>& varied) {
  RowKeys keys{std::vector<std::string>(before.size()), std::vector<std::string>(after.size()),
               std::vector<std::string>(after.size())};
  for (const harness::Column& column : schema.columns) {
    if (column.meaning != Meaning::key || !after.has_column(column.name)) {
      continue;
    }
    if (!before.has_column(column.name)) {
      append_keys(keys.further, column.name, key_values(after, column.name));
      continue;
    }
    const std::vector<KeyValue> old_values = key_values(before, column.name);
    const std::set<KeyValue> old_set(old_values.begin(), old_values.end());
    std::vector<KeyValue> new_values = key_values(after, column.name, old_set);
    const std::set<KeyValue> new_set(new_values.begin(), new_values.end());
    if (!varied.empty() && !old_set.empty() && old_set.size() == new_set.size() &&
        (std::isfinite(old_set.begin()->first) || std::ranges::count(varied, column.name) > 0)) {
      std::map<KeyValue, KeyValue> partners;
      std::ranges::transform(
          new_set, old_set, std::inserter(partners, partners.end()),
          [](const auto& now, const auto& then) { return std::pair(now, then); });
      for (KeyValue& value : new_values) {
        value = partners.at(value);
      }
    }
    append_keys(keys.before, column.name, old_values);
    append_keys(keys.after, column.name, new_values);
  }
  return keys;
}

struct RowMatch {
  Finding finding;  ///< of the cell that was judged last
  std::size_t before;
  std::size_t after;
  std::set<std::string> tighter_bounds;
};

std::string cell_or_empty(const Table& table, std::size_t row, const char* column) {
  return table.has_column(column) ? table.text(row, column) : "";
}

bool is_nan_cell(const harness::Cell& cell) {
  return std::isnan(harness::parse_number(cell.text).value_or(0.0));
}

// Notes the rows that have no partner. Of new rows that only a new key column tells apart, the
// first continues the old row.
std::vector<RowMatch> match_rows(const TablePair& tables, std::vector<Finding>& findings) {
  const harness::TableSchema& schema = tables.schema;
  const RowKeys keys = row_keys(schema, tables.before, tables.after, tables.varied);
  const auto finding = [&](Outcome outcome, const Table& table, std::size_t row, std::string key) {
    return Finding{{outcome},
                   tables.folder,
                   schema.file,
                   "",
                   std::move(key),
                   map_of(schema, table, row),
                   cell_or_empty(table, row, "operation")};
  };
  std::unordered_map<std::string, std::size_t> partners;
  std::map<std::size_t, std::string> unmatched;  // with all their keys
  std::set<std::string> seen;
  for (std::size_t row = 0; row < tables.after.size(); ++row) {
    const std::string whole(harness::trim(keys.after[row] + ' ' + keys.further[row]));
    if (seen.insert(whole).second) {
      partners.emplace(keys.after[row], row);
      unmatched.emplace(row, whole);
    } else {
      findings.push_back(finding(Outcome::repeated, tables.after, row, keys.after[row]));
    }
  }
  seen.clear();
  std::vector<RowMatch> matches;
  for (std::size_t row = 0; row < tables.before.size(); ++row) {
    const std::string& key = keys.before[row];
    if (!seen.insert(key).second) {
      throw harness::UsageError(tables.before.place(row) + ": a second row with the keys " + key);
    }
    if (const auto partner = partners.find(key); partner != partners.end()) {
      matches.push_back({finding(Outcome::same, tables.before, row, key), row, partner->second});
      unmatched.erase(partner->second);
    } else {
      const bool is_retired = schema.is_retired && schema.is_retired(tables.before, row);
      findings.push_back(
          finding(is_retired ? Outcome::retired : Outcome::missing, tables.before, row, key));
    }
  }
  if (unmatched.empty()) {
    return matches;
  }
  // A new row that the old run listed as undefined has improved.
  const RowKeys listed = row_keys(schema, tables.undefined, tables.after, tables.varied);
  const std::set<std::string> undefined(listed.before.begin(), listed.before.end());
  for (const auto& [row, key] : unmatched) {
    const bool has_nan = std::ranges::any_of(tables.after.rows()[row], is_nan_cell);
    const Outcome outcome =
        undefined.contains(listed.after[row]) ? Outcome::improved : Outcome::added;
    findings.push_back(finding(has_nan ? Outcome::not_a_number : outcome, tables.after, row, key));
  }
  return matches;
}

// Judges a cell in the light of the rest of its row.
Judgement judge_cell(const TablePair& tables, const harness::Column& column,
                     const Tolerance& tolerance, RowMatch& match) {
  const std::string& before = tables.before.text(match.before, column.name);
  const std::string& after = tables.after.text(match.after, column.name);
  const bool is_excused = match.tighter_bounds.contains(column.follows) && !after.empty();
  const Judgement judgement =
      judge(is_excused ? Meaning::informative : column.meaning, tolerance, before, after);
  const bool is_tighter_bound =
      tables.before.has_column(column.bounds) &&
      judge(Meaning::value, tolerance, before, after).outcome == Outcome::changed &&
      is_tighter(tolerance, before, after, tables.before.text(match.before, column.bounds));
  if (is_tighter_bound) {
    match.tighter_bounds.insert(column.name);
  }
  // With fewer undefined results, a summary covers different samples and is not comparable.
  const auto undefined = [](const Table& table, std::size_t row) {
    return harness::parse_number(cell_or_empty(table, row, "undefined")).value_or(NAN);
  };
  if ((is_tighter_bound && is_regression(judgement.outcome)) ||
      (judgement.outcome == Outcome::changed &&
       undefined(tables.after, match.after) < undefined(tables.before, match.before))) {
    return {Outcome::improved, -judgement.excess};
  }
  return judgement;
}

// Rows that change by less than a percent are ties, which the sign test leaves out.
bool has_moved_freely(Meaning meaning, const NumberPair& pair) {
  return may_improve(meaning) && std::abs(pair.excess) > 0.01 &&
         std::abs(pair.after - pair.before) > 0.01 * std::abs(pair.before);
}

// The rows of one method that have moved, by their excess. Rows with the same numbers count once.
using Movements = std::map<std::pair<double, std::string>, Finding>;

void judge_movements(const std::string& method, Meaning meaning, const Movements& moved,
                     std::vector<Finding>& findings) {
  const auto excesses = harness::mapped(moved, [](const auto& row) { return row.second.excess; });
  // A single row that fails has been reported already.
  if (const auto together = excess_together(meaning, excesses); together && excesses.back() <= 1) {
    Finding& median =
        findings.emplace_back(std::next(moved.begin(), std::ssize(moved) / 2)->second);
    median.row = fmt::format("{} rows{} together, such as {}", moved.size(),
                             method.empty() ? "" : " of " + method, median.row);
    median.outcome = Outcome::worse;
    median.excess = *together;
  }
}

void compare_column(const TablePair& tables, harness::Column column, const Tolerances& tolerances,
                    std::vector<RowMatch>& matches, Comparison& comparison) {
  const Table& before = tables.before;
  Quantity quantity;
  std::map<std::pair<std::string, Meaning>, Movements> movements;  // by method
  Tolerance tolerance = tolerances.of(tables.schema.file, column);
  for (RowMatch& match : matches) {
    if (column.noise_of_row) {
      column.noise = column.noise_of_row(before, match.before);
      tolerance = tolerances.of(tables.schema.file, column);
    }
    if (column.meaning_of_row) {
      column.meaning = column.meaning_of_row(before, match.before);
    }
    comparison.cells += column.meaning == Meaning::informative ? 0 : 1;
    Finding& cell = match.finding;
    static_cast<Judgement&>(cell) = judge_cell(tables, column, tolerance, match);
    cell.column = column.name;
    cell.before = before.text(match.before, column.name);
    cell.after = tables.after.text(match.after, column.name);
    if (cell.outcome != Outcome::same) {
      comparison.findings.push_back(cell);
    }
    if (std::isnan(cell.excess)) {
      continue;
    }
    if (quantity.pairs.empty() || cell.excess > quantity.nearest.excess) {
      quantity.nearest = cell;
    }
    quantity.pairs.push_back({before.number(match.before, column.name),
                              tables.after.number(match.after, column.name), cell.excess});
    if (has_moved_freely(column.meaning, quantity.pairs.back())) {
      const std::string& method =
          before.has_column("method") ? before.text(match.before, "method") : cell.map;
      movements[{method, column.meaning}].emplace(std::pair(cell.excess, cell.after), cell);
    }
  }
  for (const auto& [method, moved] : movements) {
    judge_movements(method.first, method.second, moved, comparison.findings);
  }
  if (!quantity.pairs.empty()) {
    comparison.quantities.push_back(std::move(quantity));
  }
}

}  // namespace

void compare_tables(const TablePair& tables, const Tolerances& tolerances, Comparison& comparison) {
  std::vector<harness::Column> shared;
  bool has_keys = true;
  for (const harness::Column& column : tables.schema.columns) {
    const bool is_there = tables.after.has_column(column.name);
    if (is_there != tables.before.has_column(column.name)) {
      comparison.findings.push_back({{is_there ? Outcome::added : Outcome::missing},
                                     tables.folder,
                                     tables.schema.file,
                                     column.name});
      has_keys &= is_there || column.meaning != Meaning::key;
    } else if (is_there) {
      shared.push_back(column);
    }
  }
  if (!has_keys) {
    return;
  }
  if (shared.empty()) {
    throw harness::UsageError(tables.before.source() + ": it has none of the columns of " +
                              tables.schema.file);
  }
  std::vector<RowMatch> matches = match_rows(tables, comparison.findings);
  // A bound must come before the columns that follow it.
  std::ranges::stable_sort(shared, {}, [](const auto& column) { return !column.follows.empty(); });
  for (const harness::Column& column : shared) {
    if (column.meaning != Meaning::key) {
      compare_column(tables, column, tolerances, matches, comparison);
    }
  }
}

}  // namespace stiefel::compare
