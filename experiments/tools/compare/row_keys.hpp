#pragma once

#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::compare {

/// The keys of each row, as in "n=80 method=cayley". Both tables get the old one's spelling, so
/// 80 matches 80.0, and 0.30000000000000004 matches the 0.3 that a spreadsheet makes of it.
struct RowKeys {
  std::vector<std::string> before;
  std::vector<std::string> after;
  std::vector<std::string> further;  ///< of new rows, in key columns that the old table lacks
};

/// Runs that differ in the `varied` keys of their configs have other numbers in their key columns
/// too. Where a column has as many on each side, they are paired in ascending order.
RowKeys row_keys(const harness::TableSchema& schema, const harness::Table& before,
                 const harness::Table& after, const std::vector<std::string>& varied);

}  // namespace stiefel::compare
