#pragma once

// The rows and columns of an experiment's tables, put together from the parts that they share.

#include <initializer_list>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel {

template <typename Item>
std::vector<Item> joined(std::vector<Item> first, const std::vector<Item>& second,
                         const std::vector<Item>& third = {}) {
  first.insert(first.end(), second.begin(), second.end());
  first.insert(first.end(), third.begin(), third.end());
  return first;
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

}  // namespace stiefel
