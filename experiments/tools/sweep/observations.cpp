#include "tools/sweep/observations.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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
  const std::vector<std::string>& keys = grid.varying_keys();
  const std::vector<std::string> values = grid.varying_values(run);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const auto column = std::ranges::find(schema.columns, keys[i], &harness::Column::name);
    if (column == schema.columns.end() || column->meaning != Meaning::key) {
      continue;
    }
    // A list of values matches no cell, but a number that matches none has simply no rows.
    if (harness::Table matching = rows.where(keys[i], values[i]);
        matching.size() > 0 || rows.size() == 0 || harness::parse_number(values[i])) {
      rows = std::move(matching);
      std::ranges::replace(series, keys[i], std::string());
    }
  }
  return rows;
}

std::vector<std::string> series_of(const harness::Table& table, std::size_t row,
                                   const std::vector<std::string>& columns) {
  std::vector<std::string> cells;
  cells.reserve(columns.size());
  for (const std::string& column : columns) {
    cells.push_back(column.empty() ? "" : table.text(row, column));
  }
  return cells;
}

double reduce_run(const SweepPlot& plot, const std::vector<double>& values) {
  if (plot.summary == SweepPlot::Summary::mean) {
    return harness::mean(values).value_or(NAN);
  }
  return plot.summary == SweepPlot::Summary::maximum ? std::ranges::max(values)
                                                     : std::ranges::min(values);
}

}  // namespace

const harness::Column& Quantity::column() const {
  return *std::ranges::find(schema->columns, plot.quantity, &harness::Column::name);
}

bool Quantity::is_error() const {
  const Meaning meaning = column().meaning;
  return meaning == Meaning::error || meaning == Meaning::fixed_error ||
         meaning == Meaning::rounding;
}

bool Quantity::is_more_better() const {
  return column().meaning == Meaning::score || plot.summary == SweepPlot::Summary::minimum;
}

double Quantity::undefined_value() const {
  return column().meaning == Meaning::score ? 0.0 : HUGE_VAL;
}

std::string Quantity::statistic() const {
  if (plot.summary == SweepPlot::Summary::mean) {
    return "mean";
  }
  return plot.summary == SweepPlot::Summary::maximum ? "largest" : "smallest";
}

std::size_t Observed::undefined() const {
  return std::ranges::count_if(by_seed, [](const auto& entry) { return !entry.second; });
}

std::vector<double> Observed::values(const Quantity& quantity) const {
  const double worst = quantity.undefined_value();
  std::vector<double> all;
  all.reserve(by_seed.size());
  for (const auto& entry : by_seed) {
    all.push_back(entry.second.value_or(worst));
  }
  return all;
}

Observations::Observations(const Grid& grid, Quantity quantity, bool pools_seeds)
    : grid_(grid), quantity_(std::move(quantity)), pools_seeds_(pools_seeds), axes_(grid.axes()) {
  std::erase_if(axes_, [&](const Axis& axis) { return pools_seeds && axis.key == kSeedKey; });
}

Observed& Observations::point_of(const Series& series, const std::vector<std::string>& axes) {
  const auto [place, is_new] = places_.emplace(std::pair(series, axes), points_.size());
  if (is_new) {
    points_.push_back({series, axes, combinations_.at(axes).first_run});
  }
  return points_[place->second];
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
  std::vector<std::string> axes;
  std::string seed;
  const std::vector<std::string> values = grid_.values(run);
  for (std::size_t i = 0; i < values.size(); ++i) {
    (pools_seeds_ && grid_.axes()[i].key == kSeedKey ? seed : axes.emplace_back()) = values[i];
  }
  combinations_.try_emplace(axes, Combination{run}).first->second.seeds.push_back(seed);

  std::vector<std::string> columns = quantity_.plot.series;
  table = swept_rows(grid_, run, schema, std::move(table), columns);
  // An error with a gap is undefined as a whole. Elsewhere an empty cell merely does not apply.
  const bool is_error = quantity_.is_error();
  std::map<Series, std::vector<double>> curves;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const double value = table.optional_number(row, quantity_.plot.quantity).value_or(NAN);
    if (is_error || !std::isnan(value)) {
      const Series series = series_of(table, row, columns);
      point_of(series, axes);
      curves[series].push_back(value);
    }
  }
  for (const auto& [series, cells] : curves) {
    const auto is_gap = [&](double cell) { return is_error && !std::isfinite(cell); };
    if (std::ranges::none_of(cells, is_gap)) {
      point_of(series, axes).by_seed[seed] = reduce_run(quantity_.plot, cells);
    }
  }
  for (std::size_t row = 0; row < listed.size(); ++row) {
    if (const Series series = series_of(listed, row, columns); !series.back().empty()) {
      point_of(series, axes);
    }
  }
}

std::vector<Observed> Observations::points() const {
  std::vector<Observed> points = points_;
  for (Observed& point : points) {
    for (const std::string& seed : combinations_.at(point.axes).seeds) {
      point.by_seed.try_emplace(seed);
    }
  }
  return points;
}

}  // namespace stiefel::sweep
