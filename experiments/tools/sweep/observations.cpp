#include "tools/sweep/observations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "harness/mapped.hpp"
#include "harness/statistics.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::sweep {
namespace {

using harness::Meaning;
using harness::SweepPlot;

// An experiment may run shapes of its own beside the swept one. Their rows do not belong on a
// curve against the swept key, and the key itself would cut every curve into single points. So it
// is blanked in `series`.
harness::Table swept_rows(const Grid& grid, std::size_t run, const harness::TableSchema& schema,
                          harness::Table rows, std::vector<std::string>& series) {
  for (const auto& [key, value] : grid.values(run)) {
    const auto column = std::ranges::find(schema.columns, key, &harness::Column::name);
    if (column == schema.columns.end() || column->meaning != Meaning::key) {
      continue;
    }
    // A list of values matches no cell, but a number that matches none has simply no rows.
    if (harness::Table matching = rows.where(key, value);
        matching.size() > 0 || rows.size() == 0 || harness::parse_number(value)) {
      rows = std::move(matching);
      std::ranges::replace(series, key, std::string());
    }
  }
  return rows;
}

double reduce_run(const SweepPlot& plot, const std::vector<double>& values) {
  if (plot.summary == SweepPlot::Summary::mean) {
    return harness::mean(values).value_or(NAN);
  }
  return plot.summary == SweepPlot::Summary::maximum ? std::ranges::max(values)
                                                     : std::ranges::min(values);
}

// "n = 80, cayley". The point's first values are those of `keys` swept keys.
std::string series_text(const std::vector<std::string>& columns, const Observed& point,
                        std::size_t keys) {
  std::vector<std::string> parts;
  for (const std::string& column : columns) {
    const std::string& cell = point.at[keys + parts.size()];
    parts.push_back(harness::parse_number(cell) ? fmt::format("{} = {}", column, cell) : cell);
  }
  std::erase(parts, "");
  return harness::join(parts, ", ");
}

}  // namespace

double Observed::quantile(double level) const {
  return harness::quantile(harness::mapped(by_seed, [](auto& seed) { return seed.second; }), level);
}

std::vector<Axis> swept_axes(const Grid& grid, bool pools_seeds) {
  std::vector<Axis> axes = grid.axes();
  std::erase_if(axes, [&](const Axis& axis) {
    return !axis.is_swept() || (pools_seeds && axis.key == kSeedKey);
  });
  return axes;
}

Observations::Observations(const Grid& grid, Quantity quantity, bool pools_seeds)
    : grid_(grid), quantity_(std::move(quantity)), axes_(swept_axes(grid, pools_seeds)) {}

std::vector<std::string> Observations::combination(std::size_t run) const {
  return harness::mapped(axes_, [&](const Axis& axis) { return axis.at(run); });
}

void Observations::add(std::size_t run, const harness::Tables& tables) {
  const harness::TableSchema& schema = *quantity_.schema;
  const auto rows_in = [&](const std::string& file) {
    return tables.contains(file) ? tables.at(file) : schema.empty_table();
  };
  const harness::Table listed = rows_in(schema.undefined_in);
  harness::Table table = rows_in(schema.file);
  if (table.size() + listed.size() == 0) {
    return;
  }
  const auto seed_axis = std::ranges::find(grid_.axes(), kSeedKey, &Axis::key);
  const std::string seed = seed_axis == grid_.axes().end() ? "" : seed_axis->at(run);
  seeds_[combination(run)].push_back(seed);

  std::vector<std::string> series = quantity_.plot.series;
  table = swept_rows(grid_, run, schema, std::move(table), series);
  const auto point_of = [&](const harness::Table& rows, std::size_t row) {
    std::vector<std::string> at = combination(run);
    for (const std::string& column : series) {
      at.push_back(column.empty() ? "" : rows.text(row, column));
    }
    const auto [place, is_new] = places_.emplace(at, points_.size());
    if (is_new) {
      points_.push_back({at, run});
    }
    return place->second;
  };
  // An error with a gap is undefined as a whole. Elsewhere an empty cell merely does not apply.
  const bool is_error = quantity_.is_error();
  std::map<std::size_t, std::vector<double>> cells;  // by point
  for (std::size_t row = 0; row < table.size(); ++row) {
    const double value = table.optional_number(row, quantity_.plot.quantity).value_or(NAN);
    if (is_error || !std::isnan(value)) {
      cells[point_of(table, row)].push_back(value);
    }
  }
  for (const auto& [point, values] : cells) {
    if (!is_error || std::ranges::all_of(values, [](double v) { return std::isfinite(v); })) {
      points_[point].by_seed[seed] = reduce_run(quantity_.plot, values);
    }
  }
  for (std::size_t row = 0; row < listed.size(); ++row) {
    if (!series.back().empty() && !listed.text(row, series.back()).empty()) {
      point_of(listed, row);
    }
  }
}

std::vector<Observed> Observations::points() const {
  std::vector<Observed> points = points_;
  for (Observed& point : points) {
    for (const std::string& seed : seeds_.at(combination(point.first_run))) {
      if (point.by_seed.emplace(seed, quantity_.undefined_value()).second) {
        point.undefined.insert(seed);
      }
    }
  }
  return points;
}

harness::Table summary_table(const std::vector<Axis>& axes,
                             const std::vector<Observations>& quantities) {
  std::vector<std::string> columns = {"file", "quantity", "statistic", "series",   "seeds",
                                      "q05",  "median",   "q95",       "undefined"};
  const std::vector<std::string> keys = key_columns(harness::mapped(axes, &Axis::key), columns);
  columns.insert(std::ranges::find(columns, "seeds"), keys.begin(), keys.end());
  harness::Table table(columns);
  for (const Observations& observations : quantities) {
    const Quantity& quantity = observations.quantity();
    std::map<std::pair<std::string, std::size_t>, harness::Row> rows;
    for (const Observed& point : observations.points()) {
      const std::string series = series_text(quantity.plot.series, point, axes.size());
      harness::Row& row = rows[{series, point.first_run}];
      row = {quantity.schema->file, quantity.plot.quantity, quantity.statistic(), series};
      row.insert(row.end(), point.at.begin(), point.at.begin() + std::ssize(axes));
      row.insert(row.end(), {point.by_seed.size(), point.quantile(0.05), point.quantile(0.5),
                             point.quantile(0.95), point.undefined.size()});
    }
    for (const auto& entry : rows) {
      table.add_row(entry.second);
    }
  }
  return table;
}

}  // namespace stiefel::sweep
