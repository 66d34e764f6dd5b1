#include "tools/report/sweep/results.hpp"

#include <fmt/format.h>

#include <set>

#include "harness/mapped.hpp"

namespace stiefel::report {
namespace {

using harness::Meaning;
using harness::SweepPlot;

/// A column that has no plot of its own is shown at its worst in each run.
sweep::Quantity with_default_plot(const harness::TableSchema& schema,
                                  const harness::Column& column) {
  sweep::Quantity quantity{&schema, {column.name}};
  quantity.plot.summary =
      quantity.is_score() ? SweepPlot::Summary::minimum : SweepPlot::Summary::maximum;
  quantity.plot.logarithmic = quantity.is_error() || schema.file == harness::kTimingsFile;
  quantity.plot.series = {"n", "anchor", "metric", "ranking", "method", "chart"};
  if (!schema.sweep_plots.empty()) {
    quantity.plot.series = schema.sweep_plots.front().series;
  }
  std::erase_if(quantity.plot.series,
                [&](const std::string& key) { return !schema.empty_table().has_column(key); });
  return quantity;
}

std::vector<sweep::Observed> observe(const sweep::StoredResults& stored, const sweep::Grid& grid,
                                     const sweep::Quantity& quantity, bool pools_seeds) {
  sweep::Observations observations(grid, quantity, pools_seeds);
  for (const auto& [run, tables] : stored.tables) {
    observations.add(run, tables);
  }
  return observations.points();
}

/// Gives each point the median time of its series, and drops those that have none.
void add_seconds(SweepResults& results, const sweep::StoredResults& stored, const sweep::Grid& grid,
                 bool pools_seeds) {
  sweep::Quantity time = find_quantity(grid, "timings.seconds");
  time.plot = {kSeconds, results.quantity.plot.series, SweepPlot::Summary::mean};
  // The last column names the contender, which the timings always call the method.
  std::vector<std::string>& series = time.plot.series;
  for (std::string& column : series) {
    if (!time.schema->empty_table().has_column(column)) {
      column = &column == &series.back() ? "method" : "";
    }
  }
  std::map<std::vector<std::string>, std::string> medians;
  for (const sweep::Observed& observed : observe(stored, grid, time, pools_seeds)) {
    if (const double median = observed.quantile(0.5); std::isfinite(median)) {
      medians[observed.at] = harness::format_number(median);
    }
  }
  for (SweepPoint& point : results.points) {
    std::vector<std::string> at = point.at;
    for (std::size_t i = 0; i < series.size(); ++i) {
      if (series[i].empty()) {
        at[at.size() - series.size() + i].clear();
      }
    }
    point.x = medians[at];
  }
  std::erase_if(results.points, [](const SweepPoint& point) { return point.x.empty(); });
}

/// The swept keys and then the series columns, of which the last that holds names is the series.
Dimensions all_dimensions(const SweepResults& results, const sweep::Grid& grid, bool pools_seeds) {
  Dimensions all;
  for (const sweep::Axis& axis : swept_axes(grid, pools_seeds)) {
    Dimension& dimension = all.emplace_back(Dimension{axis.key, all.size(), axis.group});
    // A formula that gives one number throughout is shown as that number.
    for (std::size_t run = 0; run < grid.size(); ++run) {
      const std::string number = grid.values(run).at(axis.key);
      std::string& shown = dimension.words.emplace(axis.at(run), number).first->second;
      shown = shown == number ? number : axis.at(run);
    }
  }
  for (const std::string& column : results.quantity.plot.series) {
    all.push_back({column, all.size()});
  }
  for (auto column = all.rbegin(); column != all.rend() && column->group.empty(); ++column) {
    column->is_series = std::ranges::any_of(results.values(*column), [](const auto& value) {
      return !value.first.empty() && !harness::parse_number(value.first);
    });
    if (column->is_series) {
      break;
    }
  }
  return all;
}

}  // namespace

std::string label(const SweepPoint& point, const Dimensions& dimensions) {
  const auto part = [&](const Dimension& dimension) {
    return (dimension.is_series ? "" : dimension.name + " = ") + dimension.shown(point);
  };
  return harness::join(harness::mapped(dimensions, part), ", ");
}

std::map<std::string, std::size_t> SweepResults::values(const Dimension& dimension) const {
  std::map<std::string, std::size_t> ranks;
  for (const SweepPoint& point : points) {
    ranks.emplace(dimension.of(point), ranks.size());
  }
  return ranks;
}

sweep::Quantity find_quantity(const sweep::Grid& grid, const std::string& name) {
  const harness::Experiment& experiment = grid.experiment();
  // The columns that have a plot come first.
  std::vector<sweep::Quantity> plotted;
  std::vector<sweep::Quantity> others;
  for (const harness::TableSchema& schema : experiment.schemas) {
    for (const SweepPlot& plot : schema.sweep_plots) {
      plotted.push_back({&schema, plot});
    }
    const bool is_written = schema.file != harness::kTimingsFile || sweep::is_timed(grid.record());
    for (const harness::Column& column : schema.columns) {
      if (is_written && column.meaning != Meaning::key) {
        others.push_back(with_default_plot(schema, column));
      }
    }
  }
  plotted.insert(plotted.end(), others.begin(), others.end());
  const std::string wanted = name.empty() ? experiment.sweep_quantity : name;
  std::set<std::string> known;
  for (const sweep::Quantity& quantity : plotted) {
    const std::string full_name =
        std::filesystem::path(quantity.schema->file).stem().string() + '.' + quantity.plot.quantity;
    if (wanted.empty() || wanted == quantity.plot.quantity || wanted == full_name) {
      return quantity;
    }
    known.insert(full_name);
  }
  throw harness::UsageError(fmt::format("--quantity: {} has no column '{}'; its columns are {}",
                                        experiment.name, name,
                                        harness::join({known.begin(), known.end()}, ", ")));
}

SweepResults summarise_sweep(const sweep::StoredResults& stored, const sweep::Grid& grid,
                             const sweep::Quantity& quantity, bool pools_seeds, bool with_seconds) {
  SweepResults results{quantity};
  for (const sweep::Observed& point : observe(stored, grid, quantity, pools_seeds)) {
    results.points.push_back(
        {point, point.quantile(0.05), point.quantile(0.5), point.quantile(0.95)});
  }
  if (with_seconds) {
    add_seconds(results, stored, grid, pools_seeds);
  }
  const Dimensions all = all_dimensions(results, grid, pools_seeds);
  const auto series = std::ranges::find(all, true, &Dimension::is_series);
  const bool is_unfinished = std::ranges::any_of(stored.statuses, [](const sweep::RunStatus& run) {
    return !run.has_results() && run.name != "skipped";
  });
  for (const Dimension& dimension : all) {
    // A dimension with a single value says no more than the series, and nor does a swept `charts`.
    const bool repeats_series = results.determines(
        [&](const SweepPoint& point) { return series == all.end() ? "" : series->of(point); },
        [&](const SweepPoint& point) { return dimension.of(point); });
    // A swept key with one value so far stays, so that it can be asked for.
    const bool is_awaited =
        is_unfinished && !dimension.group.empty() && results.values(dimension).size() == 1;
    if (dimension.is_series || is_awaited || !repeats_series) {
      results.dimensions.push_back(dimension);
    }
  }
  return results;
}

}  // namespace stiefel::report
