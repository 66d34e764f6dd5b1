#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/csv.hpp"
#include "harness/mapped.hpp"
#include "harness/page.hpp"
#include "plugins/plugins.hpp"
#include "plugins/record.hpp"
#include "tools/report/plugins_section.hpp"
#include "tools/report/report.hpp"
#include "tools/report/sweep/view.hpp"

namespace stiefel::report {
namespace {

using harness::Table;
using sweep::Grid;

constexpr std::size_t kMostDefaultFigures = 3;
constexpr std::size_t kMaxListedRuns = 50;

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

struct NamedView {
  std::string figure;
  std::string table;  ///< empty for none
  SweepView view;
};

/// The first of them answers the choice.
std::vector<NamedView> chosen_views(const Grid& grid, const SweepResults& results,
                                    const SweepChoice& choice) {
  const auto axes = [&](const SweepResults& of) {
    return choice.x.empty() ? axis_choices(of) : std::vector{choice.x};
  };
  const SweepResults shown =
      choice.baseline.empty() ? results : paired_with(results, choice.baseline);
  std::vector<NamedView> views;
  if (!choice.y.empty()) {
    views.push_back({"grid", "grid", {grid, shown, choice.x, choice.y}});
  }
  if (shown.is_paired()) {
    views.push_back({"paired", "paired", {grid, shown, axes(shown).front()}});
  }
  const std::vector<std::string> keys = axes(results);
  for (std::size_t i = 0; i < std::min(keys.size(), kMostDefaultFigures); ++i) {
    views.push_back(
        {fmt::format("sweep-{:02}", i + 1), i == 0 ? "medians" : "", {grid, results, keys[i]}});
  }
  return views;
}

}  // namespace

Report make_sweep_report(const std::filesystem::path& folder, const harness::Workers& workers,
                         const FigureSizes& sizes, const SweepChoice& choice) {
  const Grid grid = sweep::stored_grid(folder);
  const sweep::Quantity quantity = chosen_quantity(grid, choice);
  std::set<std::string> files = {
      quantity.schema->file, quantity.schema->undefined_in,
      choice.x == kSeconds ? harness::kTimingsFile : "",
      grid.record().contains(plugins::kPluginsKey) ? plugins::kPluginsFile : ""};
  files.erase("");
  const sweep::StoredResults stored = read_results(folder, grid, {files.begin(), files.end()});
  const Table record =
      plugin_record(harness::mapped(stored.tables, [](auto& run) { return &run.second; }));

  const bool along_seeds =
      choice.x == sweep::kSeedKey || choice.y == sweep::kSeedKey ||
      (choice.x.empty() && choice.baseline.empty() && swept_axes(grid, true).empty());
  SweepResults results =
      summarise_sweep(stored, grid, quantity, !along_seeds, choice.x == kSeconds);
  if (const auto series = std::ranges::find(results.dimensions, true, &Dimension::is_series);
      series != results.dimensions.end()) {
    for (const auto& [name, rank] : results.values(*series)) {
      series->words[name] = marked_if_failed(name, record);
    }
  }
  const std::vector<NamedView> views =
      results.points.empty() ? std::vector<NamedView>() : chosen_views(grid, results, choice);
  const std::vector<std::string> names = harness::mapped(views, &NamedView::figure);
  sizes.require_among(names);
  harness::require_gnuplot();
  const auto drawn = workers.map("figures", views.size(), [&](std::size_t i) {
    auto [figure, data] = view_figure(views[i].view);
    figure.name = names[i];
    name_plugin_charts(figure, record);
    return std::pair(figure, sizes.draw(figure, data));
  });

  harness::Page page("Sweep of " + grid.experiment().name);
  page.paragraph(grid.experiment().summary);
  Report report;
  add_sweep_runs(page, report, runs_table(grid, stored.statuses));
  add_plugin_notes(page, record);
  for (std::size_t i = 0; i < views.size(); ++i) {
    page.figure(drawn[i].first, drawn[i].second);
    report.figures[names[i]] = drawn[i].second;
    if (const auto& [figure, table, view] = views[i]; !table.empty()) {
      add_table(page, report, table, rounded_table(view), table_caption(view));
      report.tables[table + ".csv"] = to_csv(full_table(view));
      page.links("Every digit:", {"tables/" + table + ".csv"});
    }
  }
  if (views.empty()) {
    page.paragraph(fmt::format("No run has a value in the column {}.", quantity.plot.quantity));
  } else if (!choice.baseline.empty() || !choice.x.empty() || !choice.quantity.empty()) {
    report.conclusion = {table_caption(views.front().view), rounded_table(views.front().view)};
  }
  page.paragraph("To draw something else, give stiefel-report --x, --y, --quantity or --baseline.");
  page.heading("How these results were made");
  Table values({"key", "values"});
  for (const auto& [key, value] : grid.record()) {
    values.add_row({key, value.size() > 200 ? value.substr(0, 200) + " ..." : value});
  }
  add_table(page, report, "config", values, "The config.");
  const harness::BuildInfo build = harness::read_manifest(folder).build;
  page.links(fmt::format("From stiefel {}, commit {}. Files:", build.version, build.commit),
             merged_files(grid));
  report.pages[kReportFile] = page.html();
  return report;
}

}  // namespace stiefel::report
