#pragma once

#include <concepts>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "harness/text.hpp"

namespace stiefel::harness {

/// A cell's text. Numbers round-trip exactly; an empty text means "not applicable".
struct Cell {
  Cell() = default;
  Cell(std::nullopt_t /*none*/) {}
  Cell(double value) : text(format_number(value)) {}
  Cell(std::optional<double> value) : text(value ? format_number(*value) : "") {}
  template <std::integral Integer>
  Cell(Integer value) : text(std::to_string(value)) {}
  Cell(std::string value) : text(std::move(value)) {}
  Cell(std::string_view value) : text(value) {}
  Cell(const char* value) : text(value) {}

  std::string text;
};

using Row = std::vector<Cell>;

/// Rows under named columns. Lookups throw UsageError, naming the source and the place, for a
/// missing column or a cell that is not a number.
class Table {
 public:
  Table() = default;
  explicit Table(std::vector<std::string> columns, std::string source = "table");

  /// `line` is the row's line in its source file. Throws std::logic_error for a wrong width.
  void add_row(Row row, std::size_t line = 0);

  const std::vector<std::string>& columns() const { return columns_; }
  const std::vector<Row>& rows() const { return rows_; }
  std::size_t size() const { return rows_.size(); }
  const std::string& source() const { return source_; }

  bool has_column(std::string_view name) const;
  std::size_t column_index(std::string_view name) const;

  const std::string& text(std::size_t row, std::string_view column) const;
  double number(std::size_t row, std::string_view column) const;

  /// Empty for an empty cell.
  std::optional<double> optional_number(std::size_t row, std::string_view column) const;

  /// The numbers of a column, without its empty cells.
  std::vector<double> numbers(std::string_view column) const;

  /// The different texts of a column, in order of first appearance.
  std::vector<std::string> distinct(std::string_view column) const;

  /// The rows whose cell in `column` is `value`.
  Table where(std::string_view column, const Cell& value) const;

  /// The same rows, with only these columns.
  Table select(const std::vector<std::string>& columns) const;

  /// The row's line number in its source file, or 0.
  std::size_t line(std::size_t row) const { return lines_.at(row); }

  /// "SOURCE:LINE", to start an error message.
  std::string place(std::size_t row) const;

 private:
  std::vector<std::string> columns_;
  std::vector<Row> rows_;
  std::vector<std::size_t> lines_;
  std::string source_;
};

/// With aligned columns, for a terminal.
std::string to_text(const Table& table);

/// Tables by the names of their files.
using Tables = std::map<std::string, Table>;

}  // namespace stiefel::harness
