#include "tools/report/sweep/view.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/sweep/layout.hpp"

namespace stiefel::report {
namespace {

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

/// The swept dimension that moves a derived key, if exactly one does.
std::optional<std::size_t> driver_of(const SweepResults& results,
                                     const std::vector<std::string>& derived) {
  std::vector<std::size_t> drivers;
  for (std::size_t k = 0; k < results.dimensions.size(); ++k) {
    std::map<std::vector<std::string>, std::string> by_others;
    for (std::size_t i = 0; i < derived.size(); ++i) {
      std::vector<std::string> others = results.points[i].at;
      others[k].clear();
      if (by_others.emplace(others, derived[i]).first->second != derived[i]) {
        drivers.push_back(k);
        break;
      }
    }
  }
  return drivers.size() == 1 ? std::optional(drivers.front()) : std::nullopt;
}

}  // namespace

std::vector<std::string> SweepView::choices(const SweepResults& results) {
  std::multimap<std::size_t, std::string, std::greater<>> by_count;
  for (std::size_t k = 0; k < results.dimensions.size(); ++k) {
    if (const std::size_t count = results.values(k).size(); k != results.series && count > 1) {
      by_count.emplace(count, results.dimensions[k].name);
    }
  }
  std::vector<std::string> names;
  for (const auto& entry : by_count) {
    names.push_back(entry.second);
  }
  if (names.empty()) {
    names.push_back(results.dimensions.empty() ? "" : results.dimensions.back().name);
  }
  return names;
}

SweepView::SweepView(const sweep::Grid& grid, const SweepResults& results, const std::string& x,
                     const std::string& y)
    : results_(results), x_(x), y_(y) {
  const auto named = std::ranges::find(results.dimensions, x, &Dimension::name);
  if (named != results.dimensions.end()) {
    along_ = named - results.dimensions.begin();
  }
  // Against time, a curve follows the swept key with the most values.
  const bool is_time = x == kSeconds;
  for (std::size_t k = 0; is_time && k < results.dimensions.size(); ++k) {
    if (results.dimensions[k].is_swept() &&
        (!along_ || results.values(k).size() > results.values(*along_).size())) {
      along_ = k;
    }
  }
  // Along a key, a point stands at the number that its formula gives.
  const auto key = std::ranges::find(grid.varying_keys(), x);
  const bool is_key =
      key != grid.varying_keys().end() && (!along_ || results.dimensions[*along_].is_swept());
  std::vector<std::string> places;
  for (const SweepPoint& point : results.points) {
    places.push_back(
        is_time  ? harness::format_number(point.seconds.value_or(NAN))
        : is_key ? grid.varying_values(point.observed.first_run)[key - grid.varying_keys().begin()]
        : along_ ? point.at[*along_]
                 : "");
    placed_.push_back({&point, places.back()});
  }
  if (!along_ && is_key) {
    along_ = driver_of(results, places);
  }
  if (!along_ && !x.empty() && !is_time) {
    throw harness::UsageError(fmt::format("--x: these results do not vary along '{}' alone; try {}",
                                          x, harness::join(choices(results), " or ")));
  }

  std::vector<std::map<std::string, std::size_t>> ranks(results.dimensions.size());
  for (std::size_t k = 0; k < results.dimensions.size(); ++k) {
    for (const std::string& value : results.values(k)) {
      ranks[k].emplace(value, ranks[k].size());
    }
    const bool moves_with_x =
        along_ &&
        (k == *along_ || results.dimensions[k].is_zipped_with(results.dimensions[*along_]));
    if (k != along_ || is_time) {
      (moves_with_x ? beside_ : others_).push_back(k);
    }
  }
  // The series are the curves. If there is only one, another dimension takes their place.
  std::ranges::stable_sort(others_, {}, [&](std::size_t k) {
    return results.dimensions[k].name == y ? 2
           : ranks[k].size() == 1          ? -1
           : k == results.series           ? 1
                                           : 0;
  });
  if (!y.empty() &&
      (is_time || !along_ || others_.empty() || results.dimensions[others_.back()].name != y)) {
    throw harness::UsageError(
        fmt::format("--x and --y take two swept keys that are not zipped together, of {}",
                    harness::join(choices(results), ", ")));
  }
  const bool is_named = x_scale() == "names";
  std::ranges::stable_sort(placed_, {}, [&](const Placed& placed) {
    std::vector<double> order;
    for (const std::size_t k : others_) {
      order.push_back(static_cast<double>(ranks[k].at(placed.point->at[k])));
    }
    const std::string& along = is_time && along_ ? placed.point->at[*along_] : placed.x;
    order.push_back(is_named ? 0.0 : harness::parse_number(along).value_or(0.0));
    return order;
  });
}

std::string SweepView::quantity_words() const {
  const std::string statistic = results_.quantity.statistic();
  const std::string column = results_.quantity.column().in_words();
  return column.starts_with(statistic) ? column : statistic + " " + column;
}

std::string SweepView::undefined_words() const {
  return fmt::format("An undefined result counts as {}.",
                     results_.quantity.undefined_value() > 0 ? "infinite" : "0");
}

// "linear", "log", or "names" for values that are not numbers.
std::string SweepView::x_scale() const {
  std::vector<double> numbers;
  for (const Placed& placed : placed_) {
    const std::optional<double> number = harness::parse_number(placed.x);
    if (!number) {
      return "names";
    }
    numbers.push_back(*number);
  }
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  const double middle = (numbers[numbers.size() / 2] + numbers[(numbers.size() - 1) / 2]) / 2;
  const bool is_geometric = middle < 0.41 * (numbers.front() + numbers.back());
  return numbers.front() > 0 && (is_geometric || x_ == kSeconds) ? "log" : "linear";
}

std::vector<std::size_t> SweepView::listed_dimensions() const {
  std::vector<std::size_t> listed = others_;
  listed.insert(listed.end(), beside_.begin(), beside_.end());
  return listed;
}

harness::Table SweepView::full_table() const {
  const bool is_paired = !results_.baseline.empty();
  std::vector<std::string> columns = {"seeds", "undefined"};
  const std::vector<std::string> rest =
      is_paired ? std::vector<std::string>{"baseline",      "baseline_undefined", "ratio", "low",
                                           "high",          "confidence",         "wins",  "ties",
                                           "share_of_wins", "excludes_one"}
                : std::vector<std::string>{"q05", "median", "q95"};
  columns.insert(columns.end(), rest.begin(), rest.end());
  std::vector<std::string> keys;
  for (const std::size_t k : listed_dimensions()) {
    keys.push_back(k == results_.series ? "series" : results_.dimensions[k].name);
  }
  keys.push_back(along_ && along_ == results_.series ? "series" : x_);
  keys = sweep::key_columns(keys, columns);
  columns.insert(columns.begin(), keys.begin(), keys.end());
  columns.insert(columns.begin(), {"quantity", "statistic"});

  harness::Table table(columns);
  for (const auto& [point, x] : placed_) {
    harness::Row row = {results_.quantity.plot.quantity, results_.quantity.statistic()};
    for (const std::size_t k : listed_dimensions()) {
      row.emplace_back(point->at[k]);
    }
    const std::size_t seeds = point->observed.by_seed.size();
    row.insert(row.end(), {x, seeds, point->observed.undefined()});
    if (is_paired) {
      row.insert(row.end(),
                 {results_.baseline, point->baseline_undefined, unless_nan(point->middle),
                  unless_nan(point->low), unless_nan(point->high), point->confidence, point->wins,
                  point->ties, static_cast<double>(point->wins) / static_cast<double>(seeds),
                  point->excludes_one() ? "true" : "false"});
    } else {
      row.insert(row.end(), {point->low, point->middle, point->high});
    }
    table.add_row(row);
  }
  return table;
}

harness::ReportTable SweepView::rounded_table() const {
  const bool is_wide = !y_.empty() || (results_.baseline.empty() && x_ != kSeconds);
  return {caption(), is_wide ? wide_table() : long_table()};
}

std::string SweepView::caption() const {
  if (results_.baseline.empty()) {
    return fmt::format("The {}: its median over the seeds. {}", quantity_words(),
                       undefined_words());
  }
  const std::string details =
      y_.empty()
          ? fmt::format(
                "The interval is the sign test's for 95%; with under six seeds it is their "
                "range. Seeds that give identical results count as one. A win is a seed with "
                "the {} value. The last column counts the undefined results of the row / of {}.",
                results_.quantity.is_more_better() ? "larger" : "smaller", results_.baseline)
          : "A star marks a ratio whose 95% interval, by the sign test, excludes 1. That takes at "
            "least six seeds.";
  return fmt::format("The {} over that of {} on the same seed: the median of those ratios. {} {}",
                     quantity_words(), results_.baseline, details, undefined_words());
}

std::string SweepView::cell_text(const SweepPoint& point) const {
  return three_digits(point.middle) + (point.excludes_one() ? "*" : "");
}

harness::Table SweepView::wide_table() const {
  const auto heading_of = [&](const SweepPoint& point) {
    std::string heading = along_ ? results_.label(*along_, point.at[*along_]) : "median";
    for (const std::size_t k : beside_) {
      heading += ", " + results_.label(k, point.at[k]);
    }
    return heading;
  };
  std::vector<std::string> columns;
  for (const std::size_t k : others_) {
    columns.push_back(results_.dimensions[k].name);
  }
  for (const SweepPoint& point : results_.points) {
    if (std::ranges::count(columns, heading_of(point)) == 0) {
      columns.push_back(heading_of(point));
    }
  }
  std::vector<harness::Row> rows;
  std::vector<std::string> previous;
  for (const Placed& placed : placed_) {
    std::vector<std::string> keys;
    for (const std::size_t k : others_) {
      keys.push_back(results_.dimensions[k].shown(placed.point->at[k]));
    }
    if (rows.empty() || keys != previous) {
      rows.emplace_back(keys.begin(), keys.end()).resize(columns.size());
      previous = keys;
    }
    const sweep::Observed& observed = placed.point->observed;
    rows.back()[std::ranges::find(columns, heading_of(*placed.point)) - columns.begin()] =
        cell_text(*placed.point) +
        (observed.undefined() == 0
             ? ""
             : fmt::format(" ({} of {} undefined)", observed.undefined(), observed.by_seed.size()));
  }
  harness::Table table(columns);
  for (const harness::Row& row : rows) {
    table.add_row(row);
  }
  return table;
}

harness::Table SweepView::long_table() const {
  const auto any = [&](auto has) {
    return std::ranges::any_of(placed_, [&](const Placed& placed) { return has(*placed.point); });
  };
  const bool has_ties = any([](const SweepPoint& point) { return point.ties > 0; });
  const bool is_unsure = any([](const SweepPoint& point) { return point.confidence < 0.95; });
  const bool is_paired = !results_.baseline.empty();
  harness::Table table;
  for (const auto& [point, x] : placed_) {
    std::vector<std::string> columns;
    harness::Row row;
    const auto add = [&](const std::string& column, const std::string& cell) {
      columns.push_back(column);
      row.emplace_back(cell);
    };
    for (const std::size_t k : listed_dimensions()) {
      add(results_.dimensions[k].name, results_.dimensions[k].shown(point->at[k]));
    }
    add(x_, point->seconds                        ? three_digits(*point->seconds)
            : along_ == results_.series && along_ ? results_.label(*along_, x)
                                                  : x);
    add(is_paired ? "ratio" : "median", three_digits(point->middle));
    if (is_paired) {
      std::string interval =
          fmt::format("{} to {}", three_digits(point->low), three_digits(point->high));
      interval +=
          point->confidence < 0.95 ? fmt::format(" ({:.0f}%)", 100 * point->confidence) : "";
      add(is_unsure ? "interval" : "95% interval", point->confidence > 1e-9 ? interval : "");
      add("wins", fmt::format("{} of {}", point->wins, point->observed.by_seed.size()));
    }
    if (has_ties) {
      add("ties", std::to_string(point->ties));
    }
    add("undefined", std::to_string(point->observed.undefined()) +
                         (is_paired ? fmt::format(" / {}", point->baseline_undefined) : ""));
    if (table.size() == 0) {
      table = harness::Table(columns);
    }
    table.add_row(row);
  }
  return table;
}

}  // namespace stiefel::report
