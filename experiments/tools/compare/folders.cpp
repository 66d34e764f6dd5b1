#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "harness/csv.hpp"
#include "harness/mapped.hpp"
#include "plugins/plugins.hpp"
#include "plugins/record.hpp"
#include "studies/registry.hpp"
#include "tools/compare/comparison.hpp"
#include "tools/sweep/identity.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::compare {
namespace {

namespace fs = std::filesystem;
using harness::UsageError;
using sweep::Record;

/// One side of a comparison: a sweep, or a single run, which is a sweep in which nothing varies.
struct StoredRun {
  bool has(const std::string& file) const { return exists(folder / file); }
  bool lists(const std::string& file) const { return std::ranges::count(manifest.files, file) > 0; }

  fs::path folder;
  harness::Manifest manifest = harness::read_finished_manifest(folder);
  std::optional<sweep::Grid> grid =
      sweep::is_sweep(manifest) ? std::optional(sweep::stored_grid(folder)) : std::nullopt;
  const harness::Experiment* experiment =
      grid ? &grid->experiment()
           : &experiments::find_experiment(manifest.experiment, folder.native());
  std::vector<Record> runs =
      grid ? grid->run_records() : std::vector{read_run_config(folder, *experiment).record()};
};

// The rows of a table, after a column for each of the `keys` in place of the sweep's own. A run's
// number cannot serve, since it changes when a sweep grows.
harness::Table rows_of(const StoredRun& side, harness::TableSchema schema,
                       const std::vector<std::string>& keys) {
  // Lost rows would pass as added, or fail as missing.
  sweep::require_whole_table(side.folder, schema.file);
  harness::Table stored = harness::read_csv(side.folder / schema.file);
  if (!side.grid) {
    return stored;
  }
  std::erase_if(schema.columns,
                [&](const auto& column) { return !stored.has_column(column.name); });
  harness::Table table(sweep::with_keys(schema, keys).empty_table().columns(), stored.source());
  std::map<std::string, std::size_t> first_runs;
  for (std::size_t row = 0; row < stored.size(); ++row) {
    const std::size_t run = sweep::run_of_row(stored, row, side.runs.size());
    harness::Row cells = harness::mapped(keys, [&](const std::string& key) {
      // A value that the row has in a column of its own is said once.
      const std::string value = side.runs[run].contains(key) ? side.runs[run].at(key) : "";
      const auto own = std::ranges::find(schema.columns, key, &harness::Column::name);
      const bool is_said = own != schema.columns.end() && own->meaning == harness::Meaning::key &&
                           sweep::is_same_value(stored.text(row, key), value);
      return harness::Cell(is_said ? "" : value);
    });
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

// Gives each old run the values of the new run that includes it, which may have more charts.
// Returns whether there was any.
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

// A plugin is code, whose versions are what one compares. So it is no part of the config.
Record compared_config(const StoredRun& run) {
  Record record = run.grid ? run.grid->record() : run.runs.front();
  record[sweep::kExperimentKey] = (run.grid ? "a sweep of " : "") + run.experiment->name;
  record.erase(plugins::kPluginsKey);
  record.erase(sweep::kTimingKey);
  return record;
}

// What may change results without changing the question that they answer.
Record provenance(harness::Manifest manifest) {
  std::vector<std::string> versions;
  for (const auto& [file, hash] : manifest.inputs[plugins::kPluginsKey]) {
    versions.push_back(fmt::format("{} ({:.8})", file, hash));
  }
  const harness::BuildInfo& build = manifest.build;
  return {{"version", build.version},
          {"commit", build.commit},
          {"compiler", build.compiler},
          {"blas", build.blas},
          {"kernel", build.product_kernel},
          {"cpu", build.cpu},
          {plugins::kPluginsKey, versions.empty() ? "none" : harness::join(versions, ", ")}};
}

// A mistyped key would otherwise ignore nothing, and say nothing.
void require_known_keys(const std::vector<std::string>& ignored) {
  auto known = harness::mapped(provenance({}), [](const auto& fact) { return fact.first; });
  for (const harness::Experiment& experiment : experiments::all_experiments()) {
    std::ranges::transform(all_keys(experiment), std::back_inserter(known), &harness::Key::name);
  }
  for (const std::string& key : ignored) {
    const bool is_of_plugin = key.find('.') != std::string::npos;
    if (!is_of_plugin && std::ranges::count(known, key) == 0) {
      throw UsageError(fmt::format("--ignore: no experiment has a key '{}'{}", key,
                                   harness::suggestion(key, known)));
    }
  }
}

struct FolderComparer {
  const Tolerances& tolerances;
  const std::vector<std::string>& ignored;
  Selection only;
  Comparison comparison;

  void note_difference(const std::string& what, const std::string& before,
                       const std::string& after) {
    harness::Table& all = comparison.differences;
    if (before != after &&
        all.where("differs", what).where("old", before).where("new", after).size() == 0) {
      all.add_row({what, before, after});
    }
  }

  // Notes how the two were made differently, and returns the ignored keys in which they differ.
  std::vector<std::string> match_configs(StoredRun& before, const StoredRun& after) {
    for (const auto& [what, fact] : provenance(before.manifest)) {
      note_difference(what, fact, provenance(after.manifest).at(what));
    }
    Record first = compared_config(before);
    Record second = compared_config(after);
    // Runs that gain values or charts are compared on what they share.
    if (first[sweep::kExperimentKey] == second[sweep::kExperimentKey] && pair_runs(before, after)) {
      first = second;
    }
    for (const auto& [key, file] :
         harness::changed_inputs(before.manifest.inputs, after.manifest.inputs)) {
      if (key != plugins::kPluginsKey) {
        first[key] = file;
        second[key] = "other contents of that file";
      }
    }
    std::vector<std::string> varied;
    for (const std::string& key : ignored) {
      if (first[key] != second[key]) {
        varied.push_back(key);
        note_difference(key + " (ignored)", first[key], second[key]);
        first[key] = second[key];
      }
    }
    if (first != second) {
      throw UsageError(
          fmt::format("'{}' and '{}' have different configs, so cannot be compared:\n  {}\n"
                      "If that is on purpose, name the keys after --ignore.",
                      before.folder.string(), after.folder.string(),
                      harness::join(sweep::record_differences(first, second), "\n  ")));
    }
    return varied;
  }

  harness::Table selected_rows(const harness::TableSchema& schema, const harness::Table& table) {
    harness::Table kept(table.columns(), table.source());
    for (std::size_t row = 0; row < table.size(); ++row) {
      if (only.takes(map_of(schema, table, row))) {
        kept.add_row(table.rows()[row], table.line(row));
      }
    }
    return kept;
  }

  void compare_runs(const std::string& name, StoredRun before, const StoredRun& after) {
    const harness::Experiment& experiment = *before.experiment;
    const bool is_whole = only.takes(experiment.name);
    if (!is_whole && !only.has_maps()) {
      return;
    }
    const std::vector<std::string> varied = match_configs(before, after);
    std::vector<std::string> own_charts;
    std::set<std::string> varying;
    std::set<std::string> others;
    for (const StoredRun* side : {&std::as_const(before), &after}) {
      if (side->grid) {
        std::ranges::transform(side->grid->axes(), std::inserter(varying, varying.end()),
                               &sweep::Axis::key);
      }
      if (side->has(plugins::kPluginsFile)) {
        const harness::Table record = harness::read_csv(side->folder / plugins::kPluginsFile);
        std::ranges::move(plugins::recorded_charts(record), std::back_inserter(own_charts));
      }
      others.insert(side->manifest.files.begin(), side->manifest.files.end());
    }
    const std::vector<std::string> keys(varying.begin(), varying.end());
    for (harness::TableSchema schema : experiment.schemas) {
      const std::string& file = schema.file;
      others.erase(file);
      if (file == harness::kTimingsFile) {
        continue;
      }
      if (!before.has(file) || !after.has(file)) {
        if (before.has(file) || before.lists(file) || after.has(file) || after.lists(file)) {
          const bool is_new = after.has(file) && !before.lists(file);
          comparison.findings.push_back({{is_new ? Outcome::added : Outcome::missing}, name, file});
        }
        continue;
      }
      schema.plugin_charts = own_charts;
      // A shorter list of the undefined proves nothing. A result counts where it appears.
      if (file.ends_with("undefined.csv")) {
        schema.is_retired = [](const harness::Table& /*list*/, std::size_t /*row*/) {
          return true;
        };
      }
      TablePair tables{name, sweep::with_keys(schema, keys), rows_of(before, schema, keys),
                       rows_of(after, schema, keys), varied};
      if (!is_whole) {
        tables.before = selected_rows(tables.schema, tables.before);
        tables.after = selected_rows(tables.schema, tables.after);
      }
      for (const harness::TableSchema& list : experiment.schemas) {
        if (list.file == schema.undefined_in && before.has(list.file)) {
          tables.undefined = rows_of(before, list, keys);
        }
      }
      compare_tables(tables, tolerances, comparison);
    }
    // Other files must be there if both runs wrote them, and so must the old run's tables.
    for (const std::string& file : others) {
      if (!after.has(file) &&
          (after.lists(file) ? before.has(file) : !fs::path(file).has_parent_path())) {
        comparison.findings.push_back({{Outcome::missing}, name, file});
      }
    }
  }
};

// By the name of the folder; a folder that is itself a run goes by its experiment.
std::map<std::string, fs::path> stored_runs(const fs::path& root) {
  std::map<std::string, fs::path> runs;
  for (const fs::path& folder : harness::find_run_folders(root)) {
    const std::string experiment = harness::read_finished_manifest(folder).experiment;
    runs.emplace(folder == root ? experiment : folder.filename().string(), folder);
  }
  return runs;
}

}  // namespace

Comparison compare_folders(const fs::path& before, const fs::path& after,
                           const Tolerances& tolerances, const std::vector<std::string>& ignored,
                           Selection only) {
  require_known_keys(ignored);
  const std::map<std::string, fs::path> first = stored_runs(before);
  std::map<std::string, fs::path> second = stored_runs(after);
  if (first.empty()) {
    throw UsageError(fmt::format("'{}' holds no results: there is no {} in it or its folders",
                                 before.string(), harness::kManifestFile));
  }
  if (harness::is_run_folder(before) && harness::is_run_folder(after)) {
    second = {{first.begin()->first, second.begin()->second}};
  }
  FolderComparer comparer{tolerances, ignored, std::move(only)};
  Selection& selection = comparer.only;
  bool may_have_lost_map = false;
  for (const auto& [name, folder] : first) {
    if (const auto partner = second.extract(name)) {
      comparer.compare_runs(name, StoredRun{folder}, StoredRun{partner.mapped()});
    } else if (selection.names.empty() || selection.takes(StoredRun{folder}.experiment->name) ||
               selection.has_maps()) {
      comparer.comparison.findings.push_back({{Outcome::missing}, name});
      may_have_lost_map = selection.has_maps();
    }
  }
  for (const auto& unmatched : second) {
    if (selection.names.empty()) {
      comparer.comparison.findings.push_back({{Outcome::added}, unmatched.first});
    }
  }
  if (!may_have_lost_map) {
    selection.require_all_found();
  }
  return std::move(comparer.comparison);
}

}  // namespace stiefel::compare
