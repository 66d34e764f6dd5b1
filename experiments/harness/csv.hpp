#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "harness/table.hpp"

namespace stiefel::harness {

/// Whether a spreadsheet would run this text as a formula, once any leading apostrophes are gone.
bool is_formula(std::string_view text);

/// One RFC 4180 record, ending in a line feed. A text that is_formula gets an apostrophe in front,
/// which read_csv removes.
std::string to_csv(const Row& row);

/// The header and every row.
std::string to_csv(const Table& table);

/// A file with one header row, separated by commas, semicolons or tabs. With the last two, decimal
/// commas become points. Excel's line `sep=;` is obeyed, and blank rows are skipped. Throws
/// UsageError, with the line, for a file that is missing, empty, ragged, badly quoted or too large.
Table read_csv(const std::filesystem::path& file);

}  // namespace stiefel::harness
