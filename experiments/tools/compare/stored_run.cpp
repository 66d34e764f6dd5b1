#include "tools/compare/stored_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/csv.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/identity.hpp"

namespace stiefel::compare {

StoredRun::StoredRun(const std::filesystem::path& path)
    : folder(path),
      manifest(harness::read_finished_manifest(path)),
      grid(sweep::is_sweep(manifest) ? std::optional(sweep::stored_grid(path)) : std::nullopt),
      experiment(grid ? &grid->experiment() : &experiments::find_experiment(manifest.experiment)),
      runs(grid ? grid->run_records() : std::vector{read_run_config(path, *experiment).record()}) {}

bool StoredRun::lists(const std::string& file) const {
  return std::ranges::count(manifest.files, file) > 0;
}

harness::Table StoredRun::table(harness::TableSchema schema,
                                const std::vector<std::string>& keys) const {
  // Lost rows would pass as added, or fail as missing.
  sweep::require_whole_table(folder, schema.file);
  harness::Table stored = harness::read_csv(folder / schema.file);
  if (!grid) {
    return stored;
  }
  std::erase_if(schema.columns,
                [&](const auto& column) { return !stored.has_column(column.name); });
  harness::Table table(sweep::with_keys(schema, keys).empty_table().columns(), stored.source());
  std::map<std::string, std::size_t> first_runs;
  for (std::size_t row = 0; row < stored.size(); ++row) {
    const std::size_t run = sweep::run_of_row(stored, row, runs.size());
    harness::Row cells;
    for (const std::string& key : keys) {
      // A value that the row has in a column of its own is said once.
      const std::string value = runs[run].contains(key) ? runs[run].at(key) : "";
      const auto own = std::ranges::find(schema.columns, key, &harness::Column::name);
      const bool is_said = own != schema.columns.end() && own->meaning == harness::Meaning::key &&
                           sweep::is_same_value(stored.text(row, key), value);
      cells.emplace_back(is_said ? "" : value);
    }
    for (const harness::Column& column : schema.columns) {
      cells.emplace_back(stored.text(row, column.name));
    }
    // Runs with the same values, as where two formulas agree, repeat each other's rows.
    if (first_runs.emplace(to_csv(cells), run).first->second == run) {
      table.add_row(std::move(cells), stored.line(row));
    }
  }
  return table;
}

bool pair_runs(StoredRun& before, const StoredRun& after) {
  const auto statuses = [](const StoredRun& side) {
    return side.grid ? read_statuses(side.folder, *side.grid) : std::vector<sweep::RunStatus>(1);
  };
  const std::vector<sweep::RunStatus> then = statuses(before);
  const std::vector<sweep::RunStatus> now = statuses(after);
  const auto partners = sweep::find_runs(*after.experiment, after.runs, before.runs);
  for (const auto& [run, partner] : partners) {
    if (now[partner].name == "failed" && then[run].has_results()) {
      throw harness::UsageError(
          fmt::format("run {} of '{}' failed ({}), so there is no verdict; run the sweep again",
                      sweep::run_name(partner), after.folder.string(), now[partner].reason));
    }
    before.runs[run] = after.runs[partner];
  }
  return !partners.empty();
}

}  // namespace stiefel::compare
