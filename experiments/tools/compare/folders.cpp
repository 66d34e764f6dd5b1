#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>

#include "harness/csv.hpp"
#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "plugins/record.hpp"
#include "studies/registry.hpp"
#include "tools/compare/comparison.hpp"
#include "tools/compare/sweeps.hpp"
#include "tools/sweep/identity.hpp"
#include "tools/sweep/stored.hpp"

namespace stiefel::compare {
namespace {

namespace fs = std::filesystem;
using harness::UsageError;

// A run or a sweep.
struct StoredRun {
  fs::path folder;
  harness::Manifest manifest;

  bool has(const std::string& file) const { return fs::exists(folder / file); }
  bool lists(const std::string& file) const { return std::ranges::count(manifest.files, file) > 0; }

  const harness::Experiment& experiment() const {
    return sweep::is_sweep(manifest) ? sweep::stored_grid(folder).experiment()
                                     : experiments::find_experiment(manifest.experiment);
  }

  sweep::Record config() const {
    return sweep::is_sweep(manifest) ? sweep::stored_grid(folder).record()
                                     : harness::read_run_config(folder, experiment()).record();
  }
};

// By the name of the folder; a folder that is itself a run goes by its experiment.
std::map<std::string, StoredRun> stored_runs(const fs::path& root) {
  std::map<std::string, StoredRun> runs;
  for (const fs::path& folder : harness::find_run_folders(root)) {
    const harness::Manifest manifest = harness::read_finished_manifest(folder);
    runs[harness::is_run_folder(root) ? manifest.experiment : folder.filename().string()] = {
        folder, manifest};
  }
  return runs;
}

constexpr std::pair<const char*, std::string harness::BuildInfo::*> kBuildFields[] = {
    {"version", &harness::BuildInfo::version},       {"commit", &harness::BuildInfo::commit},
    {"compiler", &harness::BuildInfo::compiler},     {"blas", &harness::BuildInfo::blas},
    {"kernel", &harness::BuildInfo::product_kernel}, {"cpu", &harness::BuildInfo::cpu}};

// A mistyped key would otherwise ignore nothing, and say nothing.
void require_known_keys(const std::vector<std::string>& ignored) {
  std::vector<std::string> known;
  for (const auto& field : kBuildFields) {
    known.emplace_back(field.first);
  }
  for (const harness::Experiment& experiment : experiments::all_experiments()) {
    for (const harness::Key& key : harness::all_keys(experiment)) {
      known.push_back(key.name);
    }
  }
  for (const std::string& key : ignored) {
    const bool is_of_plugin = key.find('.') != std::string::npos;
    if (!is_of_plugin && std::find(known.begin(), known.end(), key) == known.end()) {
      throw UsageError(fmt::format("--ignore: no experiment has a key '{}'{}", key,
                                   harness::suggestion(key, known)));
    }
  }
}

void note_difference(const Difference& difference, Comparison& comparison) {
  std::vector<Difference>& all = comparison.differences;
  if (difference.before != difference.after &&
      std::find(all.begin(), all.end(), difference) == all.end()) {
    all.push_back(difference);
  }
}

std::string plugin_versions(const harness::Manifest& manifest) {
  std::vector<std::string> versions;
  if (const auto found = manifest.inputs.find(plugins::kPluginsKey);
      found != manifest.inputs.end()) {
    for (const auto& [file, hash] : found->second) {
      versions.push_back(fmt::format("{} ({:.8})", file, hash));
    }
  }
  return versions.empty() ? "none" : harness::join(versions, ", ");
}

std::vector<std::string> plugin_charts(const StoredRun& before, const StoredRun& after) {
  std::vector<std::string> names;
  for (const fs::path& file :
       {before.folder / plugins::kPluginsFile, after.folder / plugins::kPluginsFile}) {
    if (fs::exists(file)) {
      std::ranges::move(plugins::recorded_charts(harness::read_csv(file)),
                        std::back_inserter(names));
    }
  }
  return names;
}

// Notes how the two were made differently, and returns the ignored keys in which they differ.
std::vector<std::string> match_runs(const StoredRun& before, const StoredRun& after,
                                    const std::vector<std::string>& ignored,
                                    const std::optional<SweepPair>& sweeps,
                                    Comparison& comparison) {
  const auto refuse = [&](const std::vector<std::string>& differences, const char* advice) {
    throw UsageError(fmt::format(
        "'{}' and '{}' have different configs, so cannot be compared:\n  {}{}",
        before.folder.string(), after.folder.string(), harness::join(differences, "\n  "), advice));
  };
  if (before.manifest.experiment != after.manifest.experiment) {
    refuse({"experiment: " + before.manifest.experiment + " against " + after.manifest.experiment},
           "");
  }
  for (const auto& [name, field] : kBuildFields) {
    note_difference({name, before.manifest.build.*field, after.manifest.build.*field}, comparison);
  }
  sweep::Record first = before.config();
  sweep::Record second = after.config();
  // Runs that gain values or charts are compared on what they share.
  if (sweeps ? sweeps->shares_runs()
             : sweep::includes(all_keys(before.experiment()), second, first)) {
    first = second;
  }
  for (const auto& entry : before.manifest.inputs) {
    const std::string& key = entry.first;
    const auto changed =
        harness::changed_inputs(before.manifest.inputs, after.manifest.inputs, key);
    if (!changed.empty()) {
      first[key] = changed.front();
      second[key] = "other contents of that file";
    }
  }
  // A plugin is code, whose versions are what one compares.
  note_difference(
      {plugins::kPluginsKey, plugin_versions(before.manifest), plugin_versions(after.manifest)},
      comparison);
  for (const char* key : {plugins::kPluginsKey, sweep::kTimingKey}) {
    first.erase(key);
    second.erase(key);
  }
  std::vector<std::string> varied;
  for (const std::string& key : ignored) {
    if (first[key] != second[key]) {
      varied.push_back(key);
      note_difference({key + " (ignored)", first[key], second[key]}, comparison);
    }
    first.erase(key);
    second.erase(key);
  }
  if (first != second) {
    refuse(sweep::record_differences(first, second),
           "\nIf that is on purpose, name the keys after --ignore.");
  }
  return varied;
}

void compare_runs(const std::string& name, const StoredRun& before, const StoredRun& after,
                  const Tolerances& tolerances, const std::vector<std::string>& ignored,
                  Selection& only, Comparison& comparison) {
  const harness::Experiment& experiment = before.experiment();
  const bool is_whole = only.takes(experiment.name);
  if (!is_whole && !only.has_maps()) {
    return;
  }
  std::optional<SweepPair> sweeps;
  if (sweep::is_sweep(before.manifest) && sweep::is_sweep(after.manifest) &&
      &after.experiment() == &experiment) {
    sweeps.emplace(before.folder, after.folder);
  }
  const std::vector<std::string> varied = match_runs(before, after, ignored, sweeps, comparison);
  const auto note_missing = [&](const std::string& file) {
    comparison.findings.push_back({{name, file},
                                   before.has(file) ? "there" : "absent",
                                   after.has(file) ? "there" : "absent",
                                   {Outcome::missing}});
  };
  std::set<std::string> others(before.manifest.files.begin(), before.manifest.files.end());
  others.insert(after.manifest.files.begin(), after.manifest.files.end());
  const std::vector<std::string> own_charts = plugin_charts(before, after);
  for (harness::TableSchema schema : experiment.schemas) {
    schema.plugin_charts = own_charts;
    const std::string& file = schema.file;
    others.erase(file);
    if (file == harness::kTimingsFile) {
      continue;
    }
    if (before.has(file) && after.has(file)) {
      const harness::TableSchema keyed = sweeps ? sweeps->schema(schema) : schema;
      const auto rows = [&](const StoredRun& run) {
        // Lost rows would pass as added, or fail as missing. Those of this list decide nothing.
        if (!file.ends_with("undefined.csv")) {
          sweep::require_whole_table(run.folder, file);
        }
        const harness::Table read = harness::read_csv(run.folder / file);
        const harness::Table table = sweeps ? sweeps->table(schema, read, &run == &after) : read;
        return is_whole ? table : only.rows_of_maps(keyed, table);
      };
      compare_tables(name, keyed, rows(before), rows(after), tolerances, comparison, varied);
    } else if (before.has(file) || before.lists(file) || (after.lists(file) && !after.has(file))) {
      note_missing(file);
    } else if (after.has(file)) {
      comparison.findings.push_back({{name, file}, "", "", {Outcome::added}});
    }
  }
  // Files without a schema must be there if both runs wrote them, and so must the old run's tables.
  for (const std::string& file : others) {
    if (!after.has(file) &&
        (after.lists(file) ? before.has(file) : !fs::path(file).has_parent_path())) {
      note_missing(file);
    }
  }
}

}  // namespace

Comparison compare_folders(const fs::path& before, const fs::path& after,
                           const Tolerances& tolerances, const std::vector<std::string>& ignored,
                           Selection only) {
  require_known_keys(ignored);
  const std::map<std::string, StoredRun> first = stored_runs(before);
  const std::map<std::string, StoredRun> second = stored_runs(after);
  if (first.empty()) {
    throw UsageError(fmt::format("'{}' holds no results: there is no {} in it or its folders",
                                 before.string(), harness::kManifestFile));
  }
  Comparison comparison;
  if (harness::is_run_folder(before) && harness::is_run_folder(after)) {
    compare_runs(first.begin()->first, first.begin()->second, second.begin()->second, tolerances,
                 ignored, only, comparison);
    only.require_all_found();
    return comparison;
  }
  for (const auto& [name, run] : first) {
    if (const auto partner = second.find(name); partner != second.end()) {
      compare_runs(name, run, partner->second, tolerances, ignored, only, comparison);
    } else if (only.empty() || only.takes(run.experiment().name) || only.has_maps()) {
      comparison.findings.push_back({{name}, "there", "absent", {Outcome::missing}});
    }
  }
  for (const auto& entry : second) {
    if (!first.contains(entry.first) && only.empty()) {
      comparison.findings.push_back({{entry.first}, "", "", {Outcome::added}});
    }
  }
  // A map may have been in a run that is missing.
  if (std::ranges::all_of(first, [&](const auto& run) { return second.contains(run.first); }) ||
      !only.has_maps()) {
    only.require_all_found();
  }
  return comparison;
}

}  // namespace stiefel::compare
