#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "stiefel/interpolation/fit.hpp"
#include "studies/library/interpolation/problems.hpp"

namespace stiefel::experiments {

/// How a fit does at one truth.
struct PointScore {
  double error = 0.0;
  double error_estimate = 0.0;
  bool is_warned = false;  ///< by the fit, or with this result
};

/// How one method does on one problem. The numbers are empty if it refuses anywhere.
struct MethodScore {
  Alignment alignment;
  std::string name;
  bool is_chart = false;                 ///< the name is that of the chart of the method single
  std::optional<double> error;           ///< the largest over the truths
  std::optional<double> error_estimate;  ///< likewise; a baseline has none
  std::string recipe;
  std::set<std::string> warnings;  ///< their kinds
  std::string failure;             ///< the reason's name
  std::vector<PointScore> points;  ///< none for a baseline
};

/// For each alignment of the config: auto, the library's other methods, single in each chart, and
/// the baselines. Unless `in_full`, only auto and the baselines.
std::vector<MethodScore> score_methods(const harness::Config& config,
                                       const InterpolationProblem& problem, bool in_full);

}  // namespace stiefel::experiments
