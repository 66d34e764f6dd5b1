#include "tools/sweep/stored.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iterator>

#include "harness/csv.hpp"
#include "harness/ini.hpp"
#include "harness/mapped.hpp"
#include "harness/run_folder.hpp"
#include "tools/sweep/identity.hpp"

namespace stiefel::sweep {
namespace {

namespace fs = std::filesystem;
using harness::UsageError;

void read_merged(const fs::path& folder, const Grid& grid, const std::string& file,
                 StoredResults& results) {
  require_whole_table(folder, file);
  const harness::Table merged = harness::read_csv(folder / file);
  const harness::Table blank(merged.columns(), merged.source());
  for (std::size_t row = 0; row < merged.size(); ++row) {
    harness::Tables& tables = results.tables[run_of_row(merged, row, grid.size())];
    tables.try_emplace(file, blank).first->second.add_row(merged.rows()[row], merged.line(row));
  }
}

void read_unmerged(const std::vector<WholeRun>& runs, const Grid& grid,
                   const std::vector<std::string>& files, StoredResults& results) {
  for (RunStatus& status : results.statuses) {
    status = status.has_results() ? RunStatus{} : status;
  }
  const std::vector<Record> wanted = grid.run_records();
  const std::vector<Record> found = harness::mapped(runs, &WholeRun::record);
  for (const auto& [i, run] : find_runs(grid.experiment(), wanted, found)) {
    if (is_same_run(grid.experiment(), wanted[run], found[i])) {
      results.statuses[run] = RunStatus::of(read_tables(runs[i], {"claims.csv"}));
      results.tables[run] = read_tables(runs[i], files);
    }
  }
}

}  // namespace

std::size_t count_lines(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  return static_cast<std::size_t>(std::count(std::istreambuf_iterator<char>(stream), {}, '\n'));
}

std::optional<WholeRun> read_whole_run(const fs::path& folder,
                                       const harness::Experiment& experiment) {
  try {
    WholeRun run{folder, harness::read_finished_manifest(folder),
                 harness::Config(harness::all_keys(experiment)).record()};
    const auto& checksums = run.manifest.checksums;
    const auto is_whole = [&](const std::string& file) {
      return checksums.contains(file) ? checksums.at(file) == harness::sha256(folder / file)
                                      : count_lines(folder / file) > 0;
    };
    for (const harness::Setting& setting : harness::read_ini(folder / harness::kConfigFile)) {
      run.record[setting.key] = setting.value;
    }
    const bool is_usable = run.manifest.experiment == experiment.name &&
                           std::ranges::all_of(run.manifest.files, is_whole);
    return is_usable ? std::optional(std::move(run)) : std::nullopt;
  } catch (const UsageError&) {
    return std::nullopt;
  }
}

std::vector<WholeRun> read_whole_runs(const fs::path& folder,
                                      const harness::Experiment& experiment) {
  std::error_code absent;
  std::vector<fs::path> entries(fs::directory_iterator(folder / kRunsFolder, absent), {});
  std::ranges::sort(entries);
  std::vector<WholeRun> runs;
  for (const fs::path& entry : entries) {
    const std::string name = entry.filename();
    if (harness::parse_number(name) || name.starts_with(kUnnumbered)) {
      if (std::optional<WholeRun> run = read_whole_run(entry, experiment)) {
        runs.push_back(std::move(*run));
      }
    }
  }
  return runs;
}

harness::Tables read_tables(const WholeRun& run, const std::vector<std::string>& files) {
  harness::Tables tables;
  for (const std::string& file : files) {
    if (std::ranges::count(run.manifest.files, file) > 0) {
      tables[file] = harness::read_csv(run.folder / file);
    }
  }
  return tables;
}

Grid stored_grid(const fs::path& folder) {
  const std::string source = folder / harness::kManifestFile;
  std::vector<harness::Setting> settings;
  for (const auto& [key, value] : harness::read_manifest(folder).config) {
    settings.push_back({key, value, source, folder});
  }
  // Older sweep folders store the grid only in config.ini.
  return settings.empty() ? read_grid(folder / harness::kConfigFile) : make_grid(settings, source);
}

std::size_t run_of_row(const harness::Table& table, std::size_t row, std::size_t runs) {
  const double run = table.number(row, kRunColumn);
  if (!(run >= 0 && run < static_cast<double>(runs)) || run != std::floor(run)) {
    throw UsageError(fmt::format("{}: the sweep has no run {}", table.place(row), run));
  }
  return static_cast<std::size_t>(run);
}

bool is_same_value(const std::string& first, const std::string& second) {
  const std::optional<double> number = harness::parse_number(first);
  return number ? harness::parse_number(second) == number
                : harness::lower_case(first) == harness::lower_case(second);
}

std::vector<RunStatus> read_statuses(const fs::path& folder, const Grid& grid) {
  const harness::Table listed = harness::read_csv(folder / kRunsFile);
  const std::vector<std::string> columns = runs_table(grid, {}).columns();
  std::vector<RunStatus> statuses(grid.size());
  bool is_of_grid = listed.size() == grid.size();
  for (std::size_t row = 0; is_of_grid && row < listed.size(); ++row) {
    const std::size_t run = run_of_row(listed, row, grid.size());
    statuses[run] = {listed.text(row, "status"), listed.text(row, "reason")};
    auto column = columns.begin();
    for (const harness::Cell& expected : run_cells(grid, run)) {
      is_of_grid &= is_same_value(listed.text(row, *column++), expected.text);
    }
  }
  if (!is_of_grid) {
    throw UsageError(listed.source() +
                     " does not list the runs of the config; run the sweep again");
  }
  return statuses;
}

void require_whole_table(const fs::path& folder, const std::string& file) {
  const std::map<std::string, std::size_t> lines = harness::read_finished_manifest(folder).lines;
  if (lines.contains(file) && count_lines(folder / file) < lines.at(file)) {
    throw UsageError(fmt::format("'{}' should have {} whole lines, and has {}; run the sweep again",
                                 (folder / file).string(), lines.at(file),
                                 count_lines(folder / file)));
  }
}

StoredResults read_results(const fs::path& folder, const Grid& grid,
                           const std::vector<std::string>& files) {
  StoredResults results{std::vector<RunStatus>(grid.size())};
  try {
    results.statuses = read_statuses(folder, grid);
    for (const std::string& file : files) {
      read_merged(folder, grid, file, results);
    }
  } catch (const UsageError&) {
    const std::vector<WholeRun> runs = read_whole_runs(folder, grid.experiment());
    if (runs.empty() && harness::read_manifest(folder).complete) {
      throw;
    }
    results.tables.clear();
    read_unmerged(runs, grid, files, results);
  }
  return results;
}

}  // namespace stiefel::sweep
