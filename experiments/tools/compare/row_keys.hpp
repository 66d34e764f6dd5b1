#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::compare {

/// Spells the keys of a row so that rows match however their numbers were written: 80 and 80.0,
/// or 0.30000000000000004 and the 0.3 that a spreadsheet makes of it.
class RowKeys {
 public:
  /// Uses the schema's key columns that the old table has, and learns their numbers from it.
  ///
  /// Runs that differ in the `varied` keys of their configs have other numbers in their key
  /// columns too. Where a column has as many on each side, they are paired in ascending order.
  RowKeys(const harness::TableSchema& schema, const harness::Table& before,
          const harness::Table& after, const std::vector<std::string>& varied);

  /// "n=80 method=cayley".
  std::string of_old(std::size_t row) const { return of(before_, row, false); }

  /// In the old table's spelling. Throws UsageError if the new table lacks a key column.
  std::string of_new(std::size_t row) const { return of(after_, row, true); }

  /// The new row's cells in the key columns that the old table lacks: " anchor=start".
  std::string further(std::size_t row) const;

 private:
  struct KeyColumn {
    std::string name;
    std::set<double> numbers;
    std::map<std::string, std::string> old_of_new;

    std::string spell(const std::string& text) const;
    std::set<std::pair<double, std::string>> ascending(const harness::Table& table) const;
  };

  std::string of(const harness::Table& table, std::size_t row, bool is_new) const;

  const harness::Table& before_;
  const harness::Table& after_;
  std::vector<KeyColumn> columns_;
  std::vector<std::string> further_columns_;
};

}  // namespace stiefel::compare
