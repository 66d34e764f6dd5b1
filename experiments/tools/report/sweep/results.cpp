#include "tools/report/sweep/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "harness/statistics.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

using harness::Meaning;

std::string table_stem(const harness::TableSchema& schema) {
  return std::filesystem::path(schema.file).stem().string();
}

/// A column that has no plot of its own is shown at its worst in each run.
sweep::Quantity with_default_plot(const harness::TableSchema& schema,
                                  const harness::Column& column) {
  using Summary = harness::SweepPlot::Summary;
  sweep::Quantity quantity{
      &schema,
      {column.name, {}, column.meaning == Meaning::score ? Summary::minimum : Summary::maximum}};
  quantity.plot.logarithmic = quantity.is_error() || schema.file == harness::kTimingsFile;
  if (!schema.sweep_plots.empty()) {
    quantity.plot.series = schema.sweep_plots.front().series;
    return quantity;
  }
  for (const char* key : {"n", "anchor", "metric", "ranking", "method", "chart"}) {
    if (schema.empty_table().has_column(key)) {
      quantity.plot.series.emplace_back(key);
    }
  }
  return quantity;
}

sweep::Observations observe(const sweep::StoredResults& stored, const sweep::Grid& grid,
                            const sweep::Quantity& quantity, bool pools_seeds) {
  sweep::Observations observations(grid, quantity, pools_seeds);
  for (const auto& [run, tables] : stored.tables) {
    observations.add(run, tables);
  }
  return observations;
}

/// Gives each point the median time of its series, and drops those that have none.
void add_seconds(SweepResults& results, const sweep::StoredResults& stored, const sweep::Grid& grid,
                 bool pools_seeds) {
  sweep::Quantity time = find_quantity(grid, "timings.seconds");
  time.plot = {kSeconds, results.quantity.plot.series, harness::SweepPlot::Summary::mean};
  // The last column names the contender, which the timings always call the method.
  for (std::string& column : time.plot.series) {
    if (!time.schema->empty_table().has_column(column)) {
      column = &column == &time.plot.series.back() ? "method" : "";
    }
  }
  const auto place = [&](sweep::Observed observed) {
    for (std::size_t i = 0; i < observed.series.size(); ++i) {
      observed.axes.push_back(time.plot.series[i].empty() ? "" : observed.series[i]);
    }
    return observed.axes;
  };
  std::map<std::vector<std::string>, std::optional<double>> medians;
  for (const sweep::Observed& observed : observe(stored, grid, time, pools_seeds).points()) {
    medians[place(observed)] = harness::quantile(observed.values(time), 0.5);
  }
  for (SweepPoint& point : results.points) {
    point.seconds = medians[place(point.observed)];
  }
  std::erase_if(results.points, [](const SweepPoint& point) {
    return !std::isfinite(point.seconds.value_or(HUGE_VAL));
  });
}

/// An axis, in which a formula that gives one number throughout is shown as that number.
Dimension dimension_of(const sweep::Grid& grid, const sweep::Axis& axis) {
  const auto key = std::ranges::find(grid.varying_keys(), axis.key) - grid.varying_keys().begin();
  Dimension dimension{axis.key, axis.stride};
  for (std::size_t run = 0; run < grid.size(); ++run) {
    const std::string& spelled = axis.values[run / axis.stride % axis.values.size()];
    const std::string number = grid.varying_values(run)[key];
    std::string& shown = dimension.words.emplace(spelled, number).first->second;
    shown = shown == number ? number : spelled;
  }
  return dimension;
}

/// Whether the other dimensions tell the points apart without this one. That is so for one with a
/// single value, and for `charts` if that is swept, which only repeats the series.
bool is_redundant(const SweepResults& results, std::size_t dimension) {
  std::map<std::string, std::string> value_of_series;
  return std::ranges::all_of(results.points, [&](const SweepPoint& point) {
    const std::string series = results.series ? point.at[*results.series] : "";
    return value_of_series.emplace(series, point.at[dimension]).first->second ==
           point.at[dimension];
  });
}

}  // namespace

std::vector<std::string> SweepResults::values(std::size_t dimension) const {
  std::vector<std::string> found;
  std::set<std::string> seen;
  for (const SweepPoint& point : points) {
    if (seen.insert(point.at[dimension]).second) {
      found.push_back(point.at[dimension]);
    }
  }
  return found;
}

std::string SweepResults::label(std::size_t dimension, const std::string& value) const {
  const Dimension& of = dimensions[dimension];
  return dimension == series ? of.shown(value) : of.name + " = " + of.shown(value);
}

sweep::Quantity find_quantity(const sweep::Grid& grid, const std::string& name) {
  const harness::Experiment& experiment = grid.experiment();
  const std::string wanted = name.empty() ? experiment.sweep_quantity : name;
  const auto is_wanted = [&](const harness::TableSchema& schema, const std::string& column) {
    return wanted.empty() || wanted == column || wanted == table_stem(schema) + '.' + column;
  };
  for (const harness::TableSchema& schema : experiment.schemas) {
    for (const harness::SweepPlot& plot : schema.sweep_plots) {
      if (is_wanted(schema, plot.quantity)) {
        return {&schema, plot};
      }
    }
  }
  std::vector<std::string> known;
  for (const harness::TableSchema& schema : experiment.schemas) {
    for (const harness::Column& column : schema.columns) {
      if (column.meaning == Meaning::key ||
          (schema.file == harness::kTimingsFile && !sweep::is_timed(grid.record()))) {
        continue;
      }
      if (is_wanted(schema, column.name)) {
        return with_default_plot(schema, column);
      }
      known.push_back(std::ranges::count(known, column.name) == 0
                          ? column.name
                          : table_stem(schema) + '.' + column.name);
    }
  }
  throw harness::UsageError(fmt::format("--quantity: {} has no column '{}'; its columns are {}",
                                        experiment.name, name, harness::join(known, ", ")));
}

SweepResults summarise_sweep(const sweep::StoredResults& stored, const sweep::Grid& grid,
                             const sweep::Quantity& quantity, bool pools_seeds, bool with_seconds) {
  const sweep::Observations observations = observe(stored, grid, quantity, pools_seeds);
  SweepResults results{quantity};
  for (const sweep::Axis& axis : observations.axes()) {
    results.dimensions.push_back(dimension_of(grid, axis));
  }
  for (const std::string& column : quantity.plot.series) {
    results.dimensions.push_back({column});
  }
  for (const sweep::Observed& observed : observations.points()) {
    const std::vector<double> values = observed.values(quantity);
    SweepPoint point{observed.axes, observed, harness::quantile(values, 0.05),
                     harness::quantile(values, 0.5), harness::quantile(values, 0.95)};
    for (const std::string& cell : observed.series) {
      if (!cell.empty() && !harness::parse_number(cell)) {
        results.series = std::max(results.series.value_or(0), point.at.size());
      }
      point.at.push_back(cell);
    }
    results.points.push_back(std::move(point));
  }
  if (with_seconds) {
    add_seconds(results, stored, grid, pools_seeds);
  }
  // A swept key with one value so far stays, so that it can be asked for.
  const bool is_unfinished = std::ranges::any_of(stored.statuses, [](const sweep::RunStatus& run) {
    return !run.has_results() && run.name != "skipped";
  });
  for (std::size_t k = results.dimensions.size(); k-- > 0;) {
    const bool stays =
        is_unfinished && results.dimensions[k].is_swept() && results.values(k).size() == 1;
    if (k != results.series && !stays && is_redundant(results, k)) {
      const auto offset = static_cast<std::ptrdiff_t>(k);
      results.dimensions.erase(results.dimensions.begin() + offset);
      for (SweepPoint& point : results.points) {
        point.at.erase(point.at.begin() + offset);
      }
      if (results.series > k) {
        --*results.series;
      }
    }
  }
  return results;
}

}  // namespace stiefel::report
