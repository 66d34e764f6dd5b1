#pragma once

#include <span>

#include "harness/experiment.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::accuracy {

/// The results of the accuracy experiment, for these charts and the library's other maps.
harness::Results measure_accuracy(std::span<const ChartType> charts, const harness::Config& config,
                                  const harness::Workers& workers);

}  // namespace stiefel::accuracy
