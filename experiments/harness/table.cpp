#include "harness/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "harness/errors.hpp"
#include "harness/mapped.hpp"

namespace stiefel::harness {

Table::Table(std::vector<std::string> columns, std::string source)
    : columns_(std::move(columns)), source_(std::move(source)) {}

void Table::add_row(Row row, std::size_t line) {
  if (row.size() != columns_.size()) {
    throw std::logic_error(fmt::format("{}: a row of {} cells under {} columns", source_,
                                       row.size(), columns_.size()));
  }
  rows_.push_back(std::move(row));
  lines_.push_back(line == 0 ? rows_.size() + 1 : line);
}

bool Table::has_column(std::string_view name) const {
  return std::find(columns_.begin(), columns_.end(), name) != columns_.end();
}

std::size_t Table::column_index(std::string_view name) const {
  const auto found = std::find(columns_.begin(), columns_.end(), name);
  if (found == columns_.end()) {
    throw UsageError(fmt::format("{}: there is no column '{}'; the columns are {}", source_, name,
                                 join(columns_, ", ")));
  }
  return static_cast<std::size_t>(found - columns_.begin());
}

const std::string& Table::text(std::size_t row, std::string_view column) const {
  return rows_.at(row)[column_index(column)].text;
}

double Table::number(std::size_t row, std::string_view column) const {
  if (const std::optional<double> value = parse_number(text(row, column))) {
    return *value;
  }
  throw UsageError(fmt::format("{}: '{}' in the column '{}' is not a number", place(row),
                               excerpt(text(row, column)), column));
}

std::optional<double> Table::optional_number(std::size_t row, std::string_view column) const {
  return text(row, column).empty() ? std::nullopt : std::optional(number(row, column));
}

std::vector<double> Table::numbers(std::string_view column) const {
  std::vector<double> values;
  for (std::size_t row = 0; row < size(); ++row) {
    if (const std::optional<double> value = optional_number(row, column)) {
      values.push_back(*value);
    }
  }
  return values;
}

std::vector<std::string> Table::distinct(std::string_view column) const {
  const std::size_t index = column_index(column);
  std::set<std::string_view> seen;
  std::vector<std::string> values;
  for (const Row& row : rows_) {
    if (seen.insert(row[index].text).second) {
      values.push_back(row[index].text);
    }
  }
  return values;
}

Table Table::where(std::string_view column, const Cell& value) const {
  const std::size_t index = column_index(column);
  Table selection(columns_, source_);
  for (std::size_t row = 0; row < size(); ++row) {
    if (rows_[row][index].text == value.text) {
      selection.add_row(rows_[row], lines_[row]);
    }
  }
  return selection;
}

Table Table::select(const std::vector<std::string>& columns) const {
  Table selection(columns, source_);
  for (std::size_t row = 0; row < size(); ++row) {
    const auto cell = [&](const std::string& column) { return Cell(text(row, column)); };
    selection.add_row(mapped(columns, cell), lines_[row]);
  }
  return selection;
}

std::string Table::place(std::size_t row) const {
  return fmt::format("{}:{}", source_, lines_.at(row));
}

std::string to_text(const Table& table) {
  std::vector<Row> rows = {{table.columns().begin(), table.columns().end()}};
  rows.insert(rows.end(), table.rows().begin(), table.rows().end());
  std::vector<std::size_t> widths(table.columns().size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const auto starts_letter = [](unsigned char byte) { return (byte & 0xC0) != 0x80; };  // UTF-8
      widths[i] =
          std::max<std::size_t>(widths[i], std::ranges::count_if(row[i].text, starts_letter));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += fmt::format("{:{}}  ", row[i].text, widths[i]);
    }
    text.append(trim(line)).append("\n");
  }
  return text;
}

}  // namespace stiefel::harness
