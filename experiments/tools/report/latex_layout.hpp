#pragma once

#include <string_view>
#include <vector>

#include "harness/table.hpp"

// How a table is made to fit the line of a LaTeX article. Widths are in ems.

namespace stiefel::report {

/// The line and the space between two columns in \footnotesize, at any of an article's three sizes.
inline constexpr double kSmallLineEms = 38.0;
inline constexpr double kSmallGapEms = 0.8;

/// In Computer Modern, erring on the wide side.
double text_ems(std::string_view text);

struct LatexColumn {
  std::size_t index = 0;
  bool is_numeric = true;
  double natural = 0.0;  ///< on one line
  double least = 0.0;    ///< with every break that is allowed
  double width = 0.0;    ///< as it is set
};

struct Tabular {
  std::vector<LatexColumn> columns;
  std::vector<LatexColumn> prose;  ///< runs under each row
  bool is_small = true;
};

/// A table that is too wide is set smaller, and its cells wrap. If that is not enough, prose moves
/// under its row, and then the columns are split over several tabulars, each of which repeats those
/// that name the rows.
std::vector<Tabular> fit_to_line(const harness::Table& table);

}  // namespace stiefel::report
