#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "harness/experiment.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::accuracy {

/// The errors of a trial's samples.
struct Readings {
  /// Notes what `error` returns, or NaN if it throws an Error. What a plugin lacks is not noted.
  void take(const std::string& operation, const char* measure,
            const std::function<double()>& error);

  std::map<std::pair<std::string, std::string>, std::vector<double>> errors;
};

/// One map on one kind of input.
struct Trial {
  std::string map;
  std::optional<double> beta;
  std::string input;
  Index n = 0;
  Index p = 0;
  std::function<void(Random&, Readings&)> sample;
};
using Trials = std::vector<Trial>;

/// A batch has only the retraction and the inverse.
enum class Calls { single, batches };

/// Retract, inverse and both derivatives of a chart on St(n,p): near the anchor, at an easy
/// distance, and where the chart's margin has fallen to about `margin`. The chart must outlive the
/// trials.
void add_chart_trials(Trials& trials, const ChartType& type, Index n, Index p, double margin,
                      Calls calls);

/// A chart of the library on long tangents, and on rounded and complex operands, alone and in
/// batches. n and p are even, and those of the embedding for a complex matrix.
void add_input_trials(Trials& trials, const ChartType& type, Index n, Index p);

/// Exp, Log, their derivatives and the distance on St(n,p), for several β.
void add_geodesic_trials(Trials& trials, Index n, Index p);

/// QR and polar of n×p matrices with condition numbers 2 and 1/margin.
void add_factor_trials(Trials& trials, Index n, Index p, double margin);

/// The maps between skew p×p matrices and rotations, up to an angle of π − margin.
void add_rotation_trials(Trials& trials, Index p, double margin);

/// The results of the accuracy experiment, for these charts and the library's other maps.
harness::Results measure_accuracy(std::span<const ChartType> charts, const harness::Config& config,
                                  const harness::Workers& workers);

}  // namespace stiefel::accuracy
