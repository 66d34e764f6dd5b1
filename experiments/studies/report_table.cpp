#include "studies/report_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "studies/rows.hpp"

namespace stiefel::experiments {

std::vector<harness::Table> groups_of(const harness::Table& data,
                                      const std::vector<std::string>& keys) {
  std::map<std::string, std::size_t> places;
  std::vector<harness::Table> groups;
  for (std::size_t row = 0; row < data.size(); ++row) {
    std::string name;
    for (const std::string& key : keys) {
      name += data.text(row, key) + '\n';
    }
    if (places.emplace(name, groups.size()).second) {
      groups.emplace_back(data.columns(), data.source());
    }
    groups[places.at(name)].add_row(data.rows()[row], data.line(row));
  }
  return groups;
}

harness::ReportTable summary_table(std::string caption, const harness::Table& data,
                                   const std::vector<std::string>& keys,
                                   const ReportColumns& columns) {
  ReportColumns all;
  for (const std::string& key : keys) {
    const bool is_shape = key == "n" && data.has_column("p");
    all.emplace_back(is_shape ? "manifold" : key, is_shape ? manifold_of : text_of(key.c_str()));
  }
  all = joined(all, columns);
  std::vector<std::string> headings(all.size());
  std::ranges::transform(all, headings.begin(), [](auto& column) { return column.first; });
  harness::Table table(headings);
  for (const harness::Table& rows : groups_of(data, keys)) {
    table.add_row(cells_of(rows, all));
  }
  return {std::move(caption), table};
}

ReportColumns columns_by(const harness::Table& data, const char* key, const CellOf& cell,
                         const std::string& prefix) {
  ReportColumns columns;
  for (const std::string& text : data.distinct(key)) {
    columns.emplace_back(prefix + text, [=](const harness::Table& group) {
      const harness::Table rows = group.where(key, text);
      return rows.size() > 0 ? cell(rows) : harness::Cell();
    });
  }
  return columns;
}

harness::Row cells_of(const harness::Table& rows, const ReportColumns& columns) {
  harness::Row cells(columns.size());
  std::ranges::transform(columns, cells.begin(), [&](auto& column) { return column.second(rows); });
  return cells;
}

std::int64_t total(const harness::Table& rows, const char* column) {
  const std::vector<double> values = rows.numbers(column);
  return std::llround(std::reduce(values.begin(), values.end()));
}

std::optional<double> largest_in_column(const harness::Table& rows, const char* column) {
  const std::vector<double> values = rows.numbers(column);
  return values.empty() ? std::nullopt : std::optional(std::ranges::max(values));
}

std::string shown_number(std::optional<double> value, std::optional<int> decimals) {
  if (!value || *value == HUGE_VAL) {
    return value ? "∞" : "";
  }
  return decimals || *value >= 99.95 ? fmt::format("{:.{}f}", *value, decimals.value_or(0))
                                     : fmt::format("{:#.3g}", *value);
}

std::string manifold_of(const harness::Table& rows) {
  return fmt::format("St({},{})", rows.text(0, "n"), rows.text(0, "p"));
}

CellOf text_of(const char* column) {
  return [=](const harness::Table& rows) { return rows.text(0, column); };
}

CellOf total_of(const char* column) {
  return [=](const harness::Table& rows) { return total(rows, column); };
}

CellOf largest_of(const char* column, std::optional<int> decimals, double factor) {
  return [=](const harness::Table& rows) {
    const std::optional<double> value = largest_in_column(rows, column);
    return value ? shown_number(factor * *value, decimals) : "";
  };
}

}  // namespace stiefel::experiments
