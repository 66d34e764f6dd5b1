#pragma once

#include <set>
#include <string>
#include <vector>

#include "harness/experiment.hpp"

namespace stiefel::compare {

/// The experiments and maps named by `--only`; an empty selection includes everything. It records
/// which names have matched, so that a mistyped one cannot pass by comparing nothing.
class Selection {
 public:
  Selection() = default;
  explicit Selection(const std::vector<std::string>& names);

  bool empty() const { return names_.empty(); }
  bool has_maps() const { return has_maps_; }

  /// Whether that experiment or map is selected.
  bool takes(const std::string& name);

  /// The rows that are about a selected map.
  harness::Table rows_of_maps(const harness::TableSchema& schema, const harness::Table& table);

  /// Throws UsageError for a name that matched nothing.
  void require_all_found() const;

 private:
  std::set<std::string> names_;
  std::set<std::string> met_;
  bool has_maps_ = false;
};

}  // namespace stiefel::compare
