#include "tools/compare/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "stiefel/retractions/registry.hpp"
#include "studies/registry.hpp"

namespace stiefel::compare {
namespace {

// "derivative-cayley" and "cayley: distance" name the chart, and "cayley-transform" does not.
bool names_chart(std::string_view text, std::string_view chart) {
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
  };
  for (auto at = text.find(chart); at != std::string_view::npos; at = text.find(chart, at + 1)) {
    const std::size_t end = at + chart.size();
    if (!is_letter(end) && (at == 0 ? !text.substr(end).starts_with('-') : !is_letter(at - 1))) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::string map_of(const harness::TableSchema& schema, const harness::Table& table,
                   std::size_t row) {
  if (table.has_column("map")) {
    return table.text(row, "map");
  }
  std::vector<std::string_view> charts(schema.plugin_charts.begin(), schema.plugin_charts.end());
  std::ranges::transform(chart_types(), std::back_inserter(charts), &ChartType::name);
  // The longest, since "polar-light-cayley" holds the names of three other charts.
  std::string longest;
  for (const harness::Column& column : schema.columns) {
    const bool is_key = column.meaning == harness::Meaning::key && table.has_column(column.name);
    for (const std::string_view chart : charts) {
      if (is_key && chart.size() > longest.size() &&
          names_chart(table.text(row, column.name), chart)) {
        longest = chart;
      }
    }
  }
  return longest;
}

bool Selection::has_maps() const {
  return std::ranges::any_of(names, [](const std::string& name) {
    return !std::ranges::count(experiments::all_experiments(), name, &harness::Experiment::name);
  });
}

bool Selection::takes(const std::string& name) {
  met.insert(name);
  return names.empty() || std::ranges::count(names, name) > 0;
}

void Selection::require_all_found() const {
  for (const std::string& name : names) {
    if (!met.contains(name)) {
      throw harness::UsageError(
          fmt::format("--only: there is no experiment or map '{}' to compare{}", name,
                      harness::suggestion(name, {met.begin(), met.end()})));
    }
  }
}

}  // namespace stiefel::compare
