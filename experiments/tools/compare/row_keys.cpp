#include "tools/compare/row_keys.hpp"

#include <algorithm>
#include <cmath>

namespace stiefel::compare {
namespace {

// The known number nearest to `value`, if they agree to nine digits. Whole numbers must be equal.
double nearest_known(const std::set<double>& known, double value) {
  double reach = std::abs(value) >= 1e8 ? 0.0 : 1e-9 * std::abs(value);
  double nearest = value;
  for (auto at = known.lower_bound(value - reach); at != known.end() && *at <= value + reach;
       ++at) {
    nearest = *at;
    reach = std::abs(*at - value);
  }
  return nearest;
}

void append_key(std::string& key, const std::string& column, const std::string& text) {
  if (!text.empty()) {
    key.append(key.empty() ? "" : " ").append(column).append("=").append(text);
  }
}

}  // namespace

std::string RowKeys::KeyColumn::spell(const std::string& text) const {
  if (const auto number = harness::parse_number(text); number && std::isfinite(*number)) {
    return harness::format_number(nearest_known(numbers, *number) + 0.0);
  }
  return text == "TRUE" ? "true" : text == "FALSE" ? "false" : text;
}

std::set<std::pair<double, std::string>> RowKeys::KeyColumn::ascending(
    const harness::Table& table) const {
  std::set<std::pair<double, std::string>> sorted;
  for (const std::string& text : table.distinct(name)) {
    const double number = harness::parse_number(text).value_or(NAN);
    sorted.emplace(std::isnan(number) ? HUGE_VAL : number, spell(text));
  }
  return sorted;
}

RowKeys::RowKeys(const harness::TableSchema& schema, const harness::Table& before,
                 const harness::Table& after, const std::vector<std::string>& varied)
    : before_(before), after_(after) {
  for (const harness::Column& column : schema.columns) {
    if (column.meaning != harness::Meaning::key) {
      continue;
    }
    if (!before.has_column(column.name)) {
      if (after.has_column(column.name)) {
        further_columns_.push_back(column.name);
      }
      continue;
    }
    KeyColumn& key = columns_.emplace_back(KeyColumn{column.name});
    for (std::size_t row = 0; row < before.size(); ++row) {
      const auto number = harness::parse_number(before.text(row, column.name));
      if (number && std::isfinite(*number)) {
        key.numbers.insert(*number);
      }
    }
    const bool is_varied = std::find(varied.begin(), varied.end(), column.name) != varied.end();
    if (is_varied || (!varied.empty() && !key.numbers.empty())) {
      const auto first = key.ascending(before);
      const auto second = key.ascending(after);
      for (auto from = second.begin(), to = first.begin();
           first.size() == second.size() && to != first.end(); ++from, ++to) {
        key.old_of_new[from->second] = to->second;
      }
    }
  }
}

std::string RowKeys::of(const harness::Table& table, std::size_t row, bool is_new) const {
  std::map<std::string, std::string> cells;
  for (const KeyColumn& column : columns_) {
    const std::string text = column.spell(table.text(row, column.name));
    cells[column.name] =
        is_new && column.old_of_new.contains(text) ? column.old_of_new.at(text) : text;
  }
  // A swept value that the row repeats is said once.
  for (const auto& [name, text] : cells) {
    if (const auto swept = cells.find("swept_" + name);
        swept != cells.end() && swept->second == text) {
      swept->second.clear();
    }
  }
  std::string key;
  for (const KeyColumn& column : columns_) {
    append_key(key, column.name, cells[column.name]);
  }
  return key;
}

std::string RowKeys::further(std::size_t row) const {
  std::string key;
  for (const std::string& column : further_columns_) {
    append_key(key, column, after_.text(row, column));
  }
  return key.empty() ? key : " " + key;
}

}  // namespace stiefel::compare
