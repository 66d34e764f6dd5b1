#include "studies/chart_choice.hpp"

#include "plugins/plugins.hpp"

namespace stiefel::experiments {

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
    for (const std::string& name : config.texts("charts")) {
      if (name == "all" || name == type.name) {
        charts.push_back(&type);
        break;
      }
    }
  }
  return charts;
}

}  // namespace stiefel::experiments
