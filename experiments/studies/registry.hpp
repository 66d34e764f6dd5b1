#pragma once

#include <span>
#include <string_view>

#include "harness/experiment.hpp"

namespace stiefel::experiments {

/// Every experiment of registry.def, in the order of the report.
std::span<const harness::Experiment> all_experiments();

/// The experiment of that name. Throws UsageError, starting with `origin`, if there is none.
const harness::Experiment& find_experiment(std::string_view name, std::string_view origin = "");

/// The whole of the program stiefel-NAME.
int experiment_program(const char* name, int argc, const char* const* argv);

}  // namespace stiefel::experiments
