#pragma once

// Tables for a report, with one row for each group of rows of a stored table.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::experiments {

/// Makes one cell from the rows of a group.
using CellOf = std::function<harness::Cell(const harness::Table& rows)>;

/// Each column is a heading with the maker of its cells.
using ReportColumns = std::vector<std::pair<std::string, CellOf>>;

/// Groups the rows by their cells in `keys`, in order of first appearance.
std::vector<harness::Table> groups_of(const harness::Table& data,
                                      const std::vector<std::string>& keys);

/// One row for each of those groups, with the keys as its first columns. In a table with a column
/// p, the key n is shown as the manifold.
harness::ReportTable summary_table(std::string caption, const harness::Table& data,
                                   const std::vector<std::string>& keys,
                                   const ReportColumns& columns);

/// A column for each text in the column `key`, with that text after `prefix` as its heading. Its
/// cells come from a group's rows with that text, and are empty if there are none.
ReportColumns columns_by(const harness::Table& data, const char* key, const CellOf& cell,
                         const std::string& prefix = "");

/// The cells of one group.
harness::Row cells_of(const harness::Table& rows, const ReportColumns& columns);

/// The sum of a column of whole numbers.
std::int64_t total(const harness::Table& rows, const char* column);

/// Empty if the column has no number.
std::optional<double> largest_in_column(const harness::Table& rows, const char* column);

/// With that many decimals, or else with three significant digits.
std::string shown_number(std::optional<double> value, std::optional<int> decimals = {});

/// "St(n,p)", from the first row.
std::string manifold_of(const harness::Table& rows);

/// The text of a column in the first row.
CellOf text_of(const char* column);

/// The total of a column.
CellOf total_of(const char* column);

/// The shown_number of the largest value in a column, times a factor.
CellOf largest_of(const char* column, std::optional<int> decimals = {}, double factor = 1.0);

}  // namespace stiefel::experiments
