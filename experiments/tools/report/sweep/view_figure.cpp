#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/sweep/view.hpp"

namespace stiefel::report {
namespace {

constexpr std::size_t kMostPanels = 6;
constexpr std::size_t kMostCurves = 12;
constexpr std::size_t kMostBands = 3;

// A key that is a bare symbol gets its meaning beside it.
std::string key_in_words(const std::string& key) {
  const std::map<std::string, std::string> symbols = {
      {"n", "rows n"}, {"p", "columns p"}, {"beta", "metric β"}, {kSeconds, "time in seconds"}};
  return symbols.contains(key) ? symbols.at(key) : key;
}

/// Adds the text if it is new, and returns its place from 1.
std::size_t number_of(std::vector<std::string>& texts, const std::string& text) {
  const auto place = static_cast<std::size_t>(std::ranges::find(texts, text) - texts.begin());
  if (place == texts.size()) {
    texts.push_back(text);
  }
  return place + 1;
}

/// A value for a tick: whole numbers in full, and other numbers with three digits.
std::string tick_label(const std::string& value) {
  const std::optional<double> number = harness::parse_number(value);
  return number ? harness::format_rounded(*number, *number == std::round(*number) ? 10 : 3) : value;
}

/// At most `most` of them, evenly spread from the first to the last.
std::vector<std::string> spread(const std::vector<std::string>& all, std::size_t most) {
  std::vector<std::string> kept;
  const std::size_t count = std::min(all.size(), most);
  for (std::size_t i = 0; i < count; ++i) {
    kept.push_back(all[count == 1 ? 0 : i * (all.size() - 1) / (count - 1)]);
  }
  return kept;
}

}  // namespace

std::string SweepView::slice_of(const SweepPoint& point) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i + 1 < others_.size(); ++i) {
    if (!results_.dimensions[others_[i]].is_zipped_with(results_.dimensions[others_.back()])) {
      parts.push_back(results_.label(others_[i], point.at[others_[i]]));
    }
  }
  return harness::join(parts, ", ");
}

// The label of the last dimension, with those that are zipped with it.
std::string SweepView::curve_of(const SweepPoint& point) const {
  std::vector<std::string> parts;
  for (const std::size_t k : others_) {
    if (k == others_.back() ||
        results_.dimensions[k].is_zipped_with(results_.dimensions[others_.back()])) {
      parts.push_back(results_.label(k, point.at[k]));
    }
  }
  return harness::join(parts, ", ");
}

std::pair<harness::Figure, harness::Tables> SweepView::figure() const {
  auto [figure, data] = y_.empty() ? line_plot() : heat_map();
  figure.title = fmt::format("The {}{}{}{}", quantity_words(),
                             results_.baseline.empty() ? "" : " over that of " + results_.baseline,
                             x_.empty() ? "" : " against " + x_, y_.empty() ? "" : " and " + y_);
  figure.variables["x_name"] = key_in_words(x_);
  for (const std::size_t k : beside_) {
    figure.variables["x_name"] += fmt::format(" ({} varies)", results_.dimensions[k].name);
  }
  return {figure, data};
}

std::pair<harness::Figure, harness::Tables> SweepView::heat_map() const {
  constexpr std::size_t kMostMaps = 12;
  const std::size_t along = along_.value_or(0);
  const auto tick = [&](const SweepPoint& point, std::size_t k) {
    return tick_label(results_.dimensions[k].shown(point.at[k]));
  };
  const auto places_along = [&](std::size_t k) {
    std::vector<std::string> values = results_.values(k);
    const auto number = [&](const std::string& value) {
      return harness::parse_number(results_.dimensions[k].shown(value)).value_or(HUGE_VAL);
    };
    std::ranges::stable_sort(values, {}, number);
    return values;
  };
  std::vector<std::string> columns = places_along(along);
  std::vector<std::string> rows = places_along(others_.back());
  std::vector<std::string> slices;
  harness::Table data({"panel", "slice", "column", "x", "row", "y", "value", "text"});
  for (const auto& [point, x] : placed_) {
    if (const std::size_t panel = number_of(slices, slice_of(*point)); panel <= kMostMaps) {
      data.add_row({panel, slice_of(*point), number_of(columns, point->at[along]),
                    results_.dimensions[along].name == x_ ? tick(*point, along) : tick_label(x),
                    number_of(rows, point->at[others_.back()]), tick(*point, others_.back()),
                    unless_nan(point->middle), cell_text(*point)});
    }
  }
  const bool is_paired = !results_.baseline.empty();
  harness::Figure figure{
      .script = "sweep_grid.gp",
      .caption = caption(),
      .width = slices.size() == 1 ? 6.4 : 9.0,
      .variables = {{"y_name", key_in_words(y_)},
                    {"value_name", is_paired ? "ratio to " + results_.baseline : quantity_words()},
                    {"scale", is_paired                            ? "ratio"
                              : results_.quantity.plot.logarithmic ? "log"
                                                                   : "linear"}}};
  if (slices.size() > kMostMaps) {
    figure.caption += fmt::format(" {} of {} panels are drawn.", kMostMaps, slices.size());
  }
  return {figure, {{"cells.csv", data}}};
}

std::pair<harness::Figure, harness::Tables> SweepView::line_plot() const {
  std::vector<std::string> all_slices;
  std::vector<std::string> all_curves;
  for (const Placed& placed : placed_) {
    number_of(all_slices, slice_of(*placed.point));
    number_of(all_curves, curve_of(*placed.point));
  }
  const std::vector<std::string> kept_slices = spread(all_slices, kMostPanels);
  const std::vector<std::string> kept_curves = spread(all_curves, kMostCurves);

  // The points that are drawn, by panel and along x, and how often each curve is undefined there.
  std::vector<std::string> slices;
  std::vector<std::string> curves;
  std::vector<std::string> names;
  std::multimap<std::pair<std::size_t, double>, const Placed*> drawn;
  std::map<std::string, std::pair<std::size_t, std::size_t>> undefined;
  const std::string scale = x_scale();
  for (const Placed& placed : placed_) {
    const SweepPoint& point = *placed.point;
    if (std::ranges::count(kept_slices, slice_of(point)) > 0 &&
        std::ranges::count(kept_curves, curve_of(point)) > 0) {
      const double x = scale == "names" ? static_cast<double>(number_of(names, placed.x) - 1)
                                        : harness::parse_number(placed.x).value_or(0.0);
      // Times stay in the order of the key that the curve follows.
      drawn.emplace(std::pair(number_of(slices, slice_of(point)), point.seconds ? 0.0 : x),
                    &placed);
      number_of(curves, curve_of(point));
      undefined[curve_of(point)].first += point.observed.undefined();
      undefined[curve_of(point)].second += point.baseline_undefined;
    }
  }
  harness::Table data(
      {"panel", "slice", "curve", "series", "chart", "x", "label", "low", "middle", "high"});
  for (const auto& [place, placed] : drawn) {
    const SweepPoint& point = *placed->point;
    const std::string curve = curve_of(point);
    const auto [own, of_baseline] = undefined.at(curve);
    const std::string count = of_baseline == 0 ? fmt::format("{} undefined", own)
                                               : fmt::format("{} / {} undefined", own, of_baseline);
    data.add_row({place.first, slice_of(point), number_of(curves, curve),
                  own + of_baseline == 0 ? curve : fmt::format("{} ({})", curve, count), curve,
                  point.seconds.value_or(place.second), tick_label(placed->x),
                  unless_nan(point.low), unless_nan(point.middle), unless_nan(point.high)});
  }

  const bool is_paired = !results_.baseline.empty();
  const bool has_bands = !is_paired && x_ != kSeconds && curves.size() <= kMostBands;
  harness::Figure figure{
      .script = "sweep.gp",
      .caption = fmt::format(
          "The column {}{}, from {}. {} {} A triangle at the top is an infinite median.",
          results_.quantity.plot.quantity, x_.empty() ? "" : " against " + x_,
          results_.quantity.schema->file,
          is_paired   ? "Marks are medians of the ratio on each seed, and bars the table's "
                        "intervals, with an arrow if they have no end."
          : has_bands ? "Marks are medians over the seeds, with their range from 5% to 95%."
                      : "Marks are medians over the seeds.",
          undefined_words()),
      .width = slices.size() == 1 ? 6.4 : 9.0,
      .variables = {{"x_scale", scale},
                    {"y_name", is_paired ? "ratio to " + results_.baseline : quantity_words()},
                    {"y_scale", is_paired || results_.quantity.plot.logarithmic ? "log" : "linear"},
                    {"ranges", is_paired || (has_bands && scale == "names") ? "bars"
                               : has_bands                                  ? "bands"
                                                                            : "none"}}};
  if (is_paired) {
    figure.variables["guide"] = "1";
  }
  if (x_ == kSeconds) {
    figure.variables["round_ticks"] = "1";
    figure.caption += along_ ? " A curve follows " + results_.dimensions[*along_].name + "." : "";
  }
  if (slices.size() < all_slices.size()) {
    figure.caption += fmt::format(" {} of {} panels are drawn.", slices.size(), all_slices.size());
  }
  if (curves.size() < all_curves.size()) {
    figure.caption += fmt::format(" {} of {} curves are drawn.", curves.size(), all_curves.size());
  }
  return {figure, {{"curves.csv", data}}};
}

}  // namespace stiefel::report
