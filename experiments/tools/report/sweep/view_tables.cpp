#include <fmt/format.h>

#include <algorithm>

#include "tools/report/sweep/view.hpp"

namespace stiefel::report {
namespace {

using harness::Table;

/// Three digits, of which the last may be 0.
std::string three_digits(double value) {
  if (!std::isfinite(value)) {
    return std::isnan(value) ? "" : "∞";
  }
  std::string text = fmt::format("{:#.3g}", value);
  if (text.find('e') == std::string::npos && std::abs(value) >= 99.95) {
    text.resize(text.find('.'));
  }
  return text;
}

/// The dimensions that have a column of their own. In a table with a row for each point, that
/// includes those that move with x.
Dimensions listed_dimensions(const SweepView& view, bool is_long) {
  Dimensions listed = view.panels;
  listed.insert(listed.end(), view.curves.begin(), view.curves.end());
  if (is_long && !view.along.empty()) {
    listed.insert(listed.end(), view.along.begin() + (view.x == kSeconds ? 0 : 1),
                  view.along.end());
  }
  return listed;
}

/// A table whose rows name their columns as they are filled in.
struct NamedRows {
  std::vector<std::string> columns;
  std::vector<harness::Row> rows;

  void add(const std::string& column, const harness::Cell& cell) {
    if (rows.size() == 1) {
      // The keys come first, and give way to a later column of the same name.
      std::ranges::replace(columns, column, "swept_" + column);
      columns.push_back(column);
    }
    rows.back().push_back(cell);
  }

  Table table() const {
    Table result(columns);
    for (const harness::Row& row : rows) {
      result.add_row(row);
    }
    return result;
  }
};

Table wide_table(const SweepView& view) {
  const Dimensions keys = listed_dimensions(view, false);
  std::map<std::string, std::map<std::string, const SweepPoint*>> cells;  // by row and column
  for (const SweepPoint& point : view.points) {
    cells[label(point, keys)][label(point, view.along)] = &point;
  }
  NamedRows wide;
  for (const std::string& name : view.labels(keys)) {
    wide.rows.emplace_back();
    for (const Dimension& dimension : keys) {
      wide.add(dimension.name, dimension.shown(*cells[name].begin()->second));
    }
    for (const std::string& heading : view.x_labels) {
      const SweepPoint* const point = cells[name][heading];
      std::string text = point == nullptr ? "" : cell_text(*point);
      if (point != nullptr && !point->undefined.empty()) {
        text +=
            fmt::format(" ({} of {} undefined)", point->undefined.size(), point->by_seed.size());
      }
      wide.add(heading.empty() ? "median" : heading, text);
    }
  }
  return wide.table();
}

Table long_table(const SweepView& view) {
  const bool has_ties = std::ranges::any_of(view.points, &SweepPoint::ties);
  const bool is_sure =
      std::ranges::min(view.points, {}, &SweepPoint::confidence).confidence >= 0.95;
  const bool is_along_series = !view.along.empty() && view.along.front().is_series;
  NamedRows table;
  for (const SweepPoint& point : view.points) {
    table.rows.emplace_back();
    for (const Dimension& dimension : listed_dimensions(view, true)) {
      table.add(dimension.name, dimension.shown(point));
    }
    table.add(view.x, view.x == kSeconds
                          ? three_digits(harness::parse_number(point.x).value_or(NAN))
                      : is_along_series ? label(point, view.along)
                                        : point.x);
    table.add(view.is_paired() ? "ratio" : "median", three_digits(point.middle));
    std::string undefined = std::to_string(point.undefined.size());
    if (view.is_paired()) {
      std::string interval = three_digits(point.low) + " to " + three_digits(point.high);
      interval += point.confidence < 0.95 ? fmt::format(" ({:.0f}%)", 100 * point.confidence) : "";
      table.add(is_sure ? "95% interval" : "interval", point.confidence > 1e-9 ? interval : "");
      table.add("wins", fmt::format("{} of {}", point.wins, point.by_seed.size()));
      undefined += fmt::format(" / {}", point.baseline_undefined);
    }
    if (has_ties) {
      table.add("ties", point.ties);
    }
    table.add("undefined", undefined);
  }
  return table.table();
}

}  // namespace

std::string quantity_words(const SweepView& view) {
  const std::string statistic = view.quantity.statistic();
  const std::string column = view.quantity.column().in_words();
  return column.starts_with(statistic) ? column : statistic + " " + column;
}

std::string table_caption(const SweepView& view) {
  std::string text = "The " + quantity_words(view);
  if (!view.is_paired()) {
    text += ": its median over the seeds.";
  } else if (view.y.empty()) {
    text += fmt::format(
        " over that of {0} on the same seed: the median of those ratios. The interval is the sign "
        "test's for 95%; with under six seeds it is their range. Seeds that give identical results "
        "count as one. A win is a seed with the {1} value. Undefined results are counted as those "
        "of the row / of {0}.",
        view.baseline, view.quantity.is_more_better() ? "larger" : "smaller");
  } else {
    text += " over that of " + view.baseline +
            " on the same seed: the median of those ratios. A star marks a ratio whose 95% "
            "interval, by the sign test, excludes 1. That takes at least six seeds.";
  }
  return text + " An undefined result counts as " +
         (view.quantity.undefined_value() > 0 ? "infinite." : "0.");
}

std::string cell_text(const SweepPoint& point) {
  return three_digits(point.middle) + (point.excludes_one() ? "*" : "");
}

Table full_table(const SweepView& view) {
  const Dimensions keys = listed_dimensions(view, true);
  NamedRows table;
  for (const SweepPoint& point : view.points) {
    table.rows.emplace_back();
    table.add("quantity", view.quantity.plot.quantity);
    table.add("statistic", view.quantity.statistic());
    for (const Dimension& dimension : keys) {
      table.add(dimension.is_series ? "series" : dimension.name, dimension.of(point));
    }
    table.add(!view.along.empty() && view.along.front().is_series ? "series" : view.x, point.x);
    const auto seeds = static_cast<double>(point.by_seed.size());
    table.add("seeds", point.by_seed.size());
    table.add("undefined", point.undefined.size());
    if (!view.is_paired()) {
      table.add("q05", point.low);
      table.add("median", point.middle);
      table.add("q95", point.high);
      continue;
    }
    table.add("baseline", view.baseline);
    table.add("baseline_undefined", point.baseline_undefined);
    table.add("ratio", unless_nan(point.middle));
    table.add("low", unless_nan(point.low));
    table.add("high", unless_nan(point.high));
    table.add("confidence", point.confidence);
    table.add("wins", point.wins);
    table.add("ties", point.ties);
    table.add("share_of_wins", static_cast<double>(point.wins) / seeds);
    table.add("excludes_one", point.excludes_one() ? "true" : "false");
  }
  return table.table();
}

Table rounded_table(const SweepView& view) {
  const bool is_wide = !view.y.empty() || (!view.is_paired() && view.x != kSeconds);
  return is_wide ? wide_table(view) : long_table(view);
}

}  // namespace stiefel::report
