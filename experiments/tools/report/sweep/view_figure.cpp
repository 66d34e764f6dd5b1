#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "harness/statistics.hpp"
#include "tools/report/sweep/view.hpp"

namespace stiefel::report {
namespace {

constexpr std::size_t kMostPanels = 6;
constexpr std::size_t kMostHeatMaps = 12;
constexpr std::size_t kMostCurves = 12;
constexpr std::size_t kMostBands = 3;

// A key that is a bare symbol gets its meaning beside it.
std::string key_in_words(const std::string& key) {
  const std::map<std::string, std::string> symbols = {
      {"n", "rows n"}, {"p", "columns p"}, {"beta", "metric β"}, {kSeconds, "time in seconds"}};
  return symbols.contains(key) ? symbols.at(key) : key;
}

/// A value for a tick: whole numbers in full, and other numbers with three digits.
std::string tick_label(const std::string& value) {
  const std::optional<double> number = harness::parse_number(value);
  return number ? harness::format_rounded(*number, *number == std::round(*number) ? 10 : 3) : value;
}

/// "linear", "log", or "names" for values that are not numbers.
std::string x_scale(const SweepView& view) {
  std::set<double> numbers;
  for (const SweepPoint& point : view.points) {
    const std::optional<double> number = harness::parse_number(point.x);
    if (!number) {
      return "names";
    }
    numbers.insert(*number);
  }
  const double least = *numbers.begin();
  const double median = harness::quantile({numbers.begin(), numbers.end()}, 0.5);
  const bool is_geometric = median < 0.41 * (least + *numbers.rbegin());
  return least > 0 && (is_geometric || view.x == kSeconds) ? "log" : "linear";
}

/// Keeps the points of at most `most` panels or curves, evenly spread from the first to the last.
/// Returns a sentence for the caption if there were more.
std::string thin_out(SweepView& view, const Dimensions& role, std::size_t most, const char* noun) {
  const std::vector<std::string> all = view.labels(role);
  if (all.size() <= most) {
    return "";
  }
  std::set<std::string> kept;
  for (std::size_t i = 0; i < most; ++i) {
    kept.insert(all[i * (all.size() - 1) / (most - 1)]);
  }
  std::erase_if(view.points, [&](const auto& point) { return !kept.contains(label(point, role)); });
  const std::vector<std::string> left = view.labels(view.curves);
  std::erase_if(view.curve_labels,
                [&](const auto& name) { return !std::ranges::count(left, name); });
  return fmt::format(" {} of {} {} are drawn.", most, all.size(), noun);
}

harness::Table heat_map_cells(const SweepView& view) {
  const std::vector<std::string> panels = view.labels(view.panels);
  const Dimension& along = view.along.front();
  harness::Table data({"panel", "slice", "column", "x", "row", "y", "value", "text"});
  for (const SweepPoint& point : view.points) {
    const std::string panel = label(point, view.panels);
    data.add_row(
        {index_in(panels, panel) + 1, panel, index_in(view.x_labels, label(point, view.along)) + 1,
         tick_label(along.name == view.x ? along.shown(point) : point.x),
         index_in(view.curve_labels, label(point, view.curves)) + 1,
         tick_label(view.curves.back().shown(point)), unless_nan(point.middle), cell_text(point)});
  }
  return data;
}

harness::Table curve_points(SweepView view, bool is_named) {
  const std::vector<std::string> panels = view.labels(view.panels);
  std::map<std::string, std::pair<std::size_t, std::size_t>> undefined;  // own and the baseline's
  for (const SweepPoint& point : view.points) {
    undefined[label(point, view.curves)].first += point.undefined.size();
    undefined[label(point, view.curves)].second += point.baseline_undefined;
  }
  const auto x_of = [&](const SweepPoint& point) {
    return is_named ? static_cast<double>(index_in(view.x_labels, label(point, view.along)))
                    : harness::parse_number(point.x).value_or(NAN);
  };
  // The script chooses its ticks from ascending rows. Times keep the order of the key instead.
  if (view.x != kSeconds) {
    std::ranges::stable_sort(view.points, {}, x_of);
  }
  harness::Table data(
      {"panel", "slice", "curve", "series", "chart", "x", "label", "low", "middle", "high"});
  for (const SweepPoint& point : view.points) {
    const std::string panel = label(point, view.panels);
    const std::string curve = label(point, view.curves);
    const auto [own, of_baseline] = undefined.at(curve);
    const std::string legend = of_baseline > 0
                                   ? fmt::format(" ({} / {} undefined)", own, of_baseline)
                               : own > 0 ? fmt::format(" ({} undefined)", own)
                                         : "";
    data.add_row({index_in(panels, panel) + 1, panel, index_in(view.curve_labels, curve) + 1,
                  curve + legend, curve, x_of(point), tick_label(point.x), unless_nan(point.low),
                  unless_nan(point.middle), unless_nan(point.high)});
  }
  return data;
}

}  // namespace

std::pair<harness::Figure, harness::Tables> view_figure(SweepView view) {
  const bool is_map = !view.y.empty();
  std::string omissions = is_map ? "" : thin_out(view, view.curves, kMostCurves, "curves");
  omissions += thin_out(view, view.panels, is_map ? kMostHeatMaps : kMostPanels, "panels");
  harness::Figure figure{
      .title =
          fmt::format("The {}{}{}{}", quantity_words(view),
                      view.is_paired() ? " over that of " + view.baseline : "",
                      view.x.empty() ? "" : " against " + view.x, is_map ? " and " + view.y : ""),
      .caption = table_caption(view) + omissions,
      .width = view.labels(view.panels).size() == 1 ? 6.4 : 9.0};
  std::map<std::string, std::string>& variables = figure.variables;
  variables["x_name"] = key_in_words(view.x);
  for (std::size_t k = view.x == kSeconds ? 0 : 1; k < view.along.size(); ++k) {
    variables["x_name"] += fmt::format(" ({} varies)", view.along[k].name);
  }
  variables["value_name"] = view.is_paired() ? "ratio to " + view.baseline : quantity_words(view);
  variables["scale"] = view.is_paired()                 ? "ratio"
                       : view.quantity.plot.logarithmic ? "log"
                                                        : "linear";
  if (is_map) {
    figure.script = "sweep_grid.gp";
    variables["y_name"] = key_in_words(view.y);
    return {figure, {{"cells.csv", heat_map_cells(view)}}};
  }

  figure.script = "sweep.gp";
  variables["x_scale"] = x_scale(view);
  const bool is_named = variables["x_scale"] == "names";
  variables["ranges"] = "none";
  figure.caption = fmt::format(
      "The column {}{}, from {}. {} A triangle is an infinite median.", view.quantity.plot.quantity,
      view.x.empty() ? "" : " against " + view.x, view.quantity.schema->file, figure.caption);
  if (view.is_paired()) {
    variables["ranges"] = "bars";
    figure.caption += " Bars are the intervals, with an arrow if they have no end.";
  } else if (view.x != kSeconds && view.curve_labels.size() <= kMostBands) {
    variables["ranges"] = is_named ? "bars" : "bands";
    figure.caption += " The ranges go from 5% to 95% of the seeds.";
  }
  if (view.x == kSeconds) {
    variables["round_ticks"] = "1";
  }
  return {figure, {{"curves.csv", curve_points(view, is_named)}}};
}

}  // namespace stiefel::report
