#include "tools/compare/sweeps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/csv.hpp"
#include "tools/sweep/identity.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::compare {

SweepPair::SweepPair(const std::filesystem::path& before, const std::filesystem::path& after) {
  std::vector<std::vector<sweep::RunStatus>> statuses;
  for (const std::filesystem::path& folder : {before, after}) {
    const sweep::Grid& grid = grids_.emplace_back(sweep::stored_grid(folder));
    statuses.push_back(sweep::read_statuses(folder, grid));
    keys_.insert(grid.varying_keys().begin(), grid.varying_keys().end());
    records_.emplace_back();
    for (std::size_t run = 0; run < grid.size(); ++run) {
      records_.back().push_back(grid.config(run).record());
    }
  }
  // An old run goes by the values of the new run that includes it, which may have more charts.
  const auto partners = find_runs(grids_[1], records_[0]);
  for (std::size_t run = 0; run < partners.size(); ++run) {
    if (const std::optional<std::size_t> partner = partners[run]) {
      if (const sweep::RunStatus& now = statuses[1][*partner];
          now.name == "failed" && statuses[0][run].has_results()) {
        throw harness::UsageError(
            fmt::format("run {} of '{}' failed ({}), so there is no verdict; run the sweep again",
                        sweep::run_name(*partner), after.string(), now.reason));
      }
      records_[0][run] = records_[1][*partner];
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
  const std::size_t side = is_new ? 1 : 0;
  std::map<std::string, std::size_t> first_runs;
  for (std::size_t row = 0; row < merged.size(); ++row) {
    const std::size_t run = run_of_row(merged, row, grids_[side]);
    const sweep::Record& record = records_[side][run];
    harness::Row cells;
    for (const std::string& key : keys_) {
      cells.emplace_back(record.contains(key) ? record.at(key) : "");
    }
    for (const harness::Column& column : present.columns) {
      cells.emplace_back(merged.text(row, column.name));
    }
    // Two runs may have the same values, as where two formulas agree. They repeat each other's
    // rows.
    if (first_runs.emplace(to_csv(cells), run).first->second == run) {
      table.add_row(std::move(cells), merged.line(row));
    }
  }
  return table;
}

}  // namespace stiefel::compare
