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

/// In seconds.
struct Timing {
  double setup;
  double evaluation;
};

/// Times `set_up`, and then the evaluation that it returns. Empty if either throws.
std::optional<Timing> time_stages(const std::function<std::function<void()>()>& set_up);

/// A row of timings.csv.
harness::Row timing_row(Index n, Index p, std::string_view method, std::optional<Timing> timing,
                        std::optional<double> error);

/// Adds a timing_row for each method to `timings`, given the run's other tables.
using TimeMethods =
    std::function<void(const harness::Config&, const harness::Tables&, harness::Table& timings)>;

/// The experiment with the key `timing`, timings.csv, and a work–precision diagram whose vertical
/// axis is called `error_label`.
harness::Experiment with_timing(harness::Experiment experiment, const std::string& error_label,
                                const TimeMethods& time_methods);

}  // namespace stiefel::experiments
