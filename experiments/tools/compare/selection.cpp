#include "tools/compare/selection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "studies/registry.hpp"
#include "tools/compare/subjects.hpp"

namespace stiefel::compare {

Selection::Selection(const std::vector<std::string>& names) : names_(names.begin(), names.end()) {
  has_maps_ = std::ranges::any_of(names, [](const std::string& name) {
    return std::ranges::count(experiments::all_experiments(), name, &harness::Experiment::name) ==
           0;
  });
}

bool Selection::takes(const std::string& name) {
  met_.insert(name);
  return empty() || names_.contains(name);
}

harness::Table Selection::rows_of_maps(const harness::TableSchema& schema,
                                       const harness::Table& table) {
  harness::Table kept(table.columns(), table.source());
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (takes(subject_of(schema, table, row).map)) {
      kept.add_row(table.rows()[row], table.line(row));
    }
  }
  return kept;
}

void Selection::require_all_found() const {
  for (const std::string& name : names_) {
    if (!met_.contains(name)) {
      throw harness::UsageError(
          fmt::format("--only: there is no experiment or map '{}' to compare{}", name,
                      harness::suggestion(name, {met_.begin(), met_.end()})));
    }
  }
}

}  // namespace stiefel::compare
