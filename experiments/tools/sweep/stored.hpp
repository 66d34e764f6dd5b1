#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/sweep/layout.hpp"

// Reads a sweep's folder, which may be unfinished or damaged. It writes nothing and runs no plugin.

namespace stiefel::sweep {

/// A run whose files are all present and unchanged.
struct WholeRun {
  std::filesystem::path folder;
  harness::Manifest manifest;
  Record record;
};

std::size_t count_lines(const std::filesystem::path& file);

/// Empty if the folder holds no whole run of the experiment.
std::optional<WholeRun> read_whole_run(const std::filesystem::path& folder,
                                       const harness::Experiment& experiment);

/// All of those in the sweep's folder, whatever their numbers.
std::vector<WholeRun> read_whole_runs(const std::filesystem::path& folder,
                                      const harness::Experiment& experiment);

/// Those of the files that the run has written.
harness::Tables read_tables(const WholeRun& run, const std::vector<std::string>& files);

/// The grid that the sweep was last run with. An edit of config.ini does not change it.
Grid stored_grid(const std::filesystem::path& folder);

/// Whether two cells agree, however a spreadsheet has spelled them.
bool is_same_value(const std::string& first, const std::string& second);

/// runs.csv, in the grid's order. Throws UsageError unless it lists just the runs of the grid.
std::vector<RunStatus> read_statuses(const std::filesystem::path& folder, const Grid& grid);

/// Throws UsageError if the merged file is unfinished or has lost lines.
void require_whole_table(const std::filesystem::path& folder, const std::string& file);

/// The run of a row of a merged table. Throws UsageError unless it is one of that many.
std::size_t run_of_row(const harness::Table& table, std::size_t row, std::size_t runs);

struct StoredResults {
  std::vector<RunStatus> statuses;
  std::map<std::size_t, harness::Tables> tables;  ///< of the runs that have results
};

/// These files of every run: from the merged tables if those are whole, and else from the runs.
StoredResults read_results(const std::filesystem::path& folder, const Grid& grid,
                           const std::vector<std::string>& files);

}  // namespace stiefel::sweep
