#include "tools/report/stored_runs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "harness/csv.hpp"
#include "harness/ini.hpp"
#include "harness/mapped.hpp"
#include "harness/run_folder.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

namespace fs = std::filesystem;

/// Gnuplot would silently skip a corrupt number, and draw a plausible figure.
void require_columns(const harness::Table& table, const harness::TableSchema& schema) {
  for (const harness::Column& column : schema.columns) {
    if (column.meaning == harness::Meaning::informative ||
        (column.may_be_absent && !table.has_column(column.name))) {
      continue;
    }
    const std::size_t index = table.column_index(column.name);
    const auto is_number = [&](const harness::Row& row) {
      return harness::parse_number(row[index].text).has_value();
    };
    if (column.meaning != harness::Meaning::key && std::ranges::any_of(table.rows(), is_number)) {
      table.numbers(column.name);  // throws at a cell that is no number
    }
  }
}

StoredRun read_run(const fs::path& root, const std::string& name,
                   const harness::Experiment& experiment) {
  const fs::path folder = root / name;
  StoredRun run{&experiment, name.empty() ? "" : name + '/'};
  if (harness::is_run_folder(folder)) {
    run.manifest = harness::read_finished_manifest(folder);
  }
  if (fs::exists(folder / harness::kConfigFile)) {
    run.settings = harness::read_ini(folder / harness::kConfigFile);
    run.files.push_back(run.folder + harness::kConfigFile);
  }
  for (const harness::TableSchema& schema : experiment.schemas) {
    const bool is_listed = run.manifest && std::ranges::count(run.manifest->files, schema.file) > 0;
    if (schema.may_be_absent && !is_listed && !fs::exists(folder / schema.file)) {
      run.tables[schema.file] = schema.empty_table();
      continue;
    }
    run.tables[schema.file] = harness::read_csv(folder / schema.file);
    run.files.push_back(run.folder + schema.file);
    require_columns(run.tables[schema.file], schema);
  }
  return run;
}

std::vector<const harness::Experiment*> experiments_in(const fs::path& folder) {
  if (harness::is_run_folder(folder)) {
    const std::string name = harness::read_manifest(folder).experiment;
    if (name == sweep::kSweepExperiment) {
      fmt::print(stderr, "'{}' is a sweep; report on it by itself\n", folder.string());
      return {};
    }
    return {&experiments::find_experiment(name, (folder / harness::kManifestFile).native())};
  }
  std::vector<const harness::Experiment*> found;
  for (const harness::Experiment& experiment : experiments::all_experiments()) {
    std::error_code ignored;
    if (fs::exists(folder / experiment.schemas.front().file, ignored)) {
      found.push_back(&experiment);
    }
  }
  return found;
}

}  // namespace

std::vector<StoredRun> read_runs(const fs::path& folder) {
  // The registry is one array, so its addresses sort in its order.
  std::map<const harness::Experiment*, std::string> names;
  const auto holds_run = [](const fs::path& place) { return !experiments_in(place).empty(); };
  for (const fs::path& entry : harness::find_run_folders(folder, holds_run)) {
    const std::string name = entry == folder ? "" : entry.filename();
    for (const harness::Experiment* experiment : experiments_in(entry)) {
      if (!names.emplace(experiment, name).second) {
        throw harness::UsageError(fmt::format(
            "'{}' and '{}' in '{}' are both runs of {}; report on each of them by itself",
            names[experiment], name, folder.string(), experiment->name));
      }
    }
  }
  if (names.empty()) {
    throw harness::UsageError(fmt::format(
        "'{}' holds no results; give an experiment's folder, or one that stiefel-reproduce wrote",
        folder.string()));
  }
  return harness::mapped(names,
                         [&](auto& run) { return read_run(folder, run.second, *run.first); });
}

}  // namespace stiefel::report
