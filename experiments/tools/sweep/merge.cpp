#include "tools/sweep/merge.hpp"

#include <algorithm>
#include <map>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "tools/sweep/observations.hpp"

namespace stiefel::sweep {
namespace {

/// "n = 80, cayley".
std::string series_text(const Observations& observations, const Observed& point) {
  std::vector<std::string> parts;
  auto cell = point.at.begin() + std::ssize(observations.axes());
  for (const std::string& column : observations.quantity().plot.series) {
    parts.push_back(harness::parse_number(*cell) ? column + " = " + *cell : *cell);
    ++cell;
  }
  std::erase(parts, "");
  return harness::join(parts, ", ");
}

harness::Table summary_table(const std::vector<Axis>& axes,
                             const std::vector<Observations>& quantities) {
  std::vector<std::string> columns = {"file", "quantity", "statistic", "series",   "seeds",
                                      "q05",  "median",   "q95",       "undefined"};
  const std::vector<std::string> keys = key_columns(keys_of(axes), columns);
  columns.insert(std::ranges::find(columns, "seeds"), keys.begin(), keys.end());
  harness::Table table(columns);
  for (const Observations& observations : quantities) {
    const Quantity& quantity = observations.quantity();
    std::map<std::pair<std::string, std::size_t>, harness::Row> rows;
    for (const Observed& point : observations.points()) {
      const std::string series = series_text(observations, point);
      harness::Row& row = rows[{series, point.first_run}];
      row = {quantity.schema->file, quantity.plot.quantity, quantity.statistic(), series};
      row.insert(row.end(), point.at.begin(), point.at.begin() + std::ssize(axes));
      row.insert(row.end(), {point.by_seed.size(), point.quantile(0.05), point.quantile(0.5),
                             point.quantile(0.95), point.undefined.size()});
    }
    for (const auto& entry : rows) {
      table.add_row(entry.second);
    }
  }
  return table;
}

}  // namespace

void merge_runs(const Grid& grid, const SweepFolder& folder, std::vector<RunStatus>& statuses,
                int threads) {
  const std::filesystem::path stage = folder.new_stage();
  // The summary has a row for each seed only if nothing else is swept.
  const bool pools_seeds = !swept_axes(grid, true).empty();
  harness::StagedFiles files;
  std::vector<Observations> quantities;
  for (const harness::TableSchema& schema : grid.experiment().schemas) {
    files.add(stage / schema.file, to_csv(merged_schema(grid, schema).empty_table()));
    for (const harness::SweepPlot& plot : schema.sweep_plots) {
      quantities.emplace_back(grid, Quantity{&schema, plot}, pools_seeds);
    }
  }
  const std::vector<std::string> names = merged_files(grid);
  double seconds = 0.0;
  for (std::size_t run = 0; run < grid.size(); ++run) {
    if (!statuses[run].has_results()) {
      continue;
    }
    const WholeRun stored{folder.run_folder(run), harness::read_manifest(folder.run_folder(run))};
    const harness::Tables tables = read_tables(stored, names);
    std::string prefix = to_csv(run_cells(grid, run));
    prefix.back() = ',';
    for (const auto& [file, table] : tables) {
      std::string text;
      for (const harness::Row& row : table.rows()) {
        text += prefix + to_csv(row);
      }
      files.add(stage / file, text);
    }
    for (Observations& quantity : quantities) {
      quantity.add(run, tables);
    }
    statuses[run] = RunStatus::of(tables);
    seconds += stored.manifest.seconds;
  }
  files.commit();
  harness::write_file(stage / kRunsFile, to_csv(runs_table(grid, statuses)));
  harness::write_file(stage / kSummaryFile,
                      to_csv(summary_table(swept_axes(grid, pools_seeds), quantities)));
  folder.publish(stage, threads, seconds);
}

}  // namespace stiefel::sweep
