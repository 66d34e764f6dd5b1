#pragma once

// The key `timing`: what each method costs, measured with Google Benchmark.

#include <functional>
#include <optional>
#include <string>

#include "harness/experiment.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::experiments {

harness::Key timing_key();

/// The elapsed time of one call on one thread, without the communication with Python plugins.
/// Empty if the call throws.
std::optional<double> seconds_per_call(const std::function<void()>& call);

/// The chart without the checks that a plugin's results get, which are no part of its cost.
const ChartType& unguarded(const harness::Config& config, const ChartType& type);

/// Times `set_up`, and then the evaluation that it returns: the cells seconds, setup_seconds and
/// evaluation_seconds of timings.csv. Empty if either throws.
std::optional<harness::Row> time_stages(const std::function<std::function<void()>()>& set_up);

/// Adds a row for each method to `timings`, given the run's other tables: n, p, the method, those
/// three cells, and its error.
using TimeMethods =
    std::function<void(const harness::Config&, const harness::Tables&, harness::Table& timings)>;

/// The experiment with the key `timing`, timings.csv, and a work–precision diagram whose vertical
/// axis is called `error_label`.
harness::Experiment with_timing(harness::Experiment experiment, const std::string& error_label,
                                const TimeMethods& time_methods);

}  // namespace stiefel::experiments
