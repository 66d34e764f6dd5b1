#pragma once

#include <vector>

#include "harness/config.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::experiments {

/// The key `charts`: names from the library's registry or the plugins, or `all`, which is the
/// default.
harness::Key charts_key();

/// The library's charts, and then those of the config's plugins.
std::span<const ChartType> available_charts(const harness::Config& config);

/// Those that the key names, in that order.
std::vector<const ChartType*> chosen_charts(const harness::Config& config);

}  // namespace stiefel::experiments
