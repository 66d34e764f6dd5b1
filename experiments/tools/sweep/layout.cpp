#include "tools/sweep/layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/mapped.hpp"

namespace stiefel::sweep {

RunStatus RunStatus::of(const harness::Tables& results) {
  const std::string violated = harness::join(harness::violated_claims(results), " ");
  return {violated.empty() ? "done" : "violated", violated};
}

std::string run_name(std::size_t run) { return fmt::format("{:05}", run); }

std::vector<std::string> key_columns(std::vector<std::string> keys,
                                     const std::vector<std::string>& others) {
  for (std::string& key : keys) {
    key.insert(0, std::ranges::count(others, key) > 0 ? "swept_" : "");
  }
  return keys;
}

harness::TableSchema with_keys(harness::TableSchema schema, const std::vector<std::string>& keys) {
  auto place = schema.columns.begin();
  for (const std::string& column : key_columns(keys, schema.empty_table().columns())) {
    place = schema.columns.insert(place, {column, harness::Meaning::key}) + 1;
  }
  return schema;
}

harness::TableSchema merged_schema(const Grid& grid, const harness::TableSchema& schema) {
  return with_keys(with_keys(schema, harness::mapped(grid.axes(), &Axis::key)), {kRunColumn});
}

harness::Row run_cells(const Grid& grid, std::size_t run) {
  harness::Row row = {run_name(run)};
  for (const Record values = grid.values(run); const Axis& axis : grid.axes()) {
    row.emplace_back(values.at(axis.key));
  }
  return row;
}

harness::Table runs_table(const Grid& grid, const std::vector<RunStatus>& statuses) {
  harness::Table table = merged_schema(grid, {kRunsFile, {{"status"}, {"reason"}}}).empty_table();
  for (const RunStatus& status : statuses) {
    harness::Row row = run_cells(grid, table.size());
    row.insert(row.end(), {status.name, status.reason});
    table.add_row(std::move(row));
  }
  return table;
}

std::vector<std::string> merged_files(const Grid& grid) {
  std::vector<std::string> files = {kRunsFile, kSummaryFile};
  for (const harness::TableSchema& schema : grid.experiment().schemas) {
    if (schema.file != harness::kTimingsFile || is_timed(grid.record())) {
      files.push_back(schema.file);
    }
  }
  return files;
}

}  // namespace stiefel::sweep
