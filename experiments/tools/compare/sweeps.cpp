#include "tools/compare/sweeps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/csv.hpp"
#include "tools/sweep/identity.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::compare {

SweepPair::SweepPair(const std::filesystem::path& before, const std::filesystem::path& after) {
  const sweep::Grid old_grid = sweep::stored_grid(before);
  const sweep::Grid new_grid = sweep::stored_grid(after);
  for (const sweep::Grid* grid : {&old_grid, &new_grid}) {
    std::ranges::move(keys_of(grid->axes()), std::inserter(keys_, keys_.end()));
  }
  old_runs_ = old_grid.run_records();
  new_runs_ = new_grid.run_records();
  const std::vector<sweep::RunStatus> then = read_statuses(before, old_grid);
  const std::vector<sweep::RunStatus> now = read_statuses(after, new_grid);
  // An old run goes by the values of the new run that includes it, which may have more charts.
  const auto partners = sweep::find_runs(new_grid, old_runs_);
  for (std::size_t run = 0; run < partners.size(); ++run) {
    if (const std::optional<std::size_t> partner = partners[run]) {
      if (now[*partner].name == "failed" && then[run].has_results()) {
        throw harness::UsageError(
            fmt::format("run {} of '{}' failed ({}), so there is no verdict; run the sweep again",
                        sweep::run_name(*partner), after.string(), now[*partner].reason));
      }
      old_runs_[run] = new_runs_[*partner];
      shares_runs_ = true;
    }
  }
}

harness::TableSchema SweepPair::schema(harness::TableSchema of_run) const {
  return sweep::with_keys(std::move(of_run), {keys_.begin(), keys_.end()});
}

harness::Table SweepPair::table(const harness::TableSchema& of_run, const harness::Table& merged,
                                bool is_new) const {
  harness::TableSchema present = of_run;
  std::erase_if(present.columns,
                [&](const auto& column) { return !merged.has_column(column.name); });
  harness::Table table(schema(present).empty_table().columns(), merged.source());
  const std::vector<sweep::Record>& runs = is_new ? new_runs_ : old_runs_;
  std::map<std::string, std::size_t> first_runs;
  for (std::size_t row = 0; row < merged.size(); ++row) {
    const std::size_t run = sweep::run_of_row(merged, row, runs.size());
    harness::Row cells;
    for (const std::string& key : keys_) {
      // A value that the row has in a column of its own is said once.
      const std::string value = runs[run].contains(key) ? runs[run].at(key) : "";
      const auto own = std::ranges::find(present.columns, key, &harness::Column::name);
      const bool is_said = own != present.columns.end() && own->meaning == harness::Meaning::key &&
                           sweep::is_same_value(merged.text(row, key), value);
      cells.emplace_back(is_said ? "" : value);
    }
    for (const harness::Column& column : present.columns) {
      cells.emplace_back(merged.text(row, column.name));
    }
    // Runs with the same values, as where two formulas agree, repeat each other's rows.
    if (first_runs.emplace(to_csv(cells), run).first->second == run) {
      table.add_row(std::move(cells), merged.line(row));
    }
  }
  return table;
}

}  // namespace stiefel::compare
