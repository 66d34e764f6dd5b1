#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "harness/config.hpp"
#include "plugins/plugins.hpp"

namespace stiefel::experiments {

/// Whether a key with a list of choices has this name, or `all`.
inline bool is_chosen(const harness::Config& config, const std::string& key,
                      std::string_view name) {
  const auto matches = [&](const std::string& given) { return given == "all" || given == name; };
  return std::ranges::any_of(config.texts(key), matches);
}

/// The key `charts`: names from the library's registry or the plugins, or `all`, which is the
/// default.
inline harness::Key charts_key() {
  std::vector<std::string> names = {"all"};
  for (const ChartType& type : chart_types()) {
    names.emplace_back(type.name);
  }
  return harness::choice_key("charts", "all", names, "the charts to run; also those of the plugins")
      .list()
      .open();
}

/// The charts that the key names: the library's, and then those of the config's plugins.
inline std::vector<const ChartType*> chosen_charts(const harness::Config& config) {
  std::vector<const ChartType*> charts;
  for (const ChartType& type : plugins::Plugins::of(config).all_charts()) {
    if (is_chosen(config, "charts", type.name)) {
      charts.push_back(&type);
    }
  }
  return charts;
}

}  // namespace stiefel::experiments
