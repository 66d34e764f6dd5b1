#pragma once

// The rows and columns of an experiment's tables, put together from the parts that they share.

#include <initializer_list>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::experiments {

template <typename Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inline void add_rows(harness::Table& table, const std::vector<harness::Row>& rows) {
  for (const harness::Row& row : rows) {
    table.add_row(row);
  }
}

/// The key columns of these names, and then the others.
inline std::vector<harness::Column> keyed_by(std::initializer_list<const char*> keys,
                                             const std::vector<harness::Column>& others) {
  std::vector<harness::Column> columns;
  for (const char* name : keys) {
    columns.push_back({name, harness::Meaning::key});
  }
  return joined(columns, others);
}

}  // namespace stiefel::experiments
