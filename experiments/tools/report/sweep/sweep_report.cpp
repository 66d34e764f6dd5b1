#include "tools/report/sweep/sweep_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/csv.hpp"
#include "harness/page.hpp"
#include "harness/run_folder.hpp"
#include "plugins/plugins.hpp"
#include "plugins/record.hpp"
#include "tools/report/latex.hpp"
#include "tools/report/plugins_section.hpp"
#include "tools/report/sweep/paired.hpp"
#include "tools/report/sweep/view.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

using harness::Table;
using sweep::Grid;

constexpr std::size_t kMostDefaultFigures = 3;
constexpr std::size_t kMaxListedRuns = 50;
constexpr std::size_t kMostShownCells = 5000;

void add_sweep_runs(harness::Page& page, Report& report, const Table& runs) {
  std::vector<std::string> counts;
  Table troubled(runs.columns());
  for (const std::string& status : runs.distinct("status")) {
    const Table matching = runs.where("status", status);
    counts.push_back(fmt::format("{} {}", matching.size(), status));
    const std::size_t listed = status == "done" || status == "skipped" ? 0 : kMaxListedRuns;
    for (std::size_t i = 0; i < std::min(matching.size(), listed); ++i) {
      troubled.add_row(matching.rows()[i]);
    }
  }
  using enum harness::CellStyle::Tone;
  std::string text = fmt::format("{} combinations: {}.", runs.size(), harness::join(counts, ", "));
  if (runs.where("status", "failed").size() + runs.where("status", "missing").size() > 0) {
    text += " Failed and missing runs are left out; run the sweep again to compute them.";
    fmt::print(stderr, "warning: {}\n", text);
  }
  page.paragraph(text, troubled.size() == 0 ? good : bad);
  if (troubled.size() > 0) {
    add_table(
        page, report, "troubled-runs", troubled,
        fmt::format("Runs that went wrong or are missing, up to {} of each kind.", kMaxListedRuns));
  }
}

/// The table for people and, as a CSV of the same name, with all its digits.
void add_result_table(harness::Page& page, Report& report, const std::string& name,
                      const SweepView& view) {
  const auto [caption, table] = view.rounded_table();
  report.tables[name + ".csv"] = to_csv(view.full_table());
  if (table.size() * table.columns().size() <= kMostShownCells) {
    add_table(page, report, name, table, caption);
  } else {
    report.tables[name + ".tex"] = to_latex(table, caption);
    page.links("The table is too large to show:", {"tables/" + name + ".tex"});
  }
  page.links("Every digit:", {"tables/" + name + ".csv"});
}

sweep::Quantity chosen_quantity(const Grid& grid, const SweepChoice& choice) {
  if (choice.x != kSeconds) {
    return find_quantity(grid, choice.quantity);
  }
  if (!sweep::is_timed(grid.record())) {
    throw harness::UsageError("--x seconds needs a sweep with timing = true");
  }
  const bool has_error =
      find_quantity(grid, "timings.seconds").schema->empty_table().has_column("error");
  return find_quantity(grid,
                       choice.quantity.empty() && has_error ? "timings.error" : choice.quantity);
}

/// The rows of plugins.csv of all runs.
Table plugin_record(const sweep::StoredResults& stored) {
  Table record;
  for (const auto& [run, tables] : stored.tables) {
    if (const auto found = tables.find(plugins::kPluginsFile); found != tables.end()) {
      if (record.size() == 0) {
        record = Table(found->second.columns());
      }
      for (const harness::Row& row : found->second.rows()) {
        record.add_row(row);
      }
    }
  }
  return record;
}

void mark_failed_charts(SweepResults& results, const Table& record) {
  if (!results.series) {
    return;
  }
  for (const std::string& series : results.values(*results.series)) {
    if (const std::string marked = marked_if_failed(series, record); marked != series) {
      results.dimensions[*results.series].words[series] = marked;
    }
  }
}

}  // namespace

Report make_sweep_report(const std::filesystem::path& folder, const harness::Workers& workers,
                         const FigureSizes& sizes, const SweepChoice& choice) {
  const harness::Manifest manifest = harness::read_manifest(folder);
  const Grid grid = sweep::stored_grid(folder);
  const sweep::Quantity quantity = chosen_quantity(grid, choice);
  std::set<std::string> files = {
      quantity.schema->file, quantity.schema->undefined_in,
      choice.x == kSeconds ? harness::kTimingsFile : "",
      grid.record().contains(plugins::kPluginsKey) ? plugins::kPluginsFile : ""};
  files.erase("");
  const sweep::StoredResults stored = read_results(folder, grid, {files.begin(), files.end()});
  const Table record = plugin_record(stored);

  const bool only_seeds = grid.axes().size() == 1 && grid.axes().front().key == sweep::kSeedKey;
  const bool along_seeds = choice.x == sweep::kSeedKey || choice.y == sweep::kSeedKey ||
                           (choice.x.empty() && only_seeds && choice.baseline.empty());
  SweepResults results =
      summarise_sweep(stored, grid, quantity, !along_seeds, choice.x == kSeconds);
  mark_failed_charts(results, record);
  const bool is_paired = !choice.baseline.empty() && !results.points.empty();
  const SweepResults paired = is_paired ? paired_with(results, choice.baseline) : SweepResults{};

  std::vector<SweepView> views;
  std::vector<std::string> names;
  if (!choice.y.empty() && !results.points.empty()) {
    views.emplace_back(grid, is_paired ? paired : results, choice.x, choice.y);
    names.emplace_back("grid");
  }
  if (is_paired) {
    views.emplace_back(grid, paired,
                       choice.x.empty() ? SweepView::choices(paired).front() : choice.x);
    names.emplace_back("paired");
  }
  std::vector<std::string> tabled = names;  // the first views have tables too
  tabled.emplace_back("medians");
  for (const std::string& x :
       choice.x.empty() ? SweepView::choices(results) : std::vector{choice.x}) {
    if (const std::size_t drawn = views.size() + 1 - tabled.size();
        !results.points.empty() && drawn < kMostDefaultFigures) {
      views.emplace_back(grid, results, x);
      names.push_back(fmt::format("sweep-{:02}", drawn + 1));
    }
  }
  sizes.require_among(names);
  harness::require_gnuplot();
  const auto drawn = workers.map("figures", views.size(), [&](std::size_t i) {
    auto [figure, data] = views[i].figure();
    figure.name = names[i];
    name_plugin_charts(figure, record);
    return std::pair(figure, sizes.draw(figure, data));
  });

  harness::Page page("Sweep of " + grid.experiment().name);
  page.paragraph(grid.experiment().summary);
  Report report;
  add_sweep_runs(page, report, runs_table(grid, stored.statuses));
  add_plugin_notes(page, {record});
  for (std::size_t i = 0; i < views.size(); ++i) {
    page.figure(drawn[i].first, drawn[i].second);
    report.figures[names[i]] = drawn[i].second;
    if (i < tabled.size()) {
      add_result_table(page, report, tabled[i], views[i]);
    }
  }
  if (views.empty()) {
    page.paragraph(fmt::format("No run has a value in the column {}.", quantity.plot.quantity));
  } else if (is_paired || !choice.x.empty() || !choice.quantity.empty()) {
    report.conclusion = views.front().rounded_table();
  }
  page.paragraph("To draw something else, give stiefel-report --x, --y, --quantity or --baseline.");
  page.heading("How these results were made");
  Table values({"key", "values"});
  for (const auto& [key, value] : grid.record()) {
    values.add_row({key, value.size() > 200 ? value.substr(0, 200) + " ..." : value});
  }
  add_table(page, report, "config", values, "The config.");
  page.links(fmt::format("From stiefel {}, commit {}. Files:", manifest.build.version,
                         manifest.build.commit),
             merged_files(grid));
  report.pages[kReportFile] = page.html();
  return report;
}

}  // namespace stiefel::report
