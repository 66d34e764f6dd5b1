#include "studies/chart_choice.hpp"

#include <algorithm>

#include "plugins/plugins.hpp"

namespace stiefel::experiments {

bool is_chosen(const harness::Config& config, const std::string& key, std::string_view name) {
  const auto matches = [&](const std::string& given) { return given == "all" || given == name; };
  return std::ranges::any_of(config.texts(key), matches);
}

harness::Key charts_key() {
  std::vector<std::string> names = {"all"};
  for (const ChartType& type : chart_types()) {
    names.emplace_back(type.name);
  }
  return harness::choice_key("charts", "all", names, "the charts to run; also those of the plugins")
      .list()
      .open();
}

std::span<const ChartType> available_charts(const harness::Config& config) {
  return plugins::Plugins::of(config).all_charts();
}

std::vector<const ChartType*> chosen_charts(const harness::Config& config) {
  std::vector<const ChartType*> charts;
  for (const ChartType& type : available_charts(config)) {
    if (is_chosen(config, "charts", type.name)) {
      charts.push_back(&type);
    }
  }
  return charts;
}

}  // namespace stiefel::experiments
