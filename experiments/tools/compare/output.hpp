#pragma once

#include <filesystem>
#include <string>

#include "tools/compare/comparison.hpp"

namespace stiefel::compare {

inline constexpr const char* kComparisonFile = "comparison.csv";
inline constexpr const char* kComparisonPage = "comparison.html";

/// "1 finding", "2 findings".
std::string counted(std::size_t count, const std::string& noun);

/// For a terminal: what differs between the runs, the worst groups, and the conclusion.
std::string summary_text(const Comparison& comparison);

/// Throws UsageError unless the file can be written, and is absent or starts with `header`.
void require_own_table(const std::filesystem::path& file, const std::string& header);

/// Writes a table of all that is ranked, and a page with every group and with old and new overlaid
/// for the worst quantities. `sides` names the two folders.
void write_comparison(const Comparison& comparison, const std::string& sides,
                      const std::filesystem::path& folder);

}  // namespace stiefel::compare
