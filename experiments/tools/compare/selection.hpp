#pragma once

#include <set>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::compare {

/// The function of the library that a row measures, such as "cayley": its column `map`, or else
/// the chart that any key names. Empty if there is none.
std::string map_of(const harness::TableSchema& schema, const harness::Table& table,
                   std::size_t row);

/// The experiments and maps named by `--only`; no name selects everything. It records which names
/// have matched, so that a mistyped one cannot pass by comparing nothing.
struct Selection {
  std::vector<std::string> names;
  std::set<std::string> met;

  bool has_maps() const;

  /// Whether that experiment or map is selected.
  bool takes(const std::string& name);

  /// Throws UsageError for a name that matched nothing.
  void require_all_found() const;
};

}  // namespace stiefel::compare
