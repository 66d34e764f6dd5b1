#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::experiments {

/// Whether a key with a list of choices has this name, or `all`.
bool is_chosen(const harness::Config& config, const std::string& key, std::string_view name);

/// The key `charts`: names from the library's registry or the plugins, or `all`, which is the
/// default.
harness::Key charts_key();

/// The library's charts, and then those of the config's plugins.
std::span<const ChartType> available_charts(const harness::Config& config);

/// Those that the key names, in that order.
std::vector<const ChartType*> chosen_charts(const harness::Config& config);

}  // namespace stiefel::experiments
