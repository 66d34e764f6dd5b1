#include "tools/sweep/summary.hpp"

#include <fmt/format.h>

#include "harness/statistics.hpp"
#include "tools/sweep/layout.hpp"

namespace stiefel::sweep {
namespace {

constexpr int kColumnsBeforeAxes = 4;

bool pools_seeds(const Grid& grid) { return grid.axes().size() > 1; }

/// "n = 80, cayley".
std::string series_text(const Quantity& quantity, const Observed& point) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < point.series.size(); ++i) {
    if (const std::string& text = point.series[i]; !text.empty()) {
      parts.push_back(harness::parse_number(text)
                          ? fmt::format("{} = {}", quantity.plot.series[i], text)
                          : text);
    }
  }
  return harness::join(parts, ", ");
}

}  // namespace

std::vector<Observations> summarised_quantities(const Grid& grid) {
  std::vector<Observations> quantities;
  for (const harness::TableSchema& schema : grid.experiment().schemas) {
    for (const harness::SweepPlot& plot : schema.sweep_plots) {
      quantities.emplace_back(grid, Quantity{&schema, plot}, pools_seeds(grid));
    }
  }
  return quantities;
}

harness::Table summary_table(const Grid& grid, const std::vector<Observations>& quantities) {
  std::vector<std::string> columns = {"file", "quantity", "statistic", "series",   "seeds",
                                      "q05",  "median",   "q95",       "undefined"};
  std::vector<std::string> keys;
  for (const Axis& axis : grid.axes()) {
    if (axis.key != kSeedKey || !pools_seeds(grid)) {
      keys.push_back(axis.key);
    }
  }
  keys = key_columns(keys, columns);
  columns.insert(columns.begin() + kColumnsBeforeAxes, keys.begin(), keys.end());
  harness::Table result(columns);
  for (const Observations& observations : quantities) {
    const Quantity& quantity = observations.quantity();
    std::map<std::pair<std::string, std::size_t>, harness::Row> rows;
    for (const Observed& point : observations.points()) {
      const std::string series = series_text(quantity, point);
      harness::Row& row = rows[{series, point.first_run}];
      row = {quantity.schema->file, quantity.plot.quantity, quantity.statistic(), series};
      row.insert(row.end(), point.axes.begin(), point.axes.end());
      row.emplace_back(point.by_seed.size());
      for (const double level : {0.05, 0.5, 0.95}) {
        row.emplace_back(harness::quantile(point.values(quantity), level));
      }
      row.emplace_back(point.undefined());
    }
    for (const auto& entry : rows) {
      result.add_row(entry.second);
    }
  }
  return result;
}

}  // namespace stiefel::sweep
