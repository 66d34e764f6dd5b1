#include "tools/compare/row_keys.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace stiefel::compare {
namespace {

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

std::vector<KeyValue> key_values(const harness::Table& table, const std::string& column,
                                 const std::set<KeyValue>& known = {}) {
  std::vector<KeyValue> values;
  for (std::size_t row = 0; row < table.size(); ++row) {
    values.push_back(canonical_key(table.text(row, column), known));
  }
  return values;
}

void append_keys(std::vector<std::string>& keys, const std::string& column,
                 const std::vector<KeyValue>& values) {
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (!values[row].second.empty()) {
      keys[row] += (keys[row].empty() ? "" : " ") + column + '=' + values[row].second;
    }
  }
}

}  // namespace

RowKeys row_keys(const harness::TableSchema& schema, const harness::Table& before,
                 const harness::Table& after, const std::vector<std::string>& varied) {
  RowKeys keys{std::vector<std::string>(before.size()), std::vector<std::string>(after.size()),
               std::vector<std::string>(after.size())};
  for (const harness::Column& column : schema.columns) {
    if (column.meaning != harness::Meaning::key || !after.has_column(column.name)) {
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

}  // namespace stiefel::compare
