#include "tools/sweep/merge.hpp"

#include <map>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "tools/sweep/layout.hpp"
#include "tools/sweep/summary.hpp"

namespace stiefel::sweep {

void merge_runs(const Grid& grid, const SweepFolder& folder, std::vector<RunStatus>& statuses,
                int threads) {
  const std::filesystem::path stage = folder.new_stage();
  harness::StagedFiles files;
  for (const harness::TableSchema& schema : grid.experiment().schemas) {
    files.add(stage / schema.file, to_csv(merged_schema(grid, schema).empty_table()));
  }
  const std::vector<std::string> names = merged_files(grid);
  std::vector<Observations> quantities = summarised_quantities(grid);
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
  harness::write_file(stage / kSummaryFile, to_csv(summary_table(grid, quantities)));
  folder.publish(stage, threads, seconds);
}

}  // namespace stiefel::sweep
