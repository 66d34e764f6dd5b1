#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "harness/table.hpp"

namespace stiefel::harness {

/// Whether a spreadsheet would run this text as a formula, once any leading apostrophes are gone.
bool is_formula(std::string_view text);

/// One RFC 4180 record, ending in a line feed. A text that is_formula gets an apostrophe in front,
/// which read_csv removes.
std::string to_csv(const Row& row);

/// The header and every row.
std::string to_csv(const Table& table);

/// A spreadsheet's #N/A, #DIV/0! and the like stand for a missing number, and start no comment.
bool starts_with_cell_error(std::string_view text);

struct CsvDialect {
  char delimiter = ',';
  std::string comment_marks;  ///< a line that starts with one of these is skipped
};

using CsvRowHandler = std::function<void(const std::vector<std::string>& fields, std::size_t line)>;

/// Streams the records of `input` to `handler`, with the line on which each starts. It skips a
/// byte-order mark and blank lines, takes LF, CRLF and CR, and trims unquoted fields.
/// Throws UsageError, starting with `source` and the line, for broken quoting or binary data.
void read_csv_rows(std::istream& input, const std::string& source, const CsvDialect& dialect,
                   const CsvRowHandler& handler);

/// A file with one header row, separated by commas, semicolons or tabs. With the last two, decimal
/// commas become points. Excel's line `sep=;` is obeyed. If a row holds `header_column`, in any
/// case, the first such is the header, and the titles above it are skipped. Such a typed list must
/// not mix decimal points and commas.
/// Throws UsageError for a missing, empty or ragged file, or repeated names.
Table read_csv(const std::filesystem::path& file, const std::string& comment_marks = "",
               std::string_view header_column = "");

}  // namespace stiefel::harness
