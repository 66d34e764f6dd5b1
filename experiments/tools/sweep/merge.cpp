#include "tools/sweep/merge.hpp"

#include <deque>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "tools/sweep/layout.hpp"
#include "tools/sweep/summary.hpp"

namespace stiefel::sweep {
namespace {

harness::Row run_and_axes(const Grid& grid, std::size_t run) {
  harness::Row row = {run_name(run)};
  for (const std::string& value : grid.varying_values(run)) {
    row.emplace_back(value);
  }
  return row;
}

harness::Table read_run_table(const std::filesystem::path& run,
                              const harness::TableSchema& schema) {
  if (schema.may_be_absent && !exists(run / schema.file)) {
    return schema.empty_table();
  }
  harness::Table table = harness::read_csv(run / schema.file);
  if (table.columns() != schema.empty_table().columns()) {
    throw harness::UsageError(table.source() +
                              ": the columns have been changed; delete the file, and the sweep "
                              "repeats that run");
  }
  return table;
}

}  // namespace

std::map<std::size_t, std::string> merge_runs(const Grid& grid, const SweepFolder& folder,
                                              const Gaps& gaps, int threads) {
  const std::vector<harness::TableSchema>& schemas = grid.experiment().schemas;
  const std::filesystem::path stage = folder.new_stage();
  std::deque<harness::AtomicFile> files;
  const auto begin_file = [&](const harness::TableSchema& schema) {
    files.emplace_back(stage / schema.file)
        .write(to_csv(merged_schema(grid, schema).empty_table()));
  };
  for (const harness::TableSchema& schema : schemas) {
    begin_file(schema);
  }
  begin_file({kRunsFile, {{"status"}, {"reason"}}});

  Summary summary(grid);
  std::map<std::size_t, std::string> violations;
  double seconds = 0.0;
  harness::InputHashes inputs;
  for (std::size_t run = 0; run < grid.size(); ++run) {
    std::string prefix = to_csv(run_and_axes(grid, run));
    prefix.back() = ',';
    const auto list_as = [&](const char* status, const std::string& reason) {
      files.back().write(prefix + to_csv(harness::Row{status, reason}));
    };
    if (gaps.skipped.contains(run)) {
      list_as("skipped", gaps.skipped.at(run));
      continue;
    }
    if (gaps.failed.contains(run)) {
      list_as("failed", gaps.failed.at(run));
      summary.add(run, {});
      continue;
    }
    harness::Tables tables;
    for (std::size_t i = 0; i < schemas.size(); ++i) {
      const harness::Table& table = tables[schemas[i].file] =
          read_run_table(folder.run_folder(run), schemas[i]);
      std::string text;
      for (const harness::Row& row : table.rows()) {
        text += prefix + to_csv(row);
      }
      files[i].write(text);
    }
    summary.add(run, tables);
    const std::string violated = harness::join(harness::violated_claims(tables), " ");
    list_as(violated.empty() ? "done" : "violated", violated);
    if (!violated.empty()) {
      violations[run] = violated;
    }
    harness::Manifest manifest = harness::read_manifest(folder.run_folder(run));
    seconds += manifest.seconds;
    for (auto& [key, hashes] : manifest.inputs) {
      inputs[key].merge(hashes);
    }
  }
  for (harness::AtomicFile& file : files) {
    file.commit();
  }
  harness::write_file(stage / kSummaryFile, to_csv(summary.table()));
  folder.publish(stage, threads, seconds, inputs);
  return violations;
}

}  // namespace stiefel::sweep
